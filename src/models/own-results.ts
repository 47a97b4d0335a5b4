/**
 * Whether a Result that is known only by its shape has an error to lose. Nobody has asked for it to be checked, so it
 * is left alone wherever the code shows that dropping it does no harm.
 */
import ts from "typescript";
import { resultNames } from "../contracts/results.js";
import { conventions } from "../contracts/standard-library.js";
import { isIgnored, unwrapAwait } from "../host/awaits.js";
import { constantOf, passes } from "../host/constants.js";
import { catchAfter } from "../host/handlers.js";
import { accessOf, callOf } from "../host/mentions.js";
import { returnedExpressionsOf } from "../host/returns.js";
import { type Call, argumentsOf, calleeOf, isCall, isFunctionLiteral, lastNameOf, nameOf } from "../host/syntax.js";
import type { Context } from "../protocols/context.js";
import { FALSE_UNTIL_SHOWN } from "../query/facts.js";
import { query } from "../query/table.js";
import { isInDeadHandler } from "./exceptions.js";
import { isReturnedAfterLog } from "./unseen-errors.js";

export function hasFailureToLose(context: Context, call: Call): boolean {
  return !isFailureWaived(call) && mayBeUnloggedFailure(context, call);
}

/** An empty `catch` says that the call may fail for all that its caller cares. */
function isFailureWaived(call: Call): boolean {
  // Only directly: a `try` around much else may be there for something else.
  const code = isIgnored(call) || accessOf(call) ? catchAfter(call)?.code : undefined;
  const block = code && isFunctionLiteral(code) ? code.body : code;
  return block !== undefined && ts.isBlock(block) && block.statements.length === 0;
}

const mayBeUnloggedFailure = query((context: Context, result: ts.Expression): boolean => {
  const sources = sourcesOf(context, unwrapAwait(result));
  const isLost = (source: ts.Expression): boolean =>
    !isLoggedFailure(context, source) && mayBeUnloggedFailure(context, source) && !isInDeadHandler(context, source);
  return !sources || sources.some(isLost);
}, FALSE_UNTIL_SHOWN);

/** The expressions whose failure `value` may be. Nothing if it is one itself, or comes from code that cannot be seen. */
function sourcesOf(context: Context, value: ts.Expression): readonly ts.Expression[] | undefined {
  const { callees, scopes } = context;
  if (ts.isConditionalExpression(value)) return [value.whenTrue, value.whenFalse];
  if (ts.isObjectLiteralExpression(value))
    return value.properties.some((property) => mayGiveError(context, property)) ? undefined : [];
  if (!isCall(value)) {
    const definition = scopes.definitionOf(value);
    return definition === value ? undefined : [definition];
  }
  const [first] = argumentsOf(value);
  if (first && callees.hasRole(value, "resolve")) return [first];
  if (first && callees.hasRole(value, "runAtOnce")) return resolutionsOf(context, first);
  const body = callees.bodyOf(value);
  const results = body ? returnedExpressionsOf(body) : [];
  return results.length > 0 ? results : undefined;
}

function mayGiveError(context: Context, property: ts.ObjectLiteralElementLike): boolean {
  if (ts.isSpreadAssignment(property)) return true;
  const known = ts.isPropertyAssignment(property) ? constantOf(context, property.initializer) : undefined;
  return nameOf(property) === resultNames.error && !(known && passes(known.value, { kind: "nullish" }));
}

/** What an executor calls `resolve` with, unless it also passes it on. */
function resolutionsOf({ callees, scopes }: Context, executor: ts.Expression): ts.Expression[] | undefined {
  const resolve = callees.functionAt(executor)?.parameters[0];
  const calls = resolve ? scopes.usesOf(resolve).map(callOf) : [];
  return calls.length > 0 && calls.every((call) => call !== undefined) ? calls.flatMap(argumentsOf) : undefined;
}

/** `log(error); return fail(error)`, but not `log("saving"); return save()`. */
function isLoggedFailure(context: Context, source: ts.Expression): boolean {
  const value = unwrapAwait(source);
  const isAttempt = isCall(value) && !conventions.failureFunction.test(lastNameOf(calleeOf(value)) ?? "");
  return !isAttempt && isReturnedAfterLog(context, source);
}
