/** What counts as using a Result. */
import ts from "typescript";
import type { Wrapper } from "../contracts/format.js";
import { resultNames } from "../contracts/results.js";
import { isIgnored } from "../host/awaits.js";
import { type Call, calleeOf, isTested, lastNameOf, receiverOf } from "../host/syntax.js";
import type { Context } from "../protocols/context.js";
import { CONSUME_REPEATABLY, type Effects, inResult } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";

/** Whether `call` is a Result's `map`, which makes a Result that its callback returns the value of another. */
export function isMapping(context: Context, call: Call): boolean {
  const name = lastNameOf(calleeOf(call)) ?? "";
  const receiver = resultNames.map.has(name) ? receiverOf(call) : undefined;
  return receiver !== undefined && (wrapperAt(context, receiver)?.errorKeptBy?.includes(name) ?? false);
}

export function wrapperAt({ tracked, types }: Context, expression: ts.Node): Wrapper | undefined {
  return tracked.protocolOf(types.of(expression))?.compiled.contract.wrapper;
}

/** Any look at a Result is the use that it needs, but for a member that is the same Result in another form. */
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

/** Whether reading, comparing or testing the value itself is a use. A wrapper has to be told from its other variant. */
export function isUsedByReading({ usage, compiled }: Protocol): boolean {
  return usage === "atLeastOnce" && !compiled.contract.wrapper;
}
