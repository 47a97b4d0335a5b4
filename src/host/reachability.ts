/** Which paths the types show cannot be taken. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { unwrapAwait } from "./awaits.js";
import type { Project } from "./project.js";
import { type Call, argumentsOf, isCall, isFunction, isFunctionLiteral } from "./syntax.js";
import { isThenableType } from "./types.js";

/**
 * How a call ends.
 * - `returns`: it returns or throws.
 * - `harmless`: it always returns.
 * - `throws`: it always throws.
 * - `halts`: nothing after it runs, because it ends the process or the types show that it is never reached.
 */
type Completion = "returns" | "harmless" | "throws" | "halts";

const isNever = (type: ts.Type): boolean => tsutils.isTypeFlagSet(type, ts.TypeFlags.Never);

export function completionOf(project: Project, call: Call, isAwaited: boolean): Completion {
  const { types, callees } = project;
  if (callees.onlyLooks(call)) return "harmless";
  if (!neverReturns(project, call, isAwaited)) return "returns";
  const isUnreachable = argumentsOf(call).some((argument) => isNever(types.exactAt(argument)));
  return isUnreachable || callees.hasRole(call, "halt") ? "halts" : "throws";
}

/** How a promise's callback that is given by name ends. It `rejects` at times, if it gives a promise. */
export function completionOfCallback({ types }: Project, callback: ts.Expression): Completion | "rejects" {
  const results = types.resultsOf(types.presentAt(callback));
  if (results.length > 0 && results.every((result) => isNever(types.unwrapPromise(result)))) return "throws";
  return results.some(isThenableType) ? "rejects" : "returns";
}

function neverReturns({ callees, types }: Project, call: Call, isAwaited: boolean): boolean {
  if (ts.isNewExpression(call)) return false;
  if (callees.hasRole(call, "reject")) return isAwaited;
  const diverges = (type: ts.Type): boolean => isNever((isAwaited ? types.promisedBy(type) : undefined) ?? type);
  // Only a `never` that the callee itself promises counts: `[].pop()` gets one from inference, and returns.
  const promisesNever = (signature: ts.Signature): boolean => {
    const { declaration } = signature;
    if (!declaration?.type) return mayInferNever(declaration) && diverges(types.resultOf(signature));
    const written = ts.isTypeReferenceNode(declaration.type) ? declaration.type.typeArguments?.[0] : declaration.type;
    return written?.kind === ts.SyntaxKind.NeverKeyword && diverges(types.resultOf(signature));
  };
  const signatures = callees.signaturesOf(call);
  if (!signatures.some(promisesNever)) return false;
  return signatures.every(promisesNever) || diverges(callees.resultTypeOf(call));
}

/** Whether the inferred result of a function may be `never`. The syntax is asked first, since inferring is costly. */
function mayInferNever(declaration: ts.Node | undefined): boolean {
  if (!declaration || !isFunction(declaration) || !ts.isBlock(declaration.body)) return true;
  const last = declaration.body.statements.at(-1);
  if (!last || !ts.isReturnStatement(last)) return isFunctionLiteral(declaration);
  return last.expression !== undefined && isCall(unwrapAwait(last.expression));
}

/** Whether the type of `subject` leaves it no value but those of `candidates`. */
export function isExhaustedBy(
  { types }: Project,
  subject: ts.Expression,
  candidates: readonly ts.Expression[],
): boolean {
  // Narrowing costs the square of a chain of tests, and never runs out of strings or numbers.
  if (tsutils.isTypeFlagSet(types.of(subject), ts.TypeFlags.String | ts.TypeFlags.Number)) return false;
  const partsOf = (expression: ts.Expression): readonly ts.Type[] => types.alternativesOf(types.exactAt(expression));
  // A literal's type is a distinct object where it is written, so unit types compare by their names.
  const keyOf = (type: ts.Type): string | undefined =>
    tsutils.isTypeFlagSet(type, ts.TypeFlags.Unit) ? types.nameOf(type) : undefined;
  const keys = partsOf(subject).map(keyOf);
  if (keys.includes(undefined)) return false;
  const covered = new Set(candidates.map(partsOf).flatMap((parts) => (parts.length === 1 ? parts.map(keyOf) : [])));
  return keys.every((key) => covered.has(key));
}
