/** What is particular to Results: which can lose an error, and which paths are already failing. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Wrapper } from "../contracts/format.js";
import { ignoredCallbackTypes, resultNames } from "../contracts/results.js";
import { conventions } from "../contracts/standard-library.js";
import type { Assume, Edge } from "../ir/graph.js";
import { AWAITED, type Path } from "../ir/paths.js";
import type { Allocation } from "../protocols/allocation.js";
import type { Context } from "../protocols/context.js";
import { CONSUME_REPEATABLY, type Effects, inResult } from "../protocols/effects.js";
import { type Holding, isVariant } from "../protocols/holdings.js";
import type { Protocol } from "../protocols/protocol.js";
import { isFailureShape } from "../protocols/result-shapes.js";
import { jointly } from "../protocols/terms.js";
import { type Check, constantOf, truthinessFrom } from "../typescript/constants.js";
import { accessOf, callOf } from "../typescript/mentions.js";
import { wordOf } from "../typescript/probes.js";
import { chainLinkAt } from "../typescript/promises.js";
import { isConstant } from "../typescript/scope.js";
import { named } from "../typescript/specifiers.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  callTaking,
  calleeOf,
  isAccess,
  isAwaited,
  isCall,
  isFunctionLiteral,
  isIgnored,
  isTested,
  lastNameOf,
  memberOf,
  nameOf,
  receiverOf,
  unitOf,
  unwrapAwait,
  wrapped,
} from "../typescript/syntax.js";
import { isThenableType } from "../typescript/types.js";
import { functionBehind, returnsNothing } from "./error-handlers.js";
import { hasFailureToLose } from "./own-results.js";
import { canFail, mayHoldUnseenError, mayReturnUnseenError } from "./unseen-errors.js";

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
  return canFail(context, holding) && !isPlaceholder && mayHoldUnseenError(context, call);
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
    if (!lost || !isIgnoredCallback(context, callback)) return [];
    const code = lost.protocol.terms.contract.wrapper && functionBehind(context, callback);
    return !code || mayReturnUnseenError(context, code) ? { protocol: lost.protocol, callback } : [];
  });
}

function isIgnoredCallback(context: Context, callback: ts.Expression): boolean {
  const { checker, declarations, matcher } = context;
  const call = callTaking(callback);
  if (call && lastNameOf(calleeOf(call)) === "forEach") return true;
  if (call && isMapping(context, call)) return isValueIgnored(context, call);
  const expected = checker.getContextualType(callback);
  const isListed = (type: ts.Type): boolean =>
    matcher.matches(declarations.lineageOf(type).map(named), ignoredCallbackTypes);
  return (
    expected !== undefined &&
    (returnsNothing(context, expected, ts.TypeFlags.Void) || tsutils.unionConstituents(expected).some(isListed))
  );
}

/** Whether `call` is a Result's `map`, which makes a Result that its callback returns the value of another. */
export function isMapping(context: Context, call: Call): boolean {
  const name = lastNameOf(calleeOf(call)) ?? "";
  const receiver = resultNames.map.has(name) ? receiverOf(call) : undefined;
  return receiver !== undefined && (wrapperAt(context, receiver)?.errorKeptBy?.includes(name) ?? false);
}

export function wrapperAt({ holdings, types }: Context, expression: ts.Node): Wrapper | undefined {
  return holdings.protocolOf(types.of(expression))?.terms.contract.wrapper;
}

/** Whether nothing gets at the value of `result`, whatever becomes of its error. */
function isValueIgnored(context: Context, result: ts.Node): boolean {
  const { callees, scopes } = context;
  const { parent } = wrapped(result);
  if (ts.isAwaitExpression(parent)) return isValueIgnored(context, parent);
  if (ts.isExpressionStatement(parent)) return true;
  if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) return isResultIgnored(context, unitOf(result));
  if (isConstant(parent) && ts.isIdentifier(parent.name) && !ts.isSourceFile(unitOf(parent)))
    return scopes.mentionsOf(parent).every((mention) => mention.pos > parent.pos && isValueIgnored(context, mention));

  const access = accessOf(result);
  const name = (access && memberOf(access)) ?? "";
  const {
    successTests = [],
    failureTests = [],
    errorSeenBy = [],
    errorMappedBy = [],
  } = wrapperAt(context, result) ?? {};
  if ([...successTests, ...failureTests, resultNames.error].includes(name)) return true;
  const call = access && callOf(access);
  const [callback] = call ? argumentsOf(call) : [];
  if (!call || !callback) return false;
  if (errorSeenBy.includes(name) || errorMappedBy.includes(name)) return isValueIgnored(context, call);
  const takesValue = resultNames.map.has(name) || resultNames.chain.has(name) || name === resultNames.match;
  const code = takesValue ? callees.functionAt(callback) : undefined;
  return code?.parameters.length === 0;
}

