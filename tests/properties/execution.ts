import { attempt, awaited, LazyPromise, unwrap, type Outcome } from "./promises.js";
import {
  Channel,
  channelsIn,
  Closure,
  Collection,
  countedException,
  describeValue,
  uncountedException,
  unknownWord,
  type FunctionFacts,
  type Locals,
  type Site,
} from "./values.js";

export const implicitThrowsOptions = ["none", "await", "known", "all"] as const;
export type ImplicitThrows = (typeof implicitThrowsOptions)[number];

/** How a run is judged. */
export interface Standard {
  readonly implicitThrows: ImplicitThrows;
  /**
   * The docs leave open whether a function that is called throws as its body does, or as any call does. "lenient" counts
   * an exception if both views do, and "strict" if either does. "sound" is what that preset promises: exceptions that
   * are not counted do not happen, and a value whose `return` is overridden is dropped.
   */
  readonly reading: "lenient" | "strict" | "sound";
}

/** What the paths of one function have shown so far. */
export interface Observations {
  readonly drops: Set<number>;
  readonly reuses: Set<number>;
  readonly linesThatTouchAChannel: Set<number>;
  /** By where their text starts. */
  readonly functionsEntered: Set<number>;
  branchedWhileOwing: boolean;
  dependsOnReading: boolean;
  /** If present, it receives every call of the vocabulary. */
  readonly calls?: string[];
}

export type Subject = "argument" | "result" | "exception";

/** Answers with one of `count` alternatives, or with `undefined` to abandon the path. */
export type Chooser = (count: number, describeState: () => string, subject: Subject) => number | undefined;

/** A call in progress. */
interface Frame {
  readonly position: number;
  readonly locals: Locals;
  /** In a helper, the line of the function under test that led to it. */
  readonly blamedLine: number | undefined;
  /** JavaScript hides where each running `finally` goes next, yet two states that differ in that are not the same. */
  readonly pendingCompletions: string[];
  latestCompletion: string;
}

const pathAbandoned = new Error("path abandoned");

/** `pick()` gives each case label that is generated, and one number that matches none. */
const pickedNumbers = [0, 1, 2, 3];

const consumers = new Set(["close", "finish", "shutdown", "take", "renew"]);
/** These reject, but never throw. */
const asynchronous = new Set(["flush", "openLater", "pause", "shutdown"]);
const knownToThrow = new Set(["JSON.parse", "notify", "validate"]);
const adversaries = new Set(["archive", "drawer.set", "holder.channel", "shelf.push"]);

/** One path through an instrumented function: the run-time meaning of `vocabulary.ts`, and of ownership. */
export class Execution {
  /** Work that has started, and that nothing has waited for yet. */
  readonly unsettled = new Set<LazyPromise>();
  channelsMade = 0;
  /** Those of the function under test and of its callbacks. */
  private readonly locals: Locals = new Map();
  private readonly helpers = new Map<string, Closure>();
  private frame = frameAt(0, this.locals, undefined);
  /** Calls in progress, and words for what else is under way. */
  private readonly stack: (Frame | string)[] = [this.frame];
  private readonly returned: Channel[] = [];
  private result: unknown;
  /** Once set, it is thrown again by every handler, so that the function cannot swallow it. */
  private interruption: Error | undefined;

  constructor(
    private readonly standard: Standard,
    private readonly chooser: Chooser,
    private readonly observed: Observations,
  ) {}

  /** Tells whether the path was followed to its end. `program` declares the helpers, and gives the function to run. */
  runToEnd(program: (run: Execution) => Closure): boolean {
    try {
      const { facts, body } = program(this);
      for (const name of facts.declaredNames) {
        this.locals.set(name, undefined);
      }
      for (const { name, type, site } of facts.parameters) {
        this.locals.set(name, this.argument(site, type));
      }
      const { thrown } = attempt(() => awaited(facts.isAsync ? runCoroutine(body() as Coroutine) : body()));
      this.during(`ended ${thrown?.message ?? ""}`, () => {
        this.finishWork(() => true);
      });
      if (thrown !== uncountedException) {
        this.dropWhatIsLeft(thrown ? undefined : this.result);
      }
      this.observed.calls?.push(thrown ? "throw" : `return ${nameOf(this.result)}`.trim());
      return true;
    } catch (thrown) {
      if (thrown === pathAbandoned) {
        return false;
      }
      throw thrown;
    }
  }

