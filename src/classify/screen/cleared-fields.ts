/** Spots `this.span.end(); this.span = undefined`, after which no caller finds the consumed value in the field. */
import ts from "typescript";
import { isAccess, isAssignment, isUnit, memberOf } from "../syntax.js";
import { someNode } from "../walk.js";

/** Whether a function that gets as far as `site` assigns to `this.field`, before or after. */
export function isClearedAround(site: ts.Node, field: string): boolean {
  for (let scope = site.parent; !isUnit(scope); scope = scope.parent) {
    const assignment = ts.isBlock(scope) && scope.statements.find((statement) => assigns(statement, field));
    if (assignment)
      return !someNode(scope, (node) => isJump(node) && node.end > site.pos && node.end <= assignment.pos);
  }
  return false;
}

function assigns(statement: ts.Statement, field: string): boolean {
  if (!ts.isExpressionStatement(statement) || !isAssignment(statement.expression)) return false;
  const { left, operatorToken } = statement.expression;
  return (
    operatorToken.kind === ts.SyntaxKind.EqualsToken &&
    isAccess(left) &&
    left.expression.kind === ts.SyntaxKind.ThisKeyword &&
    memberOf(left) === field
  );
}

function isJump(node: ts.Node): boolean {
  return ts.isReturnStatement(node) || ts.isThrowStatement(node) || ts.isBreakOrContinueStatement(node);
}