/** The Result that `call` gives, where only its shape says that it is one. */
export function resultsByShape(context: Context, call: Call): Allocation[] {
  const { callees, checker, holdings, protocols, types } = context;
  if (!context.inference || ts.isNewExpression(call) || callees.signaturesOf(call).length === 0) return [];
  const type = callees.resultTypeOf(call);
  // A query builder is thenable too, and runs only once it is awaited.
  const promised = types.promisedBy(type) ?? (isAwaited(call) && isThenableType(type) && checker.getAwaitedType(type));
  const protocol = protocols.ofShape(promised || type);
  if (!protocol || holdings.protocolOf(promised || type) || chainLinkAt(call)) return [];
  const path = promised ? [AWAITED] : [];
  return isHandedBack(context, call) || !hasFailureToLose(context, call) ? [] : [{ protocol, path }];
}

/** Whether generic code, such as `cache.get(key)`, only passes on a Result that it kept or was given. */
function isHandedBack({ callees, checker, types }: Context, call: Call): boolean {
  const declaration = callees.declarationOf(call);
  const declared = declaration && checker.getSignatureFromDeclaration(declaration)?.getReturnType();
  if (!declared) return false;
  const parts = tsutils.unionConstituents(types.promisedBy(declared) ?? declared);
  const isGeneric = parts.some((part) => tsutils.isTypeFlagSet(part, ts.TypeFlags.Instantiable));
  return isGeneric && !argumentsOf(call).some((argument) => callees.functionAt(argument));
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
  if (context.inference && isFailureShape(context, type)) return true;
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

/** `if (result.isOk)` and `result.unwrap;` name a method and do not call it, so they examine nothing. */
export function effectsOfReading(
  context: Context,
  protocol: Protocol,
  member: string | undefined,
  site: ts.Node,
): Effects {
  const isIdle = ts.isExpression(site) && (isTested(site) || isIgnored(site));
  const isMethod = isIdle && protocol.terms.contract.wrapper && context.types.of(site).getCallSignatures().length > 0;
  const isValue =
    member !== undefined && protocol.terms.contract.wrapper?.unwrappedBy?.includes(member) && isTested(site);
  return isMethod && !isValue ? [] : effectsOfExamining(protocol, member);
}

/** Whether reading, comparing or testing the value itself is a use. A wrapper has to be told from its other variant. */
export function isUsedByReading({ usage, terms }: Protocol): boolean {
  return usage === "atLeastOnce" && !terms.contract.wrapper;
}

function resultProtocolOf({ holdings, inference, protocols }: Context, type: ts.Type): Protocol | undefined {
  const protocol = holdings.protocolOf(type) ?? (inference ? protocols.ofShape(type) : undefined);
  return protocol?.usage === "atLeastOnce" ? protocol : undefined;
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
      ? showsFailure(protocol.terms.contract.wrapper, test.member, test.check, outcome)
      : showsFailure(wrapper, wordOf(test.probe) ?? "", { kind: "truthy" }, outcome);
  });
}

/** A Result owes nothing on a path that is already failing. */
export function isFailing(context: Context, { jump, to: { operation } }: Edge): boolean {
  if (jump && !["return", "end", "break", "continue"].includes(jump.kind)) return true;
  if (operation.kind === "assume") return findsFailure(context, operation);
  return operation.kind === "return" && isFailure(context, operation.value) && !isLostFailure(context, operation.value);
}

/** An `err(…)` that is returned to a caller that ignores it fails nothing. */
function isLostFailure(context: Context, returned: ts.Expression): boolean {
  const value = unwrapAwait(returned);
  const isMade = isCall(value) && context.callees.lookUp(value, jointly(context.contracts).fail).length > 0;
  return isMade && isResultIgnored(context, unitOf(returned));
}
