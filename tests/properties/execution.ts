export const implicitThrowsOptions = ["none", "await", "all"] as const;
export type ImplicitThrows = (typeof implicitThrowsOptions)[number];

interface Site {
  readonly position: number;
  readonly line: number;
}

/** What the paths of one function have shown so far. */
export interface Observations {
  readonly drops: Set<number>;
  readonly reuses: Set<number>;
  readonly linesThatTouchAChannel: Set<number>;
  branchedWhileOwing: boolean;
}

/** Answers with one of `count` alternatives, or with `undefined` to abandon the path. */
export type Chooser = (count: number, describeState: () => string) => number | undefined;

const countedException = new Error("counted exception");
const uncountedException = new Error("uncounted exception");
const pathAbandoned = new Error("path abandoned");

/** `pick()` gives each case label that is generated, and one number that matches none. */
const pickedNumbers = [0, 1, 2, 3];

class Channel {
  status: "owed" | "excused" | "returned" | "consumed" = "owed";

  constructor(
    private readonly run: Execution,
    readonly origin: Site,
  ) {}

  perform(site: Site, member: string): unknown {
    return this.run.perform(site, member, this);
  }
}

/** One path through an instrumented function: the run-time meaning of `vocabulary.ts`, and of ownership. */
export class Execution {
  private readonly locals: Map<string, unknown>;
  /** JavaScript hides where each running `finally` goes next, yet two states that differ in that are not the same. */
  private readonly pendingCompletions: string[] = [];
  private latestCompletion = "normal";
  /** Once set, it is thrown again by every handler, so that the function cannot swallow it. */
  private interruption: Error | undefined;

  constructor(
    localNames: readonly string[],
    private readonly implicitThrows: ImplicitThrows,
    private readonly chooser: Chooser,
    private readonly observed: Observations,
  ) {
    this.locals = new Map(localNames.map((name) => [name, undefined]));
  }

  runToEnd(body: (run: Execution) => void): void {
    try {
      body(this);
    } catch (thrown) {
      if (thrown === pathAbandoned || thrown === uncountedException) {
        return;
      }
      if (thrown !== countedException) {
        throw thrown;
      }
    }
    for (const channel of this.owedChannels()) {
      this.drop(channel);
    }
  }

  argument(site: Site, type: string): unknown {
    const alternatives: Record<string, unknown[]> = {
      Channel: [new Channel(this, site)],
      "Channel | undefined": [new Channel(this, site), undefined],
      boolean: [false, true],
      number: pickedNumbers,
    };
    return this.choose(site, "argument", alternatives[type] ?? unknownWord(type));
  }

  local(name: string): unknown {
    return this.locals.get(name);
  }

  assign(name: string, value: unknown): void {
    this.drop(this.locals.get(name));
    this.locals.set(name, value);
  }

  discard(value: unknown): void {
    if (value instanceof Channel && !this.owedChannels().includes(value)) {
      this.drop(value);
    }
  }

  /** A call, `new` or property read. It acts on its operand, then may throw, and only then has a result. */
  perform(site: Site, name: string, operand: unknown): unknown {
    if (["close", "finish", "shutdown", "take", "renew"].includes(name)) {
      this.consume(site, operand);
    } else if (operand instanceof Channel) {
      this.use(site, operand);
    }
    if (name === "name") {
      return "";
    }
    this.maybeThrow(site, "call", this.implicitThrows === "all");
    return this.resultOf(site, name);
  }

  /** Nothing else runs meanwhile, so waiting comes down to a chance to throw. A skipped chain gives no promise to reject. */
  await(site: Site, promise: (() => unknown) | undefined): unknown {
    if (!promise) return undefined;
    this.maybeThrow(site, "await", this.implicitThrows !== "none");
    return promise();
  }

  *iterate(site: Site): Generator<undefined> {
    while (this.branch(site, [false, true])) {
      yield;
    }
  }

  return(site: Site, value: unknown): void {
    if (value instanceof Channel) {
      this.use(site, value);
      if (value.status !== "consumed") {
        value.status = "returned";
      }
    }
    this.completeWith("return");
  }

  exception(): Error {
    return countedException;
  }

