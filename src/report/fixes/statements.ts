/** Questions about the statements that a suggestion rewrites. */
import ts from "typescript";
import { isAsync, enclosingFunction, wrapped } from "../../host/syntax.js";
import { someNode } from "../../host/walk.js";

export function statementsOf(node: ts.Node): readonly ts.Statement[] | undefined {
  const hasStatements = ts.isBlock(node) || ts.isSourceFile(node) || ts.isCaseOrDefaultClause(node);
  return hasStatements ? node.statements : undefined;
}

/** The statement that does nothing but evaluate `expression`, and perhaps wait for it. */
export function statementFor(expression: ts.Node): ts.ExpressionStatement | undefined {
  const { parent } = wrapped(expression);
  if (ts.isAwaitExpression(parent) || ts.isVoidExpression(parent)) return statementFor(parent);
  return ts.isExpressionStatement(parent) ? parent : undefined;
}

/** Whether a fix may add `await` at `node`. At top level only if the module has one, as a loader may forbid it. */
export function canAwaitAt(node: ts.Node): boolean {
  const owner = enclosingFunction(node);
  return ts.isSourceFile(owner) ? someNode(owner, ts.isAwaitExpression, { ownCode: true }) : isAsync(owner);
}

/** Whether the nearest block around `node` is a `finally` block. */
export function isDirectlyInFinally(node: ts.Node): boolean {
  const block = ts.findAncestor(node, ts.isBlock);
  return block !== undefined && ts.isTryStatement(block.parent) && block.parent.finallyBlock === block;
}
