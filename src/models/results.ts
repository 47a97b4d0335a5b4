/** What the methods of a Result do: to the Result, which must be used, and to a tracked value inside it. */
import ts from "typescript";
import type { Wrapper } from "../contracts/format.js";
import { resultNames } from "../contracts/results.js";
import { conventions } from "../contracts/standard-library.js";
import { isIgnored } from "../host/awaits.js";
import { implementationOf } from "../host/callees.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  isTested,
  nameOf,
  nameOfCallee,
  receiverOf,
  unwrap,
} from "../host/syntax.js";
import { AWAITED, PAYLOAD, type Path, afterAwait } from "../ir/paths.js";
import type { Factory } from "../protocols/allocation.js";
import type { Context } from "../protocols/context.js";
import { CONSUME_REPEATABLY, type Effects, inResult, takenOutTo } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";

/** Whether `call` is a Result's `map`, which wraps whatever its callback returns, even another Result. */
export function isMapping(context: Context, call: Call): boolean {
  const name = nameOfCallee(call);
  const receiver = resultNames.map.has(name) ? receiverOf(call) : undefined;
  return receiver !== undefined && isListedAs(context, receiver, name, "errorKeptBy");
}

export function wrapperAt({ tracked, types }: Context, expression: ts.Node): Wrapper | undefined {
  return tracked.protocolOf(types.of(expression))?.compiled.contract.wrapper;
}

type MemberList = Exclude<keyof Wrapper, "succeed" | "fail">;

/** Whether `result` is a Result whose contract has `member` in one of these lists. */
export function isListedAs(context: Context, result: ts.Node, member: string, ...lists: MemberList[]): boolean {
  const wrapper = wrapperAt(context, result);
  return lists.some((list) => wrapper?.[list]?.includes(member));
}

/** Any member of a Result counts as using it, except one that gives the same Result in another form. */
export function effectsOfExamining({ compiled }: Protocol, member: string | undefined): Effects {
  const isForwarded = member !== undefined && compiled.contract.wrapper?.forwardedBy?.includes(member);
  return isForwarded ? [inResult([])] : [CONSUME_REPEATABLY];
}

/** `if (result.isOk)` and `result.unwrap;` name a method and do not call it, so they examine nothing. */
export function effectsOfReading(
  context: Context,
  protocol: Protocol,
  member: string | undefined,
  site: ts.Node,
): Effects {
  const isIdle = ts.isExpression(site) && (isTested(site) || isIgnored(site));
  const isMethod = isIdle && protocol.compiled.contract.wrapper && context.types.isCallable(context.types.of(site));
  const isValue =
    member !== undefined && protocol.compiled.contract.wrapper?.unwrappedBy?.includes(member) && isTested(site);
  return isMethod && !isValue ? [] : effectsOfExamining(protocol, member);
}

/** Whether reading, comparing or testing the value itself is a use. A Result has to be tested for success instead. */
export function isUsedByReading({ usage, compiled }: Protocol): boolean {
  return usage === "atLeastOnce" && !compiled.contract.wrapper;
}

/** What `container.member(…)` does to the value, if the container is a Result and the method is one that is known. */
export function effectsOfResultMethod(
  context: Context,
  { container, inside, member = "" }: { container: ts.Node; inside: Path; member: string | undefined },
  call: Call,
): Effects | undefined {
  const [step, ...path] = afterAwait(inside);
  if (step !== PAYLOAD) return undefined;
  // A method that concerns only the error gives a Result with the same value.
  if (isListedAs(context, container, member, "errorSeenBy", "errorMappedBy")) return takenOutTo(inside);
  const body = valueCallbackOf(context, call);
  if (!body) return undefined;
  return body.parameters.length === 0 ? [] : [{ kind: "call", body, input: 0, path, isCallback: true }];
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
  const wraps = inside[0] === AWAITED && resultNames.fromPromise.has(nameOfCallee(call));
  return wraps && wrapperAt(context, call) ? takenOutTo([AWAITED, PAYLOAD, ...afterAwait(inside)]) : undefined;
}

/** The function that a Result's `map`, `andThen` or `match` gives the value to. */
function valueCallbackOf(context: Context, call: Call): FunctionNode | undefined {
  const name = nameOfCallee(call);
  const [first] = argumentsOf(call).map(unwrap);
  const receiver = receiverOf(call);
  const takesValue = isMapping(context, call) || resultNames.chain.has(name) || name === resultNames.match;
  if (!first || !receiver || !takesValue || !wrapperAt(context, receiver)) return undefined;
  if (!ts.isObjectLiteralExpression(first)) return context.callees.functionAt(first);
  const arm = first.properties.find((property) => conventions.successMember.test(nameOf(property) ?? ""));
  return arm && implementationOf(arm);
}
