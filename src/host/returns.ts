/** What a function's own code returns. */
import ts from "typescript";
import { memoize } from "../support/memo.js";
import type { FunctionNode } from "./syntax.js";
import { walkOwnCode } from "./walk.js";

export const returnedExpressionsOf = memoize((code: FunctionNode): readonly ts.Expression[] => {
  if (!ts.isBlock(code.body)) return [code.body];
  const results: ts.Expression[] = [];
  walkOwnCode(code.body, (node) => {
    if (ts.isReturnStatement(node) && node.expression) results.push(node.expression);
    return !ts.isExpression(node);
  });
  return results;
});
