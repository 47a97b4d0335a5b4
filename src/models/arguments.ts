/** What passing a tracked value, or a container of one, does to it. */
import ts from "typescript";
import { ELEMENT, LOCK, type Path, fitsPath } from "../ir/paths.js";
import type { Context } from "../protocols/context.js";
import {
  CONSUME,
  CONSUME_REPEATABLY,
  type Effects,
  NEVER_THROWS,
  OPAQUE,
  USE,
  escapes,
  failsWhenReleased,
  inResult,
  useIf,
} from "../protocols/effects.js";
import { type Protocol, isCallable } from "../protocols/protocol.js";
import { parameterAt } from "../host/callees.js";
import { argumentsOf, calleeOf, lastNameOf } from "../host/syntax.js";
import { hasTag } from "../host/tags.js";
import { isCancelled, scheduleOf } from "../host/timing.js";
import { type Argument, rulesForArgument } from "./argument-rules.js";
import { passingMode } from "./borrows.js";
import { isView } from "./containers.js";
import { effectsOfCalling } from "./members.js";
import { declaredPaths } from "./parameters.js";
import { effectsOfRules, effectsOfTouching, failsLikeAll } from "./rules.js";
import { byStandardLibrary } from "./standard-library.js";

/** Each source of knowledge is asked in turn, from the most specific to none at all. */
export function effectsOfPassing(context: Context, protocol: Protocol, argument: Argument): Effects {
  if (protocol.usage === "atLeastOnce") return [CONSUME_REPEATABLY];
  const touch = effectsOfTouching(protocol, argument.inside);
  const described = byContract(context, protocol, argument) ?? byAnnotation(context, protocol, argument);
  if (described) return described;
  const effects = byStandardLibrary(context, protocol, argument) ??
    byParameterType(context, protocol, argument) ??
    byBody(context, argument) ??
    bySchedule(context, protocol, argument) ??
    byOwnPackage(context, protocol, argument) ??
    byOptionName(protocol, argument) ?? [OPAQUE];
  return [...touch, ...effects];
}

function byContract(context: Context, { compiled }: Protocol, argument: Argument): Effects | undefined {
  const { call, index, inside } = argument;
  const { views } = compiled.contract;
  const makesView = views && ts.isNewExpression(call) && index === 0 && inside.length === 0;
  return makesView && isView(context, compiled, call)
    ? [USE, inResult([views.property])]
    : effectsOfRules(rulesForArgument(context, compiled, argument), call);
}

function byAnnotation(context: Context, protocol: Protocol, { call, index, inside }: Argument): Effects | undefined {
  const mode = passingMode(context, context.callees.parametersAt(call, index));
  if (!mode) return undefined;
  const mayBeConsumed = hasTag(context.callees.documentationOf(call), "afterConsume");
  if (mode === "consumes") return [mayBeConsumed ? CONSUME_REPEATABLY : CONSUME];
  return mayBeConsumed ? [NEVER_THROWS] : effectsOfTouching(protocol, inside);
}

/** A parameter of a move-only type, or of a container of one, takes ownership. */
function byParameterType(context: Context, protocol: Protocol, { call, index, inside }: Argument): Effects | undefined {
  const takesOwnership = (parameter: ts.ParameterDeclaration): boolean =>
    declaredPaths(context, parameter).some(
      (found) => found.protocol.isMoveOnly && fitsPath(pathIn(parameter, inside), found.path),
    );
  return protocol.isMoveOnly && context.callees.parametersAt(call, index).some(takesOwnership)
    ? [{ kind: "release", how: "moved", isRepeatable: false }]
    : undefined;
}

function byBody({ callees }: Context, { call, index, inside }: Argument): Effects | undefined {
  const body = callees.bodyOf(call);
  if (!body || argumentsOf(call).slice(0, index).some(ts.isSpreadElement)) return undefined;
  const parameter = parameterAt(body, index);
  const input = parameter?.dotDotDotToken ? Math.min(index, body.parameters.length - 1) : index;
  return [{ kind: "call", body, input, path: parameter ? pathIn(parameter, inside) : inside }];
}

/** A function value that is passed on is passed to be called. */
function bySchedule(context: Context, protocol: Protocol, { call, index, inside }: Argument): Effects | undefined {
  if (!isCallable(protocol) || inside.includes(LOCK)) return undefined;
  const called = effectsOfCalling(protocol, call);
  const isTimed =
    inside.length === 0 && index === 0 && protocol.isMoveOnly && context.callees.hasRole(call, "runOnTimer");
  if (isTimed && !isCancelled(context, call, index)) return [{ kind: "defer" }];
  switch (inside.length === 0 ? scheduleOf(context, call, index) : undefined) {
    case "atOnce":
      return called;
    case "forEach":
    case "repeatedly":
      return failsWhenReleased(called) ? [{ kind: "repeat" }, ...called] : called;
    case "untilFound":
    case "later":
    case undefined:
      return [escapes("unknownCallee")];
  }
}

/** A library's own functions only borrow its values. */
function byOwnPackage({ callees }: Context, { compiled }: Protocol, { call, inside }: Argument): Effects | undefined {
  const isPlain = inside.length === 0 || (inside.length === 1 && /^\w/.test(inside[0] ?? ""));
  if (compiled.contract.typesWithMember || !isPlain || !callees.isDeclaredIn(call, compiled.packages)) return undefined;
  return useIf(failsLikeAll(compiled, "packageFunctions", lastNameOf(calleeOf(call)) ?? ""));
}

/** A constructor may keep its options. */
function byOptionName({ compiled }: Protocol, { call, inside }: Argument): Effects | undefined {
  const isOption = inside.length === 1 && compiled.contract.usedAsOption?.includes(inside[0] ?? "");
  return isOption && !ts.isNewExpression(call) ? [USE] : undefined;
}

function pathIn(parameter: ts.ParameterDeclaration, inside: Path): Path {
  return parameter.dotDotDotToken ? [ELEMENT, ...inside] : inside;
}
