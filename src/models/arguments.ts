/** What passing a tracked value, or a container of one, does to it. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { type Callees, parameterAt } from "../host/callees.js";
import { type Call, argumentsOf, nameOfCallee, parametersOf } from "../host/syntax.js";
import { hasTag } from "../host/tags.js";
import { isCancelled, scheduleOf } from "../host/timing.js";
import {
  AWAITED,
  ELEMENT,
  ENTRY,
  LOCK,
  PARENT,
  PAYLOAD,
  type Path,
  afterAwait,
  fitsPath,
  isElement,
  promised,
} from "../ir/paths.js";
import { type Context, contractsWith } from "../protocols/context.js";
import {
  CONSUME,
  CONSUME_REPEATABLY,
  DISCHARGE,
  type Effects,
  MOVE,
  NEVER_THROWS,
  OPAQUE,
  USE,
  escapes,
  failsWhenReleased,
  inResult,
  takenOutTo,
  useIf,
} from "../protocols/effects.js";
import { type Protocol, isCallable } from "../protocols/protocol.js";
import { passingMode } from "./borrows.js";
import { isView } from "./containers.js";
import { effectsOfCalling } from "./members.js";
import { declaredPaths } from "./parameters.js";
import { effectsOfWrappingPromise } from "./results.js";
import { type Argument, effectsOfRules, effectsOfTouching, failsByDefault, rulesForArgument } from "./rules.js";

/** The effects of passing a value. Each source of knowledge is asked in turn, the most specific first. */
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