  local(name: string): unknown {
    return this.frame.locals.get(name);
  }

  assign(name: string, value: unknown): void {
    const old = this.local(name);
    this.frame.locals.set(name, value);
    this.discard(old);
  }

  /** Drops what nothing else holds. */
  discard(value: unknown): void {
    if (typeof value !== "object") {
      return;
    }
    for (const channel of channelsIn(value)) {
      if (channel.status === "owed" && !this.owedChannels().includes(channel)) {
        this.observed.drops.add(channel.origin.line);
      }
    }
  }

  collect(items: unknown[]): Collection {
    return new Collection(items);
  }

  closure(facts: FunctionFacts, body: () => unknown): Closure {
    return new Closure(facts, body, this.frame.locals);
  }

  declareHelper(name: string, helper: Closure): void {
    this.helpers.set(name, helper);
  }

  /** A call, `new` or property read. It acts on its operand, then may throw, and only then has a result. */
  perform(site: Site, name: string, ...operands: unknown[]): unknown {
    const callee = this.local(name) ?? this.helpers.get(name);
    if (callee instanceof Closure) {
      return this.call(site, callee, operands);
    }
    const operand = operands.at(-1);
    if (name === "Promise.all" || name === "Promise.allSettled") {
      return this.combine(site, name, operand as Collection);
    }
    this.observed.calls?.push(`${name}(${nameOf(operand)})`);
    if (consumers.has(name)) {
      this.consume(site, operand);
    } else if (adversaries.has(name)) {
      this.misuse(site, operand);
    } else if (operand instanceof Channel) {
      this.use(site, operand);
    }
    if (name === "name") {
      return "";
    }
    if (asynchronous.has(name)) {
      const run = (): unknown => {
        this.maybeThrow(`rejection ${String(site.position)}`, this.counts("await"));
        return name === "openLater" ? new Channel(this, site) : undefined;
      };
      return new LazyPromise(this, { run, start: site.position - 1 });
    }
    this.maybeThrow(`throw ${String(site.region)}`, this.counts(knownToThrow.has(name) ? "known" : "all"));
    return this.resultOf(site, name, operand);
  }

  /** Calls a helper, or a callback that runs at once. */
  call(site: Site, callee: Closure, operands: readonly unknown[]): unknown {
    const { facts } = callee;
    const frame = this.enter(site, callee, operands);
    const leave = (outcome: Outcome): unknown => {
      const result = outcome.thrown ? undefined : outcome.value;
      const made = channelsIn(result).filter(({ origin }) => isWithin(origin, facts.start, facts.end));
      if (outcome.thrown === uncountedException || (outcome.thrown && this.counts("all"))) {
        this.doubtRelease(facts, operands);
      }
      this.within(frame, () => {
        this.leaveScope(facts.declaredNames, outcome.thrown, result);
      });
      if (outcome.thrown) {
        throw this.crossing(outcome.thrown, facts);
      }
      if (!facts.isAsync || this.counts("all")) {
        this.maybeThrowAsAnyCall(site);
      }
      for (const channel of made) {
        channel.origin = site;
      }
      return result;
    };
    const result = this.start(frame, callee, leave);
    // Under "all" the call itself is a way out, even where nothing waits for its promise.
    if (result instanceof LazyPromise && facts.isAsync && !site.isWaitedFor && this.counts("all")) {
      this.maybeThrowOnceDone(site, result);
    }
    return result;
  }

