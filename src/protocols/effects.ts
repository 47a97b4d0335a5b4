/** What one instruction does to one value. Contracts, tags, built-in models and summaries all give effects. */
import type { FunctionNode } from "../host/syntax.js";
import type { Path } from "../ir/paths.js";

/** Why the analysis stops following a value. */
export type EscapeReason =
  /** Put where it outlives the function: in a field, a collection, an outer variable. */
  | "stored"
  /** Given to a callee that has no body and does not say what it does. */
  | "unknownCallee"
  /** Left to a closure that may run at any time, or never. */
  | "captured"
  /** Its container is used in a way that may take it out. */
  | "container"
  /** A method that consumes it is read and not called. */
  | "detached"
  /** Whether it is released depends on something that is not followed. */
  | "undecided"
  /** Past a limit of the analysis. */
  | "limit";

/** Without `on`, it happens whether the instruction returns or throws. */
export type Effect = { readonly on?: "return" | "throw" } &
  /** An error, if the value is released. */
  (
    | { readonly kind: "use" }
    | Release
    /** From here on, the value holds a resource and must be released. */
    | { readonly kind: "acquire" }
    /** A released value can be used again. */
    | { readonly kind: "reopen" }
    /** A closure that is sure to run will release it. */
    | { readonly kind: "defer" }
    /** Someone else is known to take over the obligation, and the value stays usable. */
    | { readonly kind: "discharge" }
    | { readonly kind: "escape"; readonly reason: EscapeReason }
    /** Code that cannot be seen either takes it or borrows it. */
    | { readonly kind: "opaque" }
    /** The result, or the instance under construction, holds it too. */
    | { readonly kind: "alias"; readonly into: "result" | "instance"; readonly path: Path }
    /** It leaves its container for the result, where its obligation begins anew. */
    | { readonly kind: "move"; readonly path: Path }
    /** The receiver, a collection, holds it under `step`. */
    | { readonly kind: "collect"; readonly step: string }
    | { readonly kind: "copy" }
    /** The release is run many times. */
    | { readonly kind: "repeat" }
    /** Something else may be put in its place. */
    | { readonly kind: "replace" }
    | CallEffect
    /** The instruction cannot end in the way that `on` says, while it has the value. */
    | { readonly kind: "unreachable" }
  );

export interface Release {
  readonly kind: "release";
  readonly how: "consumed" | "moved";
  /** It is harmless to a released value. */
  readonly isRepeatable: boolean;
}

/** Whatever `body` does with the value that it finds at `path` in one of its inputs. */
export interface CallEffect {
  readonly kind: "call";
  readonly body: FunctionNode;
  readonly input: number | "this";
  readonly path: Path;
  /** The body is the call's callback, so what it returns is not the call's result. */
  readonly isCallback?: boolean;
}

export type Effects = readonly Effect[];

export const USE: Effect = { kind: "use" };
export const CONSUME: Effect = { kind: "release", how: "consumed", isRepeatable: false };
/** Also the effect of any use of a value that must be used at least once, such as a Result. */
export const CONSUME_REPEATABLY: Effect = { kind: "release", how: "consumed", isRepeatable: true };
export const MOVE: Effect = { kind: "release", how: "moved", isRepeatable: false };
export const DISCHARGE: Effect = { kind: "discharge" };
export const OPAQUE: Effect = { kind: "opaque" };
export const NEVER_THROWS: Effect = { kind: "unreachable", on: "throw" };

export function escapes(reason: EscapeReason): Effect {
  return { kind: "escape", reason };
}

export function inResult(path: Path): Effect {
  return { kind: "alias", into: "result", path, on: "return" };
}

/** The value moves out of its container, to `path` in the result. If the call throws, there was no value to lose. */
export function takenOutTo(path: Path): Effects {
  return [{ kind: "move", path, on: "return" }, NEVER_THROWS];
}

export function useIf(fails: boolean): Effects {
  return fails ? [USE] : [];
}

export function effectOfKind<K extends Effect["kind"]>(
  effects: Effects,
  kind: K,
): Extract<Effect, { kind: K }> | undefined {
  return effects.find((effect): effect is Extract<Effect, { kind: K }> => effect.kind === kind);
}

export function has(effects: Effects, ...kinds: Effect["kind"][]): boolean {
  return effects.some(({ kind }) => kinds.includes(kind));
}

/** Whether the same owner must still release the value afterwards. */
export function onlyLends(effects: Effects): boolean {
  return !has(effects, "release", "defer", "discharge", "escape", "opaque", "collect");
}

/** Whether doing this to a released value is an error. */
export function failsWhenReleased(effects: Effects): boolean {
  return effects.some((effect) => effect.kind === "use" || (effect.kind === "release" && !effect.isRepeatable));
}

/** Where the result holds the value. */
export function resultPathOf(effects: Effects): Path | undefined {
  const moved = effects.find(
    (effect) => effect.kind === "move" || (effect.kind === "alias" && effect.into === "result"),
  );
  return moved && "path" in moved ? moved.path : undefined;
}
