/** What a function does with one value that it is given or captures. */
import ts from "typescript";
import type { Binding } from "../host/scope.js";
import { type Call, type Unit, isUsing } from "../host/syntax.js";
import type { Jump } from "../ir/graph.js";
import type { Path } from "../ir/paths.js";
import { CONSUME, DISCHARGE, type Effects, OPAQUE, escapes, inResult } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { Assumption, type ReleaseSite, type State } from "./state.js";

export interface Query {
  readonly unit: Unit;
  /** A parameter's index, `this`, or a captured variable. */
  readonly input: number | "this" | Binding;
  readonly path: Path;
  readonly protocol: Protocol;
  /** The value is already released when the function starts. */
  readonly isReleased?: boolean;
  /** Leave out the paths that the constant arguments of this call rule out. */
  readonly call?: Call;
}

export interface Summary {
  /** The effects of each way in which it can return, and throw. */
  readonly returns: readonly Effects[];
  readonly throws: readonly Effects[];
  /** Where it uses the value after it is released. */
  readonly failures: readonly ts.Node[];

  /** Some of those uses come after it has returned its promise. */
  readonly failsLate?: boolean;
  /** It releases the value when all goes well, and a `throw` or a rejection can come first. */
  readonly failsBeforeRelease?: boolean;
  /** A way out on which it has done nothing to the value. */
  readonly keptAt?: Jump | undefined;
  readonly isAsync?: boolean;
  readonly release?: ReleaseSite | undefined;
  /** It may put another value where this one was. */
  readonly replaces?: boolean;
  /** It branches on the value's members. */
  readonly inspects?: boolean;
}

export function outcomesOf({ returns, throws }: Summary): Effects[] {
  return [...returns, ...throws];
}

/** What a function has done to a value that it leaves in `state`. A constructor may have left it in a field. */
export function effectsLeadingTo(state: State): Effects {
  const { status, assumptions, holders } = state;
  const result = holders.find(({ place }) => place.variable.role === "result")?.place.path;
  const aliases = result ? [inResult(result)] : [];
  if (status.is === "released") return [{ kind: "release", how: status.by.how, isRepeatable: false }, ...aliases];
  if (status.is === "deferred") return [{ kind: "defer" }, ...aliases];
  if (
    holders.some(
      ({ place }) => place.path.length === 0 && place.variable.role === "local" && isUsing(place.variable.binding),
    )
  )
    return [CONSUME];
  if (status.is === "escaped") return [escapes(status.reason), ...aliases];
  if (status.is === "unowned") return [DISCHARGE, ...aliases];
  if (assumptions & Assumption.unreached) return [escapes("container"), ...aliases];
  return assumptions & Assumption.lent ? [OPAQUE, ...aliases] : aliases;
}

/** Where the instance under construction holds a value that nobody else has taken. */
export function fieldOf(unit: Unit, state: State): Path | undefined {
  return constructs(unit) ? state.holders.find(({ place }) => place.variable.role === "this")?.place.path : undefined;
}

export function constructs(unit: Unit): boolean {
  return ts.isConstructorDeclaration(unit) || ts.isPropertyDeclaration(unit);
}
