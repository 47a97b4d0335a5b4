/** Follows a tracked value that is the value of a Result through that Result's own methods. */
import ts from "typescript";
import { resultNames } from "../contracts/results.js";
import { conventions } from "../contracts/standard-library.js";
import { AWAITED, PAYLOAD, type Path, afterAwait } from "../ir/paths.js";
import type { Factory } from "../protocols/allocation.js";
import type { Context } from "../protocols/context.js";
import { type Effects, takenOutTo } from "../protocols/effects.js";
import { implementationOf } from "../host/callees.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  calleeOf,
  lastNameOf,
  nameOf,
  receiverOf,
  unwrap,
} from "../host/syntax.js";
import { isMapping, wrapperAt } from "./results.js";

/** What `container.member(…)` does to the value, if the container is a Result and the method is one that is known. */
export function effectsOfResultMethod(
  context: Context,
  { container, inside, member = "" }: { container: ts.Node; inside: Path; member: string | undefined },
  call: Call,
): Effects | undefined {
  const [step, ...path] = afterAwait(inside);
  if (step !== PAYLOAD) return undefined;
  if (keepsValue(context, container, member)) return takenOutTo(inside);
  const body = valueCallbackOf(context, call);
  if (!body) return undefined;
  return body.parameters.length === 0 ? [] : [{ kind: "call", body, input: 0, path, isCallback: true }];
}

/** Whether a method of `result` concerns only its error, and so gives a Result with the same value. */
export function keepsValue(context: Context, result: ts.Node, member: string): boolean {
  const { errorSeenBy = [], errorMappedBy = [] } = wrapperAt(context, result) ?? {};
  return errorSeenBy.includes(member) || errorMappedBy.includes(member);
}

/** The callback that makes what `call` has at `path`, and where its own result has that. */
export function factoryOfValue(context: Context, call: Call, path: Path): Omit<Factory, "presumedFresh"> | undefined {
  const body = valueCallbackOf(context, call);
  if (!body || !isMapping(context, call)) return body && { body, path };
  const [step, ...rest] = afterAwait(path);
  return step === PAYLOAD ? { body, path: rest } : undefined;
}

/** What `fromPromise(promise)` does to the value at `inside` its first argument. */
export function effectsOfWrappingPromise(context: Context, call: Call, inside: Path): Effects | undefined {
  const wraps = inside[0] === AWAITED && resultNames.fromPromise.has(lastNameOf(calleeOf(call)) ?? "");
  return wraps && wrapperAt(context, call) ? takenOutTo([AWAITED, PAYLOAD, ...afterAwait(inside)]) : undefined;
}

/** The function that a Result's `map`, `andThen` or `match` gives the value to. */
function valueCallbackOf(context: Context, call: Call): FunctionNode | undefined {
  const name = lastNameOf(calleeOf(call)) ?? "";
  const [first] = argumentsOf(call).map(unwrap);
  const receiver = receiverOf(call);
  const takesValue = isMapping(context, call) || resultNames.chain.has(name) || name === resultNames.match;
  if (!first || !receiver || !takesValue || !wrapperAt(context, receiver)) return undefined;
  if (!ts.isObjectLiteralExpression(first)) return context.callees.functionAt(first);
  const arm = first.properties.find((property) => conventions.successMember.test(nameOf(property) ?? ""));
  return arm && implementationOf(arm);
}
