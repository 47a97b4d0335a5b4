// What an instrumented function computes with.
import type { Execution } from "./execution.js";

export interface Site {
  /** Where its text ends, which no other site of its kind shares. */
  readonly position: number;
  readonly line: number;
  /** The start of the innermost function, loop body or part of a `try`. Within one, all exceptions go the same way. */
  readonly region: number;
  /** It is awaited, or starts a chain. */
  readonly isWaitedFor: boolean;
}

export const countedException = new Error("counted exception");
export const uncountedException = new Error("uncounted exception");

export class Channel {
  status: "owed" | "excused" | "returned" | "consumed" = "owed";
  /** Names it in a list of calls, where positions would differ between two versions of a function. */
  readonly serial: number;

  constructor(
    private readonly run: Execution,
    public origin: Site,
  ) {
    this.serial = ++run.channelsMade;
  }

  perform(site: Site, member: string): unknown {
    return this.run.perform(site, member, this);
  }
}

/** An array, or an object with the one property `channel`. */
export class Collection {
  constructor(readonly items: unknown[]) {}

  perform(_site: Site, member: string, argument: unknown): unknown {
    switch (member) {
      case "at":
        return this.items[Number(argument)];
      case "channel":
        return this.items[0];
      case "pop":
        return this.items.pop();
      case "push":
        return this.items.push(argument);
      default:
        return unknownWord(member);
    }
  }
}

/** What the instrumenter reads off the text of a function. */
export interface FunctionFacts {
  readonly start: number;
  readonly end: number;
  /** Declared beside the function under test, so it captures nothing. */
  readonly isHelper: boolean;
  readonly isAsync: boolean;
  readonly hasOwnThrow: boolean;
  readonly parameters: readonly { readonly name: string; readonly type: string; readonly site: Site }[];
  /** Its parameters and variables, with those of the functions in it. */
  readonly declaredNames: readonly string[];
  readonly mentionedNames: ReadonlySet<string>;
}

export type Locals = Map<string, unknown>;

export class Closure {
  constructor(
    readonly facts: FunctionFacts,
    /** That of an async function is a generator, which yields the position of each `await`. */
    readonly body: () => unknown,
    readonly captured: Locals,
  ) {}
}

export function channelsIn(value: unknown): Channel[] {
  if (value instanceof Collection) {
    return value.items.flatMap(channelsIn);
  }
  return value instanceof Channel ? [value] : [];
}

/** `seen` numbers the channels, so that two names of one channel differ from two channels. */
export function describeValue(value: unknown, seen: Channel[]): string {
  if (value instanceof Channel) {
    const identity = seen.includes(value) ? seen.indexOf(value) : seen.push(value) - 1;
    return `${String(identity)} ${value.status === "owed" ? String(value.origin.position) : value.status}`;
  }
  if (value instanceof Collection) {
    return `[${value.items.map((item) => describeValue(item, seen)).join()}]`;
  }
  // A name only ever holds one function, or the promise of one call.
  return typeof value === "boolean" || typeof value === "number" ? String(value) : typeof value;
}

export function unknownWord(word: string): never {
  throw new Error(`"${word}" is not in the vocabulary`);
}
