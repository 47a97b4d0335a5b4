/** What an edit needs to know of the types in the code that it rewrites. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Context } from "../../protocols/context.js";
import { needsNothing } from "../../protocols/inference/releases.js";

export function isNullable({ types }: Context, expression: ts.Expression): boolean {
  return types
    .alternativesOf(types.exactAt(expression))
    .some((part) => tsutils.isTypeFlagSet(part, ts.TypeFlags.Null | ts.TypeFlags.Undefined));
}

export function isThenable({ types }: Context, expression: ts.Expression): boolean {
  return types.isPromiseLike(types.exactAt(expression), expression);
}

/** How `callee` behaves, if it can be called with no argument, and its result leaves nothing more to consume. */
export function plainCallOf(
  { holdings, types }: Context,
  callee: ts.Type,
  at: ts.Node,
): { isAsync: boolean } | undefined {
  const signature = types.signaturesOf(callee).find(needsNothing);
  const result = signature && types.resultOf(signature);
  return result && holdings.of(result).length === 0 ? { isAsync: types.isPromiseLike(result, at) } : undefined;
}
