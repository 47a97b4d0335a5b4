/** What an edit needs to know of the types in the code that it rewrites. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Context } from "../../protocols/context.js";
import { needsNothing } from "../../protocols/inference/releases.js";

export function isNullable({ checker }: Context, expression: ts.Expression): boolean {
  const type = checker.getTypeAtLocation(expression);
  return tsutils
    .unionConstituents(checker.getBaseConstraintOfType(type) ?? type)
    .some((part) => tsutils.isTypeFlagSet(part, ts.TypeFlags.Null | ts.TypeFlags.Undefined));
}

export function isThenable({ checker }: Context, expression: ts.Expression): boolean {
  return tsutils.isThenableType(checker, expression);
}

/** How `callee` behaves, if it can be called with no argument, and its result leaves nothing more to consume. */
export function plainCallOf(
  { checker, holdings }: Context,
  callee: ts.Type,
  at: ts.Node,
): { isAsync: boolean } | undefined {
  const result = callee.getCallSignatures().find(needsNothing)?.getReturnType();
  if (!result || holdings.of(result).length > 0) return undefined;
  return { isAsync: tsutils.isThenableType(checker, at, result) };
}