/** What a promise's callback that is given by name does with the value that the promise is fulfilled with. */
export function effectsOfResolving(
  context: Context,
  protocol: Protocol,
  callback: ts.Expression,
  inside: Path,
): Effects {
  if (protocol.usage === "atLeastOnce") return [CONSUME_REPEATABLY];
  const touch = effectsOfTouching(protocol, inside);
  const declaration = context.types.callDeclarationOf(context.types.presentAt(callback));
  const [parameter] = declaration ? parametersOf(declaration) : [];
  const mode = passingMode(context, parameter ? [parameter] : []);
  if (mode) return mode === "borrows" ? touch : [CONSUME];
  if (parameter && protocol.isMoveOnly && takesOwnership(context, parameter, inside)) return [MOVE];
  const body = context.callees.functionAt(callback);
  return [...touch, body && !parameter?.dotDotDotToken ? { kind: "call", body, input: 0, path: inside } : OPAQUE];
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

/** What the language's own functions do with an argument, whatever its protocol. */
function byStandardLibrary(
  context: Context,
  protocol: Protocol,
  { call, index, inside }: Argument,
): Effects | undefined {
  const { callees } = context;
  if (callees.onlyLooks(call)) return [];
  if (callees.hasRole(call, "append")) return [{ kind: "collect", step: ELEMENT }];
  if (callees.hasRole(call, "insert")) return [{ kind: "collect", step: ENTRY }];
  if (callees.hasRole(call, "assign") && index > 0)
    return [inside.length === 0 && protocol.isMoveOnly ? { kind: "copy" } : escapes("container")];
  if (callees.hasRole(call, "extendPath")) return [inResult([PARENT])];
  if (index > 0) return undefined;

  if (callees.hasRole(call, "clone")) return inside.length === 0 ? [{ kind: "copy" }] : [];
  if (callees.hasRole(call, "adopt")) return [DISCHARGE, inResult(inside)];
  if (callees.hasRole(call, "identity", "assign")) return [inResult(inside)];
  if (callees.hasRole(call, "resolve"))
    return inside[0] === AWAITED ? takenOutTo(inside) : [inResult(promised(inside)), NEVER_THROWS];
  const [element, ...rest] = inside;
  const outcome = isElement(element) ? pathOfOutcome(callees, call, element ?? ELEMENT) : undefined;
  if (outcome) {
    const path = [AWAITED, ...outcome, ...afterAwait(rest)];
    return rest[0] === AWAITED ? takenOutTo(path) : [inResult(path)];
  }
  if (contractsWith(context, call, "succeed").length === 0) return effectsOfWrappingPromise(context, call, inside);
  const isThenable = context.types.memberOf(callees.resultTypeOf(call), "then") !== undefined;
  return [inResult([...(isThenable ? [AWAITED] : []), PAYLOAD, ...inside]), NEVER_THROWS];
}

/** Where the result of a promise combinator has the value of the promise at `element`. */
function pathOfOutcome(callees: Callees, call: Call, element: string): Path | undefined {
  if (callees.hasRole(call, "resolveAll")) return [element];
  if (callees.hasRole(call, "resolveEach")) return [element, conventions.fulfilment.property];
  return callees.hasRole(call, "resolveFirst") ? [] : undefined;
}

function byParameterType(context: Context, protocol: Protocol, { call, index, inside }: Argument): Effects | undefined {
  const parameters = protocol.isMoveOnly ? context.callees.parametersAt(call, index) : [];
  return parameters.some((own) => takesOwnership(context, own, pathIn(own, inside))) ? [MOVE] : undefined;
}

/** A parameter of a move-only type, or of a container with one at `path`, takes ownership. */
function takesOwnership(context: Context, parameter: ts.ParameterDeclaration, path: Path): boolean {
  return declaredPaths(context, parameter).some((own) => own.protocol.isMoveOnly && fitsPath(path, own.path));
}

function byBody({ callees }: Context, { call, index, inside }: Argument): Effects | undefined {
  const body = callees.bodyOf(call);
  if (!body || argumentsOf(call).slice(0, index).some(ts.isSpreadElement)) return undefined;
  const parameter = parameterAt(body, index);
  const input = parameter?.dotDotDotToken ? Math.min(index, body.parameters.length - 1) : index;
  return [{ kind: "call", body, input, path: parameter ? pathIn(parameter, inside) : inside }];
}

/** A tracked function that is passed on is assumed to be called, as often as the callee is known to call it. */
function bySchedule(context: Context, protocol: Protocol, { call, index, inside }: Argument): Effects | undefined {
  if (!isCallable(protocol) || inside.includes(LOCK)) return undefined;
  const called = effectsOfCalling(protocol, call);
  const isTimed =
    inside.length === 0 && index === 0 && protocol.isMoveOnly && context.callees.hasRole(call, "runOnTimer");
  if (isTimed && !isCancelled(context, call, index)) return [{ kind: "defer" }];
  const schedule = inside.length === 0 ? scheduleOf(context, call, index) : undefined;
  if (schedule === "atOnce") return called;
  if (schedule !== "forEach" && schedule !== "repeatedly") return [escapes("unknownCallee")];
  return failsWhenReleased(called) ? [{ kind: "repeat" }, ...called] : called;
}

/** A library's own functions only borrow its values. */
function byOwnPackage({ callees }: Context, { compiled }: Protocol, { call, inside }: Argument): Effects | undefined {
  const isPlain = inside.length === 0 || (inside.length === 1 && (inside[0] === PARENT || /^\w/.test(inside[0] ?? "")));
  if (compiled.contract.typesWithMember || !isPlain || !callees.isDeclaredIn(call, compiled.packages)) return undefined;
  return useIf(failsByDefault(compiled, "packageFunctions", nameOfCallee(call)));
}

/** `save({ session })` only uses a value, if its contract lists that option. A constructor may also keep it. */
function byOptionName({ compiled }: Protocol, { call, inside }: Argument): Effects | undefined {
  const isOption = inside.length === 1 && compiled.contract.usedAsOption?.includes(inside[0] ?? "");
  return isOption && !ts.isNewExpression(call) ? [USE] : undefined;
}

function pathIn(parameter: ts.ParameterDeclaration, inside: Path): Path {
  return parameter.dotDotDotToken ? [ELEMENT, ...inside] : inside;
}