  /** Calls the callback of a chain, which stands for a block of the function around it. */
  callInline(site: Site, callee: Closure, operands: readonly unknown[]): unknown {
    return this.start(this.enter(site, callee, operands), callee, unwrap);
  }

  suspendOn(value: unknown): unknown {
    if (value instanceof LazyPromise) {
      value.isAwaited = true;
    }
    return value;
  }

  /** A skipped optional chain gives no promise, and so cannot reject. */
  await(value: unknown): unknown {
    return awaited(value);
  }

  *iterate(site: Site, iterable?: unknown): Generator {
    if (iterable instanceof Collection) {
      yield* iterable.items;
      return;
    }
    while (this.branch(site, [false, true])) {
      yield;
    }
  }

  return(site: Site, value: unknown): unknown {
    if (value instanceof Channel) {
      this.use(site, value);
    }
    if (this.frame === this.stack[0]) {
      this.result = value;
      if (value instanceof Channel && value.status !== "consumed") {
        value.status = "returned";
        this.returned.push(value);
      }
    }
    this.completeWith("return");
    return value;
  }

  exception(): Error {
    return countedException;
  }

  completeWith(completion: string): void {
    this.frame.latestCompletion = completion;
  }

  /** `start` and `end` bound the text that the handler's `try` statement guards. */
  arriveAtHandler(thrown: Error, start: number, end: number): void {
    if (thrown !== countedException && thrown !== uncountedException) {
      this.interrupt(thrown);
    }
    this.completeWith(thrown.message);
    this.excuse(thrown, start, end);
  }

  /** An exception that is not counted loses nothing that was made in the text which it leaves. */
  excuse(thrown: Error, start: number, end: number): void {
    for (const channel of this.owedChannels()) {
      if (thrown === uncountedException && isWithin(channel.origin, start, end)) {
        channel.status = "excused";
      }
    }
  }

  enterFinally(): string {
    if (this.interruption) {
      throw this.interruption;
    }
    this.frame.pendingCompletions.push(this.frame.latestCompletion);
    return this.frame.latestCompletion;
  }

  leaveFinally(): void {
    this.frame.pendingCompletions.pop();
  }

  /** At the end of a loop's body or of a call. Work that needs these names runs now, before they are used again. */
  leaveScope(declaredNames: readonly string[], thrown?: Error, result?: unknown): void {
    if (this.interruption) {
      return;
    }
    if (this.unsettled.size > 0) {
      this.during(`leaving ${declaredNames.join()} ${this.frame.latestCompletion} ${thrown?.message ?? ""}`, () => {
        this.finishWork(({ work }) => declaredNames.some((name) => work.captures?.(name)));
      });
    }
    const held = this.owedChannels();
    for (const name of declaredNames) {
      // An uncounted exception goes on to leave the function or reach a `try` around the scope; either excuses these.
      if (thrown === uncountedException || this.local(name) === result) {
        this.frame.locals.set(name, undefined);
      } else {
        this.assign(name, undefined);
      }
    }
    // Work that is still going on may have one too, and would drop it at its own end.
    for (const channel of thrown === uncountedException ? held : []) {
      if (!this.owedChannels().includes(channel)) {
        channel.status = "excused";
      }
    }
  }

  /** Makes `activity` part of the state while `action` runs. */
  during<T>(activity: Frame | string, action: () => T): T {
    this.stack.push(activity);
    try {
      return action();
    } finally {
      this.stack.pop();
    }
  }

  private within<T>(frame: Frame, action: () => T): T {
    const outer = this.frame;
    this.frame = frame;
    try {
      return this.during(frame, action);
    } finally {
      this.frame = outer;
    }
  }

  private argument(site: Site, type: string): unknown {
    const alternatives: Record<string, unknown[]> = {
      Channel: [new Channel(this, site)],
      "Channel | undefined": [new Channel(this, site), undefined],
      "() => void": [undefined],
      boolean: [false, true],
      number: pickedNumbers,
    };
    return this.choose(site, "argument", alternatives[type] ?? unknownWord(type));
  }

