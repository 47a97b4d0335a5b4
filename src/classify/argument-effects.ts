/** What passing a tracked value, or a container of one, does to it. */
import ts from "typescript";
import { type Argument, rulesForArgument } from "./argument-rules.js";
import { parameterAt } from "./callees.js";
import type { Classifier } from "./classifier.js";
import { isView } from "./container-effects.js";
import { type DirectEffect, EXAMINED, type Effect, effectOfRules, failsOnAnyUse, isCallable } from "./effects.js";
import type { Kind } from "./kinds.js";
import { effectOfCalling, failsWholesale } from "./member-effects.js";
import { declaredHoldings, passingMode } from "./parameters.js";
import {
  AWAITED,
  ELEMENT,
  ENTRY,
  LOCK,
  PAYLOAD,
  type Path,
  afterAwait,
  fitsPath,
  isElement,
  promised,
} from "./paths.js";
import { jointly } from "./rulebook.js";
import { argumentsOf, calleeOf, lastNameOf } from "./syntax.js";
import { hasTag } from "./tags.js";
import { isCancelled, scheduleOf } from "./timing.js";

/** Each source of knowledge is asked in turn, from the most specific to none at all. */
export function effectOfPassing(classifier: Classifier, kind: Kind, argument: Argument): Effect {
  if (kind.discipline === "mustUse") return EXAMINED;
  const fails = failsOnAnyUse(kind, argument.inside);
  return (
    byContract(classifier, kind, argument) ??
    byAnnotation(classifier, kind, argument) ??
    byStandardLibrary(classifier, kind, argument, fails) ??
    byParameterType(classifier, kind, argument) ??
    byBody(classifier, argument, fails) ??
    bySchedule(classifier, kind, argument) ??
    byOwnPackage(classifier, kind, argument) ?? { fate: "unknown", fails }
  );
}

function byContract(classifier: Classifier, { rulebook }: Kind, argument: Argument): DirectEffect | undefined {
  if (!rulebook) return undefined;
  const { call, index, inside } = argument;
  const effect = effectOfRules(rulesForArgument(classifier, rulebook, argument), call);
  const { views } = rulebook.contract;
  const makesView = views && ts.isNewExpression(call) && index === 0 && inside.length === 0;
  return makesView && isView(classifier, rulebook, call)
    ? { fate: "kept", fails: true, result: [views.property] }
    : effect;
}

function byAnnotation(classifier: Classifier, kind: Kind, { call, index, inside }: Argument): DirectEffect | undefined {
  const mode = passingMode(classifier, classifier.callees.parametersAt(call, index));
  if (!mode) return undefined;
  const mayBeConsumed = hasTag(classifier.callees.documentationOf(call), "afterConsume");
  if (mode === "consumes") return { fate: "consumed", fails: !mayBeConsumed };
  return { fate: "kept", fails: !mayBeConsumed && failsOnAnyUse(kind, inside), cannotLose: mayBeConsumed };
}

function byStandardLibrary(
  classifier: Classifier,
  kind: Kind,
  { call, index, inside }: Argument,
  fails: boolean,
): DirectEffect | undefined {
  const { callees, rulebooks } = classifier;
  const lent: DirectEffect = { fate: "kept", fails };
  if (callees.onlyLooks(call)) return lent;
  if (callees.plays(call, "append")) return { fate: "stored", fails, collects: ELEMENT };
  if (callees.plays(call, "insert")) return { fate: "stored", fails, collects: ENTRY };
  if (callees.plays(call, "assign") && index > 0)
    return inside.length === 0 && !kind.rulebook ? { ...lent, copies: true } : { fate: "escaped", fails };
  if (index > 0) return undefined;

  if (callees.plays(call, "clone")) return { ...lent, copies: inside.length === 0 };
  if (callees.plays(call, "adopt")) return { fate: "escaped", fails, result: inside };
  if (callees.plays(call, "identity") || callees.plays(call, "assign")) return { ...lent, result: inside };
  if (callees.plays(call, "resolve"))
    return { ...lent, result: promised(inside), cannotLose: true, takesOut: inside[0] === AWAITED };
  const [element, ...rest] = inside;
  if (callees.plays(call, "resolveAll") && element !== undefined && isElement(element)) {
    return { ...lent, result: [AWAITED, element, ...afterAwait(rest)], takesOut: rest[0] === AWAITED };
  }
  if (callees.lookUp(call, jointly(rulebooks).succeed).length === 0) return undefined;
  const isThenable = callees.resultTypeOf(call).getProperty("then") !== undefined;
  return { ...lent, cannotLose: true, result: [...(isThenable ? [AWAITED] : []), PAYLOAD, ...inside] };
}

/** A parameter of a declared type, or of a container of one, takes ownership. */
function byParameterType(
  classifier: Classifier,
  kind: Kind,
  { call, index, inside }: Argument,
): DirectEffect | undefined {
  if (kind.rulebook) return undefined;
  const takesOwnership = classifier.callees
    .parametersAt(call, index)
    .some((parameter) =>
      declaredHoldings(classifier, parameter).some(
        (holding) => !holding.kind.rulebook && fitsPath(pathIn(parameter, inside), holding.path),
      ),
    );
  return takesOwnership ? { fate: "moved", fails: true } : undefined;
}

function byBody({ callees }: Classifier, { call, index, inside }: Argument, fails: boolean): Effect | undefined {
  const body = callees.bodyOf(call);
  if (!body || argumentsOf(call).slice(0, index).some(ts.isSpreadElement)) return undefined;
  const parameter = parameterAt(body, index);
  const input = parameter?.dotDotDotToken ? Math.min(index, body.parameters.length - 1) : index;
  return { body, input, path: parameter ? pathIn(parameter, inside) : inside, fails };
}

/** A function value that is passed on is passed to be called. */
function bySchedule(classifier: Classifier, kind: Kind, { call, index, inside }: Argument): DirectEffect | undefined {
  if (!isCallable(kind) || inside.includes(LOCK)) return undefined;
  const called = effectOfCalling(kind, call);
  const isTimed = inside.length === 0 && index === 0 && !kind.rulebook && classifier.callees.plays(call, "runOnTimer");
  if (isTimed && !isCancelled(call, index)) return { ...called, fate: "deferred" };
  switch (inside.length === 0 ? scheduleOf(classifier, call, index) : undefined) {
    case "atOnce":
      return called;
    case "forEach":
    case "repeatedly":
      return { ...called, repeats: true };
    case "untilFound":
    case "later":
    case undefined:
      return { fate: "escaped", fails: failsOnAnyUse(kind, inside) };
  }
}

function byOwnPackage(
  { callees }: Classifier,
  { rulebook }: Kind,
  { call, inside }: Argument,
): DirectEffect | undefined {
  const isPlain = inside.length === 0 || (inside.length === 1 && /^\w/.test(inside[0] ?? ""));
  if (!rulebook || rulebook.contract.typesWithMember || !isPlain || !callees.isDeclaredIn(call, rulebook.homes))
    return undefined;
  return { fate: "kept", fails: failsWholesale(rulebook, "packageFunctions", lastNameOf(calleeOf(call)) ?? "") };
}

function pathIn(parameter: ts.ParameterDeclaration, inside: Path): Path {
  return parameter.dotDotDotToken ? [ELEMENT, ...inside] : inside;
}
