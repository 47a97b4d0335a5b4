/** What the language's own functions do with an argument, whatever its protocol. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { AWAITED, ELEMENT, ENTRY, PAYLOAD, type Path, afterAwait, fitsPath, isElement, promised } from "../ir/paths.js";
import type { Context } from "../protocols/context.js";
import {
  CONSUME,
  CONSUME_REPEATABLY,
  DISCHARGE,
  type Effects,
  NEVER_THROWS,
  OPAQUE,
  escapes,
  inResult,
  takenOutTo,
} from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { contractIndexes } from "../protocols/compiled-contract.js";
import type { Callees } from "../host/callees.js";
import { type Call, parametersOf } from "../host/syntax.js";
import { nonNullable } from "../host/types.js";
import type { Argument } from "./argument-rules.js";
import { passingMode } from "./borrows.js";
import { declaredPaths } from "./parameters.js";
import { effectsOfWrappingPromise } from "./result-values.js";
import { effectsOfTouching } from "./rules.js";

export function byStandardLibrary(
  context: Context,
  protocol: Protocol,
  { call, index, inside }: Argument,
): Effects | undefined {
  const { callees, contracts } = context;
  if (callees.onlyLooks(call)) return [];
  if (callees.hasRole(call, "append")) return [{ kind: "collect", step: ELEMENT }];
  if (callees.hasRole(call, "insert")) return [{ kind: "collect", step: ENTRY }];
  if (callees.hasRole(call, "assign") && index > 0)
    return [inside.length === 0 && protocol.isMoveOnly ? { kind: "copy" } : escapes("container")];
  if (index > 0) return undefined;

  if (callees.hasRole(call, "clone")) return inside.length === 0 ? [{ kind: "copy" }] : [];
  if (callees.hasRole(call, "adopt")) return [DISCHARGE, inResult(inside)];
  if (callees.hasRole(call, "identity") || callees.hasRole(call, "assign")) return [inResult(inside)];
  if (callees.hasRole(call, "resolve"))
    return inside[0] === AWAITED ? takenOutTo(inside) : [inResult(promised(inside)), NEVER_THROWS];
  const [element, ...rest] = inside;
  const outcome = isElement(element) ? pathOfOutcome(callees, call, element ?? ELEMENT) : undefined;
  if (outcome) {
    const path = [AWAITED, ...outcome, ...afterAwait(rest)];
    return rest[0] === AWAITED ? takenOutTo(path) : [inResult(path)];
  }
  if (callees.lookUp(call, contractIndexes(contracts).succeed).length === 0)
    return effectsOfWrappingPromise(context, call, inside);
  const isThenable = context.types.memberOf(callees.resultTypeOf(call), "then") !== undefined;
  return [inResult([...(isThenable ? [AWAITED] : []), PAYLOAD, ...inside]), NEVER_THROWS];
}

/** Where the result of a promise combinator has the value of the promise at `element`. */
function pathOfOutcome(callees: Callees, call: Call, element: string): Path | undefined {
  if (callees.hasRole(call, "resolveAll")) return [element];
  if (callees.hasRole(call, "resolveEach")) return [element, conventions.fulfilment.property];
  return callees.hasRole(call, "resolveFirst") ? [] : undefined;
}

/** What a promise's callback that is given by name does with the value that the promise is fulfilled with. */
export function effectsOfResolving(
  context: Context,
  protocol: Protocol,
  callback: ts.Expression,
  inside: Path,
): Effects {
  if (protocol.usage === "atLeastOnce") return [CONSUME_REPEATABLY];
  const touch = effectsOfTouching(protocol, inside);
  const declaration = context.types.signaturesOf(nonNullable(context.types.of(callback)))[0]?.declaration;
  const [parameter] = declaration && !ts.isJSDocSignature(declaration) ? parametersOf(declaration) : [];
  const mode = passingMode(context, parameter ? [parameter] : []);
  if (mode) return mode === "borrows" ? touch : [CONSUME];
  const held = parameter && protocol.isMoveOnly ? declaredPaths(context, parameter) : [];
  if (held.some((own) => own.protocol.isMoveOnly && fitsPath(inside, own.path)))
    return [{ kind: "release", how: "moved", isRepeatable: false }];
  const body = context.callees.functionAt(callback);
  return [...touch, body && !parameter?.dotDotDotToken ? { kind: "call", body, input: 0, path: inside } : OPAQUE];
}
