// Runs a program against mocks, once for each sequence of choices, and records what becomes of its values.
import { transformSync } from "esbuild";

/** A stretch of the program that something outside it has called. */
export interface Turn {
  readonly phase: "setUp" | "method" | "callback" | "tearDown";
  readonly name: string;
  /** The timer, listener or subscription that has called. */
  readonly caller?: Value;
}

export interface Choice {
  /** For an `await` or a `call`, option 1 is to fail. */
  readonly kind: "input" | "turn" | "test" | "loop" | "await" | "call";
  readonly line: number;
  readonly option: number;
  readonly options: number;
  readonly turn: number;
}

/** The index of the current turn, and of the next choice. */
export interface Moment {
  readonly turn: number;
  readonly choice: number;
}

/** A `limitedListener` runs once, or has a signal. */
type Kind = "interval" | "timeout" | "listener" | "limitedListener" | "subscription" | "inferred" | "marked";

export class Value {
  released?: Moment;
  /** It has run its callback for the only time. */
  isSpent = false;
  /** The field, the Map or the ref that has held it. A listener's is its event. */
  slot?: string;
  /** When it left that slot, and what took its place. */
  displaced?: Moment & { readonly by: Value | undefined };

  constructor(
    private readonly run: Run,
    readonly kind: Kind,
    readonly line: number,
    readonly made: Moment,
    readonly callback?: () => void,
    readonly runsOnce = kind === "timeout",
  ) {}

  get isLive(): boolean {
    return !this.released && !this.isSpent;
  }

  send(line: number): void {
    this.run.work(line);
  }

  close(): void {
    this.released ??= this.run.now;
    this.run.mayFail("call", 0);
  }

  unsubscribe(): void {
    this.close();
  }
}

/** A value, or the function that ends one. */
type Held = Value | { readonly value: Value } | undefined;

class Failure extends Error {
  constructor(readonly kind: "await" | "call") {
    super();
  }
}

const failuresPerRun = 2;
const roundsPerLoop = 2;

export class Run {
  readonly values: Value[] = [];
  readonly turns: Turn[] = [];
  readonly choices: Choice[] = [];
  readonly works: (Moment & { readonly line: number })[] = [];
  ending: "return" | "throw" | Failure["kind"] = "return";
  /** Only a `catch` makes it matter that a call throws, since the rules do not count such a way out. */
  callsThrow = false;

  constructor(private readonly script: readonly number[]) {}

  get now(): Moment {
    return { turn: this.turns.length - 1, choice: this.choices.length };
  }

  get failures(): Choice[] {
    return this.choices.filter(({ kind, option }) => (kind === "await" || kind === "call") && option === 1);
  }

  phaseAt({ turn }: Pick<Moment, "turn">): Turn["phase"] | undefined {
    return this.turns[turn]?.phase;
  }

  choose(kind: Choice["kind"], options: number, line = 0): number {
    const option = this.script[this.choices.length] ?? 0;
    this.choices.push({ kind, line, option, options, turn: this.now.turn });
    return option;
  }

  mayFail(kind: Failure["kind"], line: number): void {
    const isPossible = (kind === "await" || this.callsThrow) && this.failures.length < failuresPerRun;
    if (isPossible && this.choose(kind, 2, line) === 1) throw new Failure(kind);
  }

  work(line: number, kind: Failure["kind"] = "call"): void {
    this.works.push({ ...this.now, line });
    this.mayFail(kind, line);
  }

  make(kind: Kind, line: number, callback?: () => void, runsOnce?: boolean): Value {
    this.mayFail("call", line);
    const value = new Value(this, kind, line, this.now, callback, runsOnce);
    this.values.push(value);
    return value;
  }

  /** Notes that `next` takes the place of `previous`. */
  store(slot: string, previous: Held, next: Held): void {
    const [old, by] = [previous, next].map((held) => (held instanceof Value ? held : held?.value));
    if (by) by.slot = slot;
    if (old && old !== by) old.displaced = { ...this.now, by };
  }

  /** Makes `slot` a property of `object` that notes what is stored in it. */
  watchSlot<T extends object>(object: T, slot: string): T {
    let held: Held;
    const set = (next: Held): void => {
      this.store(slot, held, next);
      held = next;
    };
    return Object.defineProperty(object, slot, { get: () => held, set });
  }

  turn<T>(turn: Turn, act: () => T): T {
    this.turns.push(turn);
    return act();
  }

  /** Up to `length` turns, each for one of `methods` or for a callback that is still registered. */
  live(length: number, methods: readonly (readonly [name: string, call: () => void])[] = []): void {
    for (let count = 0; count < length; count++) {
      const callers = this.values.filter(({ isLive, callback }) => isLive && callback);
      const option = this.choose("turn", 1 + methods.length + callers.length) - 1;
      const [method, caller] = [methods[option], callers[option - methods.length]];
      if (method) this.turn({ phase: "method", name: `${method[0]}()` }, method[1]);
      else if (!caller?.callback) return;
      else {
        caller.isSpent = caller.runsOnce;
        this.turn({ phase: "callback", name: `the callback of line ${String(caller.line)}`, caller }, caller.callback);
      }
    }
  }

