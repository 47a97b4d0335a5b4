/** What is particular to Results: which can lose an error, and which paths are already failing. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Wrapper } from "../contracts/format.js";
import { conventions } from "../contracts/standard-library.js";
import type { Assume, Edge } from "../ir/graph.js";
import type { Path } from "../ir/paths.js";
import type { Context } from "../protocols/context.js";
import { CONSUME_REPEATABLY, type Effects, inResult } from "../protocols/effects.js";
import { type Holding, isVariant } from "../protocols/holdings.js";
import type { Protocol } from "../protocols/protocol.js";
import { jointly } from "../protocols/terms.js";
import { type Check, constantOf, truthinessFrom } from "../typescript/constants.js";
import { wordOf } from "../typescript/probes.js";
import { isConstant } from "../typescript/scope.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  callTaking,
  calleeOf,
  isAccess,
  isCall,
  isFunctionLiteral,
  isIgnored,
  lastNameOf,
  nameOf,
  receiverOf,
  unwrapAwait,
} from "../typescript/syntax.js";

/** Whether the Result that `call` gives must be looked at. `isGeneric`: only a type argument makes it a Result. */
export function isOwedResult(context: Context, call: Call, holding: Holding, isGeneric: boolean): boolean {
  if (isBareConstruction(context, call, holding)) return true;
  return hasErrorToLose(context, call, holding) && !(isGeneric && isOldResult(context, call, holding.path));
}

/** Whether generic code hands back a Result that was looked up, or that the caller has under a name. */
function isOldResult({ checker, holdings }: Context, call: Call, path: Path): boolean {
  if (conventions.lookup.test(lastNameOf(calleeOf(call)) ?? "")) return true;
  const isNamedResult = (argument: ts.Expression): boolean =>
    !isCall(unwrapAwait(argument)) && holdings.protocolOf(checker.getTypeAtLocation(argument))?.usage === "atLeastOnce";
  return path.length === 0 && argumentsOf(call).some(isNamedResult);
}

/** Whether `call` is `ok(…)` or `err(…)` as a statement, which is nearly always a missing `return`. */
function isBareConstruction({ callees }: Context, call: Call, { protocol }: Holding): boolean {
  const { succeed, fail } = protocol.terms;
  return isIgnored(call) && (callees.matches(call, succeed) || callees.matches(call, fail));
}

function hasErrorToLose(context: Context, call: Call, holding: Holding): boolean {
  const { terms } = holding.protocol;
  if (!terms.contract.wrapper) return true;
  // `let last = err("not tried")` is there to be overwritten.
  const isPlaceholder =
    ts.isVariableDeclaration(call.parent) && !isConstant(call.parent) && context.callees.matches(call, terms.fail);
  return canFail(context, holding) && !isPlaceholder && !isErrorSeen(context, call, terms.contract.wrapper);
}

function canFail({ types }: Context, { protocol, type }: Holding): boolean {
  const error = protocol.terms.contract.wrapper && types.argumentsOf(type).at(-1);
  return !isVariant(type, protocol, "successTypes") && !(error && tsutils.isTypeFlagSet(error, ts.TypeFlags.Never));
}

function isErrorSeen(context: Context, call: Call, wrapper: Wrapper): boolean {
  const { errorSeenBy = [], errorMappedBy = [], errorKeptBy = [] } = wrapper;
  for (let link: ts.Expression = call; isCall(link);) {
    const name = lastNameOf(calleeOf(link)) ?? "";
    const [handler] = argumentsOf(link);
    if (errorSeenBy.includes(name)) return true;
    if (errorMappedBy.includes(name) && handler && returnsNothing(context, context.checker.getTypeAtLocation(handler)))
      return true;
    const receiver: ts.Expression | undefined = receiverOf(link);
    if (!receiver || !(errorKeptBy.includes(name) || errorMappedBy.includes(name))) return false;
    const earlier = unwrapAwait(context.scopes.definitionOf(receiver));
    if (earlier.end >= link.end) return false;
    link = earlier;
  }
  return false;
}

function returnsNothing({ types }: Context, callback: ts.Type, flags = ts.TypeFlags.VoidLike): boolean {
  const signatures = callback.getNonNullableType().getCallSignatures();
  return (
    signatures.length > 0 &&
    signatures.every((signature) =>
      tsutils
        .unionConstituents(signature.getReturnType())
        .every((part) => tsutils.isTypeFlagSet(types.promisedBy(part) ?? part, flags)),
    )
  );
}

