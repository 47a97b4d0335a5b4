/**
 * Which paths already report a failure. A Result that is dropped on one is no fault, since the function fails anyway.
 */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Wrapper } from "../contracts/format.js";
import { conventions } from "../contracts/standard-library.js";
import { unwrapAwait } from "../host/awaits.js";
import { type Check, constantOfProperty, truthinessFrom } from "../host/constants.js";
import { wordOf } from "../host/probes.js";
import { argumentsOf, enclosingFunction, isCall, nameOf, nameOfCallee, receiverOf } from "../host/syntax.js";
import type { Assume, Edge } from "../ir/graph.js";
import { type Context, contractsWith } from "../protocols/context.js";
import type { Protocol } from "../protocols/protocol.js";
import { isFailureShape } from "../protocols/result-shapes.js";
import { type TrackedPath, isVariant } from "../protocols/tracked-paths.js";
import { isResultIgnored } from "./ignored-results.js";
import { wrapperAt } from "./results.js";

/** Whether `edge` is on such a path: it throws, finds a Result to be an error, or returns a failure. */
export function isFailing(context: Context, { jump, to: { operation } }: Edge): boolean {
  if (jump && !["return", "end", "break", "continue"].includes(jump.kind)) return true;
  if (operation.kind === "assume") return findsFailure(context, operation);
  return (
    operation.kind === "return" && reportsFailure(context, operation.value) && !isLostFailure(context, operation.value)
  );
}

/** Whether this branch is taken because a Result has been found to be an error. */
function findsFailure(context: Context, { tests, outcome }: Assume): boolean {
  return tests.some((test) => {
    if (test.kind !== "member" && test.kind !== "probe") return false;
    // In `result.isErrAnd(isTimeout)` it is the receiver that is tested, and in `isErr(result)` the argument.
    const receiver = test.kind === "probe" && test.probe.kind === "call" ? receiverOf(test.probe.call) : undefined;
    const wrapper = receiver && wrapperAt(context, receiver);
    const protocol = resultProtocolOf(context, context.types.of(wrapper ? receiver : test.subject.site));
    if (!protocol) return false;
    return test.kind === "member"
      ? showsFailure(protocol.compiled.contract.wrapper, test.member, test.check, outcome)
      : showsFailure(wrapper, wordOf(test.probe) ?? "", { kind: "truthy" }, outcome);
  });
}

function resultProtocolOf({ tracked, inference, protocols }: Context, type: ts.Type): Protocol | undefined {
  const protocol = tracked.protocolOf(type) ?? (inference ? protocols.ofShape(type) : undefined);
  return protocol?.usage === "atLeastOnce" ? protocol : undefined;
}

/** Whether `returned` is an `err(…)` that the caller ignores, so that it reports nothing. */
function isLostFailure(context: Context, returned: ts.Expression): boolean {
  const value = unwrapAwait(returned);
  const isMade = isCall(value) && contractsWith(context, value, "fail").length > 0;
  return isMade && isResultIgnored(context, enclosingFunction(returned));
}

/** Whether returning `expression` reports a failure. */
function reportsFailure(context: Context, expression: ts.Expression): boolean {
  const { callees, tracked, types } = context;
  const value = unwrapAwait(expression);
  if (ts.isObjectLiteralExpression(value)) return value.properties.some((property) => marksFailure(context, property));
  if (isCall(value)) {
    if (callees.hasRole(value, "reject") || contractsWith(context, value, "fail").length > 0) return true;
    const [wrapped] = argumentsOf(value);
    if (wrapped && callees.hasRole(value, "resolve")) return reportsFailure(context, wrapped);
    if (conventions.failureFunction.test(nameOfCallee(value))) return true;
  }
  const type = types.exactAt(value);
  const results = tracked.of(type).filter(({ protocol }) => protocol.usage === "atLeastOnce");
  if (context.inference && isFailureShape(context, type)) return true;
  if (results.length === 0) return ["name", "message", "stack"].every((name) => types.memberOf(type, name));
  return results.every(
    (result) => isVariant(result.type, result.protocol, "failureTypes") || hasNoValue(context, result),
  );
}

function hasNoValue({ types }: Context, { type }: TrackedPath): boolean {
  const [value, error] = types.argumentsOf(type);
  return value !== undefined && error !== undefined && tsutils.isTypeFlagSet(value, ts.TypeFlags.Never);
}

function marksFailure(context: Context, property: ts.ObjectLiteralElementLike): boolean {
  const known = constantOfProperty(context, property);
  const check: Check = known ? { kind: "equals", value: known.value } : { kind: "truthy" };
  return showsFailure(undefined, nameOf(property) ?? "", check, true) === true;
}

/** Whether a test of `member` with this outcome has found a Result to be a failure. Nothing if it does not tell. */
export function showsFailure(
  wrapper: Wrapper | undefined,
  member: string,
  check: Check,
  outcome: boolean,
): boolean | undefined {
  const meansFailure = (name: string): boolean | undefined => {
    if (wrapper?.failureTests?.includes(name) ?? conventions.failureMember.test(name)) return true;
    return (wrapper?.successTests?.includes(name) ?? conventions.successMember.test(name)) ? false : undefined;
  };
  if (check.kind === "equals" && typeof check.value === "string") {
    const isFailureTag = conventions.failureMember.test(check.value);
    return isFailureTag || conventions.successMember.test(check.value) ? isFailureTag === outcome : undefined;
  }
  const polarity = meansFailure(member);
  const truth = truthinessFrom(check, outcome) ?? !outcome;
  return polarity === undefined ? undefined : polarity === truth;
}
