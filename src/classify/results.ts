/** What is particular to Results: which can lose an error, and which paths are already failing. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Wrapper } from "../contracts/format.js";
import { conventions } from "../contracts/standard-library.js";
import type { Classifier } from "./classifier.js";
import { type Check, constantOf, truthinessFrom } from "./constants.js";
import { type Holding, isVariant } from "./holdings.js";
import type { Kind } from "./kinds.js";
import { jointly } from "./rulebook.js";
import { isConstant } from "./scope.js";
import { tracksByType } from "./screen/making-sites.js";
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
} from "./syntax.js";

/** Whether `call` is `ok(…)` or `err(…)` as a statement, which is nearly always a missing `return`. */
export function isBareConstruction({ callees }: Classifier, call: Call, { kind }: Holding): boolean {
  const { succeed = [], fail = [] } = kind.rulebook ?? {};
  return isIgnored(call) && (callees.matches(call, succeed) || callees.matches(call, fail));
}

export function hasErrorToLose(classifier: Classifier, call: Call, holding: Holding): boolean {
  const { rulebook } = holding.kind;
  if (!rulebook?.contract.wrapper) return true;
  // `let last = err("not tried")` is there to be overwritten.
  const isPlaceholder =
    ts.isVariableDeclaration(call.parent) &&
    !isConstant(call.parent) &&
    classifier.callees.matches(call, rulebook.fail);
  return canFail(classifier, holding) && !isPlaceholder && !isErrorSeen(classifier, call, rulebook.contract.wrapper);
}

function canFail({ holdings }: Classifier, { kind, type }: Holding): boolean {
  const error = kind.rulebook?.contract.wrapper && holdings.typeArgumentsOf(type).at(-1);
  return !isVariant(type, kind, "successTypes") && !(error && tsutils.isTypeFlagSet(error, ts.TypeFlags.Never));
}

function isErrorSeen(classifier: Classifier, call: Call, wrapper: Wrapper): boolean {
  const { errorSeenBy = [], errorMappedBy = [], errorKeptBy = [] } = wrapper;
  for (let link: ts.Expression = call; isCall(link);) {
    const name = lastNameOf(calleeOf(link)) ?? "";
    const [handler] = argumentsOf(link);
    if (errorSeenBy.includes(name)) return true;
    if (
      errorMappedBy.includes(name) &&
      handler &&
      returnsNothing(classifier, classifier.checker.getTypeAtLocation(handler))
    )
      return true;
    const receiver: ts.Expression | undefined = receiverOf(link);
    if (!receiver || !(errorKeptBy.includes(name) || errorMappedBy.includes(name))) return false;
    const earlier = unwrapAwait(classifier.scopes.definitionOf(receiver));
    if (earlier.end >= link.end) return false;
    link = earlier;
  }
  return false;
}

function returnsNothing({ holdings }: Classifier, callback: ts.Type, flags = ts.TypeFlags.VoidLike): boolean {
  const signatures = callback.getNonNullableType().getCallSignatures();
  return (
    signatures.length > 0 &&
    signatures.every((signature) =>
      tsutils
        .unionConstituents(signature.getReturnType())
        .every((part) => tsutils.isTypeFlagSet(holdings.promisedType(part) ?? part, flags)),
    )
  );
}

/** Whether `unit` is a callback whose caller is known to ignore what it returns. */
export function isResultIgnored(classifier: Classifier, unit: Unit): boolean {
  return isFunctionLiteral(unit) && isIgnoredCallback(classifier, unit);
}

/** The functions that `call` is given by name and whose Results it is known to ignore, as in `items.forEach(save)`. */
export function resultsIgnoredBy(classifier: Classifier, call: Call): { kind: Kind; callback: ts.Expression }[] {
  const { holdings, types } = classifier;
  return (tracksByType(classifier, call) ? argumentsOf(call) : []).flatMap((callback) => {
    const [signature] = ts.isIdentifier(callback) || isAccess(callback) ? types.of(callback).getCallSignatures() : [];
    const results = signature ? holdings.of(signature.getReturnType()) : [];
    const lost = results.find((holding) => holding.kind.discipline === "mustUse" && canFail(classifier, holding));
    return lost && isIgnoredCallback(classifier, callback) ? { kind: lost.kind, callback } : [];
  });
}

function isIgnoredCallback(classifier: Classifier, callback: ts.Expression): boolean {
  const expected = classifier.checker.getContextualType(callback);
  const call = callTaking(callback);
  const ignores = expected !== undefined && returnsNothing(classifier, expected, ts.TypeFlags.Void);
  return ignores || (call !== undefined && lastNameOf(calleeOf(call)) === "forEach");
}

/** Whether returning `expression` reports a failure. */
export function isFailure(classifier: Classifier, expression: ts.Expression): boolean {
  const { checker, callees, holdings, rulebooks } = classifier;
  const value = unwrapAwait(expression);
  if (ts.isObjectLiteralExpression(value))
    return value.properties.some((property) => marksFailure(classifier, property));
  if (isCall(value)) {
    if (callees.plays(value, "reject") || callees.lookUp(value, jointly(rulebooks).fail).length > 0) return true;
    const [wrapped] = argumentsOf(value);
    if (wrapped && callees.plays(value, "resolve")) return isFailure(classifier, wrapped);
    if (conventions.failureFunction.test(lastNameOf(calleeOf(value)) ?? "")) return true;
  }
  const type = checker.getTypeAtLocation(value);
  const results = holdings.of(type).filter(({ kind }) => kind.discipline === "mustUse");
  if (results.length === 0) return ["name", "message", "stack"].every((name) => type.getProperty(name));
  return results.every(
    (result) => isVariant(result.type, result.kind, "failureTypes") || hasNoValue(classifier, result),
  );
}

function hasNoValue({ holdings }: Classifier, { type }: Holding): boolean {
  const [value, error] = holdings.typeArgumentsOf(type);
  return value !== undefined && error !== undefined && tsutils.isTypeFlagSet(value, ts.TypeFlags.Never);
}

function marksFailure(classifier: Classifier, property: ts.ObjectLiteralElementLike): boolean {
  const known = ts.isPropertyAssignment(property) ? constantOf(classifier, property.initializer) : undefined;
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