/** Whether `unit` is a callback whose caller is known to ignore what it returns. */
export function isResultIgnored(context: Context, unit: Unit): boolean {
  return isFunctionLiteral(unit) && isIgnoredCallback(context, unit);
}

/** The functions that `call` is given by name and whose Results it is known to ignore, as in `items.forEach(save)`. */
export function resultsIgnoredBy(context: Context, call: Call): { protocol: Protocol; callback: ts.Expression }[] {
  const { holdings, types } = context;
  return argumentsOf(call).flatMap((callback) => {
    const [signature] = ts.isIdentifier(callback) || isAccess(callback) ? types.of(callback).getCallSignatures() : [];
    const results = signature ? holdings.of(signature.getReturnType()) : [];
    const lost = results.find((holding) => holding.protocol.usage === "atLeastOnce" && canFail(context, holding));
    return lost && isIgnoredCallback(context, callback) ? { protocol: lost.protocol, callback } : [];
  });
}

function isIgnoredCallback(context: Context, callback: ts.Expression): boolean {
  const expected = context.checker.getContextualType(callback);
  const call = callTaking(callback);
  const ignores = expected !== undefined && returnsNothing(context, expected, ts.TypeFlags.Void);
  return ignores || (call !== undefined && lastNameOf(calleeOf(call)) === "forEach");
}

/** Whether returning `expression` reports a failure. */
export function isFailure(context: Context, expression: ts.Expression): boolean {
  const { checker, callees, holdings, contracts } = context;
  const value = unwrapAwait(expression);
  if (ts.isObjectLiteralExpression(value)) return value.properties.some((property) => marksFailure(context, property));
  if (isCall(value)) {
    if (callees.plays(value, "reject") || callees.lookUp(value, jointly(contracts).fail).length > 0) return true;
    const [wrapped] = argumentsOf(value);
    if (wrapped && callees.plays(value, "resolve")) return isFailure(context, wrapped);
    if (conventions.failureFunction.test(lastNameOf(calleeOf(value)) ?? "")) return true;
  }
  const type = checker.getTypeAtLocation(value);
  const results = holdings.of(type).filter(({ protocol }) => protocol.usage === "atLeastOnce");
  if (results.length === 0) return ["name", "message", "stack"].every((name) => type.getProperty(name));
  return results.every(
    (result) => isVariant(result.type, result.protocol, "failureTypes") || hasNoValue(context, result),
  );
}

function hasNoValue({ types }: Context, { type }: Holding): boolean {
  const [value, error] = types.argumentsOf(type);
  return value !== undefined && error !== undefined && tsutils.isTypeFlagSet(value, ts.TypeFlags.Never);
}

function marksFailure(context: Context, property: ts.ObjectLiteralElementLike): boolean {
  const known = ts.isPropertyAssignment(property) ? constantOf(context, property.initializer) : undefined;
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

/** Any look at a Result is the use that it needs, but for a member that is the same Result in another form. */
export function effectsOfExamining({ terms }: Protocol, member: string | undefined): Effects {
  const isForwarded = member !== undefined && terms.contract.wrapper?.forwardedBy?.includes(member);
  return isForwarded ? [inResult([])] : [CONSUME_REPEATABLY];
}

/** Whether reading, comparing or testing the value itself is a use. A wrapper has to be told from its other variant. */
export function isUsedByReading({ usage, terms }: Protocol): boolean {
  return usage === "atLeastOnce" && !terms.contract.wrapper;
}

/** Whether this branch is taken because a Result has been found to be an error. */
function findsFailure({ types, holdings }: Context, { tests, outcome }: Assume): boolean {
  return tests.some((test) => {
    if (test.kind !== "member" && test.kind !== "probe") return false;
    const protocol = holdings.protocolOf(types.of(test.subject.site));
    if (protocol?.usage !== "atLeastOnce") return false;
    return test.kind === "member"
      ? showsFailure(protocol.terms.contract.wrapper, test.member, test.check, outcome)
      : showsFailure(undefined, wordOf(test.probe) ?? "", { kind: "truthy" }, outcome);
  });
}

/** A Result owes nothing on a path that is already failing. */
export function isFailing(context: Context, { jump, to: { operation } }: Edge): boolean {
  if (jump && !["return", "end", "break", "continue"].includes(jump.kind)) return true;
  if (operation.kind === "assume") return findsFailure(context, operation);
  return operation.kind === "return" && isFailure(context, operation.value);
}