  /** A parameter that is declared a `Channel` takes the caller's, and is a new one to the callee. */
  private enter(site: Site, { facts, captured }: Closure, operands: readonly unknown[]): Frame {
    this.observed.functionsEntered.add(facts.start);
    const frame = facts.isHelper
      ? frameAt(site.position, new Map(), this.frame.blamedLine ?? site.line)
      : frameAt(site.position, captured, undefined);
    for (const [index, operand] of operands.entries()) {
      const parameter = facts.parameters[index];
      if (!parameter) {
        this.discard(operand);
      } else if (parameter.type === "Channel") {
        this.consume(site, operand);
        frame.locals.set(parameter.name, new Channel(this, parameter.site));
      } else {
        if (operand instanceof Channel) {
          this.use(site, operand);
        }
        frame.locals.set(parameter.name, operand);
      }
    }
    return frame;
  }

  /** Runs a body to its end or, if it is async, to its first `await`. `leave` gives the result of the call. */
  private start(frame: Frame, { facts, body }: Closure, leave: (outcome: Outcome) => unknown): unknown {
    if (!facts.isAsync) {
      return leave(attempt(() => this.within(frame, body)));
    }
    const coroutine = body() as Coroutine;
    const first = attempt(() => this.within(frame, () => coroutine.next()));
    const progress = first.thrown?.message ?? describeValue(unwrap(first).value, []);
    return new LazyPromise(this, {
      run: () => leave(attempt(() => this.within(frame, () => awaited(runCoroutine(coroutine, unwrap(first)))))),
      describe: (seen) => `${this.describeFrame(frame, seen)} ${progress}`,
      start: frame.position - 1,
    });
  }

  /** What an exception becomes as it leaves a function that was called. */
  private crossing(thrown: Error, { isAsync, isHelper, hasOwnThrow }: FunctionFacts): Error {
    const byBody = thrown === countedException;
    const byCall = this.counts(isAsync ? "await" : hasOwnThrow ? "known" : "all");
    const [lenient, strict] = [byBody && byCall, isHelper ? byCall : byBody || byCall];
    this.observed.dependsOnReading ||= lenient !== strict;
    if (this.standard.reading === "strict" ? strict : lenient) {
      return countedException;
    }
    return this.standard.reading === "sound" ? this.interrupt(pathAbandoned) : uncountedException;
  }

  /** Where just any call throws in a helper that consumes, the docs leave open whether the helper got that far. */
  private doubtRelease({ isHelper, mentionedNames }: FunctionFacts, operands: readonly unknown[]): void {
    const mayConsume = isHelper && [...consumers].some((name) => mentionedNames.has(name));
    for (const channel of mayConsume ? operands.flatMap(channelsIn) : []) {
      if (channel.status === "owed") {
        this.observed.dependsOnReading = true;
        channel.status = this.standard.reading === "lenient" ? "excused" : "owed";
      }
    }
  }

  private maybeThrowAsAnyCall(site: Site): void {
    this.observed.dependsOnReading = true;
    if (this.standard.reading === "strict") {
      this.maybeThrow(`throw ${String(site.region)}`, this.counts("all"));
    }
  }

  /** A call that throws leaves no work behind. */
  private maybeThrowOnceDone(site: Site, work: LazyPromise): void {
    const { thrown } = attempt(() => {
      this.maybeThrowAsAnyCall(site);
    });
    if (thrown) {
      this.during("throwing", () => work.outcome());
      throw thrown;
    }
  }

  /** `Promise.all` waits for all too, since work that is awaited together counts as awaited. */
  private combine(site: Site, name: string, { items }: Collection): LazyPromise {
    if (name !== "Promise.all") {
      this.maybeThrowAsAnyCall(site);
    }
    const run = (): void => {
      let thrown: Error | undefined;
      for (const item of items) {
        const outcome = this.during(`all ${thrown?.message ?? ""}`, () => attempt(() => awaited(item)));
        thrown = thrown === countedException ? thrown : (outcome.thrown ?? thrown);
      }
      if (thrown && name === "Promise.all") {
        throw thrown;
      }
    };
    return new LazyPromise(this, { run });
  }