  describe(): string {
    const decisions = this.choices.filter(
      ({ kind, option, line }) => kind !== "turn" && (option > 0 || (kind === "test" && line > 0)),
    );
    const texts = decisions.map(({ kind, line, option }) => `${kind} on line ${String(line)}: ${String(option)}`);
    return `${this.turns.map(({ name }) => name).join(", ")} [${texts.join(", ")}], ending by ${this.ending}`;
  }
}

interface ListenerOptions {
  readonly once?: boolean;
  readonly signal?: Value[];
}

function targetIn(run: Run) {
  const added: { event: string; value: Value }[] = [];
  return {
    // A real target ignores a second addition. Here each is a value, and one removal ends them all.
    addEventListener(line: number, event: string, handler: () => void, options?: ListenerOptions) {
      const value = run.make(options ? "limitedListener" : "listener", line, handler, options?.once);
      value.slot = event;
      options?.signal?.push(value);
      added.push({ event, value });
    },
    removeEventListener(event: string, handler: () => void) {
      for (const own of added) if (own.event === event && own.value.callback === handler) own.value.close();
    },
  };
}

function mocksFor(run: Run) {
  const clear = (timer?: Value) => timer?.close();
  return {
    window: targetIn(run),
    document: targetIn(run),
    console: { log: () => undefined },
    setInterval: (line: number, callback: () => void) => run.make("interval", line, callback),
    setTimeout: (line: number, callback: () => void) => run.make("timeout", line, callback),
    clearInterval: clear,
    clearTimeout: clear,
    AbortController: class {
      readonly signal: Value[] = [];
      abort() {
        this.signal.forEach(clear);
      }
    },
    Map: class extends Map<string, Value> {
      override set(key: string, value: Value) {
        run.store("entries", this.get(key), value);
        return super.set(key, value);
      }
      override delete(key: string) {
        run.store("entries", this.get(key), undefined);
        return super.delete(key);
      }
      override clear() {
        for (const key of this.keys()) this.delete(key);
      }
    },
    useRef: () => run.watchSlot({}, "current"),
    useEffect: (effect: unknown) => effect,
    dial: (line: number) => run.make("inferred", line),
    dialLater(line: number) {
      run.mayFail("await", line);
      return run.make("inferred", line);
    },
    makeHandle: (line: number) => run.make("marked", line),
    watch: (line: number, callback: () => void) => run.make("subscription", line, callback),
    subscribe(line: number, callback: () => void) {
      const value = run.make("subscription", line, callback);
      return Object.assign(() => clear(value), { value });
    },
    coin(line: number) {
      run.mayFail("call", line);
      return run.choose("test", 2, line) === 1;
    },
    // Reading the input is a test with one outcome.
    tested(input: boolean) {
      run.choose("test", 1);
      return input;
    },
    *list(line: number) {
      run.mayFail("call", line);
      for (let round = 0; round < roundsPerLoop && run.choose("loop", 2, line) === 1; round++) yield "";
    },
    work: run.work.bind(run),
    pause(line: number) {
      run.work(line, "await");
    },
  };
}

/** These are told the line of each call, as a first argument. */
const located =
  /\b(?:set(?:Interval|Timeout)|addEventListener|dial(?:Later)?|makeHandle|watch|subscribe|send|coin|list|work|pause)\(/g;

/** Gives the program's `Subject`. Nothing runs while a function waits, so an `await` can be a call that may throw. */
function compile(source: string): (run: Run) => unknown {
  const text = source
    .split("\n")
    .map((line, index) => line.replaceAll(located, `$&${String(index + 1)}, `))
    .join("\n")
    .replaceAll(/\b(?:export|async|await) |#/g, "")
    .replaceAll(/(?<=if \(!?)flag/g, "tested(flag)")
    .replace("useEffect(", "return $&");
  // Fields are assigned and not defined, so that `watchSlot` sees them.
  const tsconfigRaw = { compilerOptions: { useDefineForClassFields: false } };
  const { code } = transformSync(text, { loader: "ts", tsconfigRaw });
  const names = Object.keys(mocksFor(new Run([]))).join();
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- running generated code is the point
  const load = new Function(`{${names}}`, `${code}; return Subject;`) as (mocks: object) => unknown;
  return (run) => load(mocksFor(run));
}

/** Every run that `drive` can make of the program. */
export function* runsOf(source: string, drive: (run: Run, subject: unknown) => void): Generator<Run> {
  const load = compile(source);
  for (let script: number[] = []; ;) {
    const run = new Run(script);
    run.callsThrow = source.includes("catch");
    try {
      drive(run, load(run));
    } catch (error) {
      // A program throws a plain `Error`. Any other is a fault of the generator or of a mock.
      if (!(error instanceof Failure) && (error as Error).name !== "Error") throw new Error(source, { cause: error });
      run.ending = error instanceof Failure ? error.kind : "throw";
    }
    yield run;
    const last = run.choices.findLastIndex(({ option, options }) => option + 1 < options);
    if (last < 0) return;
    script = run.choices.slice(0, last + 1).map(({ option }, index) => (index === last ? option + 1 : option));
  }
}
