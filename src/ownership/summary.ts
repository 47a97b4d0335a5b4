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
  /** The effects on the value, one list for each way that the function can return. `throws` is the same for throws. */
  readonly returns: readonly Effects[];
  readonly throws: readonly Effects[];
  /** Where the function uses the value after it is released. */
  readonly failures: readonly ts.Node[];

  /** Some of the `failures` come after the function has returned its promise. */
  readonly failsLate?: boolean;
  /** The function releases the value on success, but a `throw` or a rejection can come first. */
  readonly failsBeforeRelease?: boolean;
  /** For a function that releases the value on some paths: a jump by which it returns with the value still owned. */
  readonly keptAt?: Jump | undefined;
  readonly isAsync?: boolean;
  readonly release?: ReleaseSite | undefined;
  /** The function may overwrite the place that holds the value. */
  readonly replaces?: boolean;
  /** The function branches on the value's members. */
  readonly inspects?: boolean;
}

export function outcomesOf({ returns, throws }: Summary): Effects[] {
  return [...returns, ...throws];
}

/** The effects that a caller sees when a function exits with the value in `state`. For fields, see `fieldOf`. */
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

/** The path in `this` that holds the value, if `unit` is a constructor or a field initializer. */
export function fieldOf(unit: Unit, state: State): Path | undefined {
  return constructs(unit) ? state.holders.find(({ place }) => place.variable.role === "this")?.place.path : undefined;
}

export function constructs(unit: Unit): boolean {
  return ts.isConstructorDeclaration(unit) || ts.isPropertyDeclaration(unit);
}