  private finishWork(isDue: (promise: LazyPromise) => boolean): void {
    let isUncounted = false;
    for (const promise of this.unsettled) {
      const finish = (): Outcome => this.during(`after ${String(isUncounted)}`, () => promise.outcome());
      const thrown = !promise.isFollowed && isDue(promise) ? finish().thrown : undefined;
      isUncounted ||= thrown === uncountedException && !promise.isAwaited;
    }
    // An exception that is not counted loses nothing, and the path without it shows all else that this one would.
    if (isUncounted) {
      this.interrupt(pathAbandoned);
    }
  }

  /** Code that promises nothing: it drops what it gets, consumes it, or keeps it and uses it in the end. */
  private misuse(site: Site, value: unknown): void {
    for (const channel of channelsIn(value)) {
      this.use(site, channel);
      const conduct = this.choose(site, "result", ["drop", "consume", "keep"], "conduct");
      if (conduct === "consume") {
        this.consume(site, channel);
      } else if (conduct === "keep") {
        const run = (): void => {
          this.use(site, channel);
        };
        new LazyPromise(this, { run, describe: (seen) => `${String(site.position)} ${describeValue(channel, seen)}` });
      }
    }
  }

  /** It runs the callback at once or not, and in the end or not. */
  private schedule(site: Site, callback: Closure): void {
    const run = (): unknown => this.call(site, callback, []);
    if (this.choose(site, "result", [false, true], "at once")) {
      run();
    }
    if (this.choose(site, "result", [false, true], "in the end")) {
      const captures = (name: string): boolean => callback.facts.mentionedNames.has(name);
      new LazyPromise(this, { run, describe: () => String(site.position), captures });
    }
  }

  private resultOf(site: Site, name: string, operand: unknown): unknown {
    switch (name) {
      case "Channel":
      case "openChannel":
      case "openDisposable":
      case "renew":
        return new Channel(this, site);
      case "maybeChannel":
        return this.choose(site, "result", [new Channel(this, site), undefined]);
      case "maybeSink":
        return this.branch(site, [this, undefined]);
      case "list":
        return this;
      case "coin":
      case "poll":
      case "finish":
        return this.branch(site, [false, true]);
      case "pick":
        return this.branch(site, pickedNumbers);
      case "fail":
        throw countedException;
      case "forEach":
        while (this.branch(site, [false, true])) {
          this.discard(this.call(site, operand as Closure, []));
        }
        return undefined;
      case "later":
        this.schedule(site, operand as Closure);
        return undefined;
      case "Error":
      case "close":
      case "inspect":
      case "note":
      case "send":
      case "take":
      case "work":
        return undefined;
      default:
        return knownToThrow.has(name) || adversaries.has(name) ? undefined : unknownWord(name);
    }
  }

  private use(site: Site, channel: Channel): void {
    const line = this.frame.blamedLine ?? site.line;
    this.observed.linesThatTouchAChannel.add(line);
    if (channel.status === "consumed") {
      this.observed.reuses.add(line);
    }
  }

  private consume(site: Site, channel: unknown): void {
    if (!(channel instanceof Channel)) {
      throw new TypeError(`Line ${String(site.line)} consumes something that is no channel`);
    }
    if (channel.status === "returned") {
      channel.status = "consumed";
    }
    this.use(site, channel);
    channel.status = "consumed";
  }

  private dropWhatIsLeft(result: unknown): void {
    for (const channel of [...this.owedChannels(), ...this.lostReturns(result)]) {
      this.observed.drops.add(channel.origin.line);
    }
  }

  private lostReturns(result: unknown): Channel[] {
    const watched = this.standard.reading === "sound" ? this.returned : [];
    return watched.filter((channel) => channel.status === "returned" && channel !== result);
  }

