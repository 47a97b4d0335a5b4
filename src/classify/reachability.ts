/** Which paths the types show cannot be taken. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Classifier } from "./classifier.js";
import { type Call, argumentsOf, isAwaited } from "./syntax.js";

/** A call `returns` or throws; is `harmless` and only returns; always `throws`; or `halts`, ending no real path. */
export type Completion = "returns" | "harmless" | "throws" | "halts";

const isNever = (type: ts.Type): boolean => tsutils.isTypeFlagSet(type, ts.TypeFlags.Never);

export function completionOf(classifier: Classifier, call: Call): Completion {
  const { checker, callees } = classifier;
  if (callees.onlyLooks(call)) return "harmless";
  if (!neverReturns(classifier, call)) return "returns";
  const isUnreachable = argumentsOf(call).some((argument) => isNever(checker.getTypeAtLocation(argument)));
  return isUnreachable || callees.plays(call, "halt") ? "halts" : "throws";
}

function neverReturns({ callees, holdings }: Classifier, call: Call): boolean {
  if (ts.isNewExpression(call)) return false;
  if (callees.plays(call, "reject")) return isAwaited(call);
  const diverges = (type: ts.Type): boolean =>
    isNever((isAwaited(call) ? holdings.promisedType(type) : undefined) ?? type);
  // Only a `never` that the callee itself promises counts: `[].pop()` gets one from inference, and returns.
  const promisesNever = (signature: ts.Signature): boolean => {
    const { declaration } = signature;
    if (!declaration?.type) return diverges(signature.getReturnType());
    const written = ts.isTypeReferenceNode(declaration.type) ? declaration.type.typeArguments?.[0] : declaration.type;
    return written?.kind === ts.SyntaxKind.NeverKeyword && diverges(signature.getReturnType());
  };
  const signatures = callees.signaturesOf(call);
  if (!signatures.some(promisesNever)) return false;
  return signatures.every(promisesNever) || diverges(callees.resultTypeOf(call));
}

/** Whether the type of `subject` leaves it no value but those of `candidates`. */
export function isExhaustedBy(
  { checker }: Classifier,
  subject: ts.Expression,
  candidates: readonly ts.Expression[],
): boolean {
  const partsOf = (expression: ts.Expression): ts.Type[] => {
    const type = checker.getTypeAtLocation(expression);
    return tsutils.unionConstituents(checker.getBaseConstraintOfType(type) ?? type);
  };
  // A literal's type is a distinct object where it is written, so unit types compare by their names.
  const keyOf = (type: ts.Type): string | undefined =>
    tsutils.isTypeFlagSet(type, ts.TypeFlags.Unit) ? checker.typeToString(type) : undefined;
  const keys = partsOf(subject).map(keyOf);
  if (keys.includes(undefined)) return false;
  const covered = new Set(candidates.map(partsOf).flatMap((parts) => (parts.length === 1 ? parts.map(keyOf) : [])));
  return keys.every((key) => covered.has(key));
}
