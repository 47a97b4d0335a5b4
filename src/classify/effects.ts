/** The vocabulary in which the classifier tells the analysis what happens to a value. */
import type { Kind } from "./kinds.js";
import type { Path } from "./paths.js";
import { type Rule, isConsumedByCalling } from "./rulebook.js";
import type { Call, FunctionNode } from "./syntax.js";
import { argumentsOf } from "./syntax.js";

/**
 * - `kept`: only lent.
 * - `unknown`: given to code that cannot be seen.
 * - `escaped`, `stored`: someone else's obligation now, and still usable.
 * - `deferred`: a closure will consume it later.
 * - `consumed`, `moved`: gone.
 */
export type Fate = "kept" | "unknown" | "escaped" | "stored" | "deferred" | "consumed" | "moved";

export function isGone(fate: Fate): boolean {
  return fate === "consumed" || fate === "moved";
}

export interface DirectEffect {
  readonly fate: Fate;
  /** Doing this to a consumed value is an error. */
  readonly fails: boolean;
  /** If the call throws, it has done nothing. */
  readonly onlyIfReturns?: boolean;
  /** It happens more than once. */
  readonly repeats?: boolean;
  /** Where the call's result holds the value. */
  readonly result?: Path;
  /** The value leaves its container, so its obligation begins anew. If the call throws, there was no value. */
  readonly takesOut?: boolean;
  /** Where the call's receiver, a collection, holds the value afterwards. */
  readonly collects?: string;
  readonly copies?: boolean;
  /** No exception from the call concerns the value: it only wraps it, asks for its status, or is known not to throw. */
  readonly cannotLose?: boolean;
}

/** Whatever `body` does with the value that it finds at `path` in one of its inputs. */
export interface BodyEffect {
  readonly body: FunctionNode;
  readonly input: number | "this";
  readonly path: Path;
  readonly fails: boolean;
  /** The body is the call's callback, so what it returns is not the call's result. */
  readonly isCallback?: boolean;
}

export type Effect = DirectEffect | BodyEffect;

export const UNTOUCHED: DirectEffect = { fate: "kept", fails: false };
export const ESCAPES: DirectEffect = { fate: "escaped", fails: false };
/** What any look at a mustUse value does. */
export const EXAMINED: DirectEffect = { fate: "consumed", fails: false };

/** A declared type may not be touched once consumed; for a library type, only its contract or a body says so. */
export function failsOnAnyUse(kind: Kind, inside: Path): boolean {
  return !kind.rulebook && kind.discipline !== "mustUse" && inside.length === 0;
}

export function isCallable({ rulebook, type }: Kind): boolean {
  return rulebook ? isConsumedByCalling(rulebook) : (type?.getCallSignatures().length ?? 0) > 0;
}

/** The combined effect of the rules of a contract that apply to one use, if any do. */
export function effectOfRules(rules: readonly Rule[], call?: Call): DirectEffect | undefined {
  const [first] = rules;
  if (!first) return undefined;
  const isRepeatable = ({ repeatable }: Rule["action"]): boolean =>
    repeatable === "withoutArguments" ? !call || argumentsOf(call).length === 0 : repeatable === true;
  return {
    fate: ({ consumes: "consumed", handsOver: "escaped", fails: "kept" } as const)[first.outcome],
    fails: rules.some(
      ({ outcome, action }) => outcome === "fails" || (outcome === "consumes" && !isRepeatable(action)),
    ),
    onlyIfReturns: first.action.onlyIfReturns,
    cannotLose: first.action.neverThrows,
  };
}