  private owedChannels(): Channel[] {
    const owed: Channel[] = [];
    const gather = (value: unknown): void => {
      if (value instanceof Collection) {
        value.items.forEach(gather);
      } else if (value instanceof Channel && value.status === "owed") {
        owed.push(value);
      }
    };
    this.locals.forEach(gather);
    for (const frame of this.stack) {
      if (typeof frame !== "string" && frame.locals !== this.locals) {
        frame.locals.forEach(gather);
      }
    }
    return owed;
  }

  /** Whether the option counts what `least` counts. */
  private counts(least: ImplicitThrows): boolean {
    return implicitThrowsOptions.indexOf(this.standard.implicitThrows) >= implicitThrowsOptions.indexOf(least);
  }

  /** `source` tells where the exception would go. */
  private maybeThrow(source: string, isCounted: boolean): void {
    if (!isCounted && this.standard.reading === "sound") {
      return;
    }
    const exception = isCounted ? countedException : uncountedException;
    const index = this.chooser(2, () => this.describeState(`${source} ${exception.message}`), "exception");
    if (index === undefined) {
      this.interrupt(pathAbandoned);
    }
    if (index === 1) {
      throw exception;
    }
  }

  private branch<T>(site: Site, alternatives: readonly T[]): T | undefined {
    this.observed.branchedWhileOwing ||= this.owedChannels().length > 0;
    return this.choose(site, "result", alternatives);
  }

  /** `step` tells apart the choices that one site makes. */
  private choose<T>(site: Site, subject: Subject, alternatives: readonly T[], step: string = subject): T | undefined {
    const index = this.chooser(
      alternatives.length,
      () => this.describeState(`${String(site.position)} ${step}`),
      subject,
    );
    return index === undefined ? this.interrupt(pathAbandoned) : alternatives[index];
  }

  /** All that the rest of the path depends on, given that no expression holds a result across a later call. */
  private describeState(choice: string): string {
    const seen: Channel[] = [];
    let state = `${choice} ${describeLocals(this.locals, seen)}`;
    for (const activity of this.stack) {
      state += `|${typeof activity === "string" ? activity : this.describeFrame(activity, seen)}`;
    }
    // A loop can start the same work, or lose the same value, without end. The second time adds nothing.
    if (this.unsettled.size > 0) {
      state += `|${[...new Set([...this.unsettled].map(({ work }) => work.describe?.([...seen])))].join(";")}`;
    }
    if (this.standard.reading === "sound") {
      const lost = new Set(this.lostReturns(this.result).map(({ origin }) => origin.position));
      state += `|${describeValue(this.result, seen)} ${[...lost].sort().join()}`;
    }
    return state;
  }

  private describeFrame({ position, pendingCompletions, locals }: Frame, seen: Channel[]): string {
    return `${String(position)} ${pendingCompletions.join()} ${locals === this.locals ? "" : describeLocals(locals, seen)}`;
  }

  private interrupt(reason: Error): never {
    this.interruption = reason;
    throw reason;
  }
}

type Coroutine = Generator<number, unknown>;

/** Each `await` does the work that it waits for, so nothing else has to run between two steps. */
function runCoroutine(coroutine: Coroutine, first = coroutine.next()): unknown {
  let step = first;
  while (!step.done) {
    step = coroutine.next();
  }
  return step.value;
}

function frameAt(position: number, locals: Locals, blamedLine: number | undefined): Frame {
  return { position, locals, blamedLine, pendingCompletions: [], latestCompletion: "normal" };
}

function isWithin({ position }: Site, start: number, end: number): boolean {
  return start < position && position <= end;
}

function describeLocals(locals: Locals, seen: Channel[]): string {
  let text = "";
  for (const value of locals.values()) {
    text += value === undefined ? "," : `${describeValue(value, seen)},`;
  }
  return text;
}

function nameOf(value: unknown): string {
  if (value instanceof Channel) {
    return `channel ${String(value.serial)}`;
  }
  return typeof value === "number" ? String(value) : "";
}