  completeWith(completion: string): void {
    this.latestCompletion = completion;
  }

  /** `start` and `end` bound the text that the handler's `try` statement guards. */
  arriveAtHandler(thrown: Error, start: number, end: number): void {
    if (thrown !== countedException && thrown !== uncountedException) {
      this.interrupt(thrown);
    }
    this.completeWith(thrown.message);
    for (const channel of this.owedChannels()) {
      if (thrown === uncountedException && start < channel.origin.position && channel.origin.position <= end) {
        channel.status = "excused";
      }
    }
  }

  enterFinally(): string {
    if (this.interruption) {
      throw this.interruption;
    }
    this.pendingCompletions.push(this.latestCompletion);
    return this.latestCompletion;
  }

  leaveFinally(): void {
    this.pendingCompletions.pop();
  }

  leaveLoopBody(declaredNames: readonly string[], thrown?: Error): void {
    // An uncounted exception goes on to leave the function or reach a `try` around the loop; either excuses these.
    const drops = !this.interruption && thrown !== uncountedException;
    for (const name of declaredNames) {
      if (drops) {
        this.drop(this.locals.get(name));
      }
      this.locals.set(name, undefined);
    }
  }

  private resultOf(site: Site, name: string): unknown {
    switch (name) {
      case "Channel":
      case "openChannel":
      case "renew":
        return new Channel(this, site);
      case "openLater":
        return () => new Channel(this, site);
      case "maybeChannel":
        return this.choose(site, "result", [new Channel(this, site), undefined]);
      case "maybeSink":
        return this.branch(site, [this, undefined]);
      case "coin":
      case "poll":
      case "finish":
        return this.branch(site, [false, true]);
      case "pick":
        return this.branch(site, pickedNumbers);
      case "fail":
        throw countedException;
      case "flush":
      case "pause":
      case "shutdown":
        return () => undefined;
      case "Error":
      case "close":
      case "list":
      case "send":
      case "take":
      case "work":
        return undefined;
      default:
        return unknownWord(name);
    }
  }

  private use({ line }: Site, channel: Channel): void {
    this.observed.linesThatTouchAChannel.add(line);
    if (channel.status === "consumed") {
      this.observed.reuses.add(line);
    }
  }

  private consume(site: Site, channel: unknown): void {
    if (!(channel instanceof Channel)) {
      throw new TypeError(`Line ${String(site.line)} consumes something that is no channel`);
    }
    this.use(site, channel);
    if (channel.status === "returned") {
      this.observed.reuses.add(site.line);
    }
    channel.status = "consumed";
  }

  private drop(value: unknown): void {
    if (isOwed(value)) {
      this.observed.drops.add(value.origin.line);
    }
  }

  private owedChannels(): Channel[] {
    return [...this.locals.values()].filter(isOwed);
  }

  private maybeThrow(site: Site, cause: string, isCounted: boolean): void {
    if (this.choose(site, cause, [false, true])) {
      throw isCounted ? countedException : uncountedException;
    }
  }

  private branch<T>(site: Site, alternatives: readonly T[]): T | undefined {
    this.observed.branchedWhileOwing ||= this.owedChannels().length > 0;
    return this.choose(site, "result", alternatives);
  }

  private choose<T>(site: Site, subject: string, alternatives: readonly T[]): T | undefined {
    const index = this.chooser(alternatives.length, () => this.describeState(site, subject));
    return index === undefined ? this.interrupt(pathAbandoned) : alternatives[index];
  }

  /** All that the rest of the path depends on, given that no expression holds a result across a later call. */
  private describeState({ position }: Site, subject: string): string {
    return [position, subject, ...this.pendingCompletions, ...[...this.locals.values()].map(describeValue)].join();
  }

  private interrupt(reason: Error): never {
    this.interruption = reason;
    throw reason;
  }
}

function isOwed(value: unknown): value is Channel {
  return value instanceof Channel && value.status === "owed";
}

function describeValue(value: unknown): string {
  if (isOwed(value)) {
    return `owed since ${String(value.origin.position)}`;
  }
  return value instanceof Channel ? value.status : String(value);
}

function unknownWord(word: string): never {
  throw new Error(`"${word}" is not in the vocabulary`);
}
