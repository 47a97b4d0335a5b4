/** Other ways to count, and statements that have nothing to do with those round them. */
import ts from "typescript";
import { insert, rangeOf, replace } from "../edits.js";
import type { Rewrite, Source } from "./source.js";
import { freshName, functionAround, isAssignment, isThis, precede } from "./syntax.js";

const signs: Partial<Record<ts.SyntaxKind, string>> = {
  [ts.SyntaxKind.PlusPlusToken]: "+",
  [ts.SyntaxKind.MinusMinusToken]: "-",
};

/** `a++` becomes `a = a + 1`. */
export const assignmentForIncrement: Rewrite = (node, source) => {
  if (!ts.isPostfixUnaryExpression(node) && !ts.isPrefixUnaryExpression(node)) return [];
  const sign = signs[node.operator];
  if (!sign || !isDiscarded(node) || !isCounter(node.operand, source)) return [];
  return [[replace(node, node.operand, " = ", node.operand, ` ${sign} 1`)]];
};

/** `a = a + 1` and `a += 1` become `a++`. */
export const incrementForAssignment: Rewrite = (node, source) => {
  if (!ts.isBinaryExpression(node) || !isDiscarded(node) || !isCounter(node.left, source)) return [];
  const [counter, value] = [node.left.getText(), node.right.getText()];
  const sign = ["+", "-"].find((sign) =>
    isAssignment(node) ? value === `${counter} ${sign} 1` : node.getText() === `${counter} ${sign}= 1`,
  );
  return sign ? [[replace(node, node.left, sign + sign)]] : [];
};

function isDiscarded(node: ts.Node): boolean {
  return ts.isExpressionStatement(node.parent) || (ts.isForStatement(node.parent) && node.parent.incrementor === node);
}

/** A number in a variable, or in a property of one, so that it does no harm to name it once more or once less. */
function isCounter(node: ts.Expression, { checker }: Source): boolean {
  const root = ts.isPropertyAccessExpression(node) ? node.expression : node;
  return (ts.isIdentifier(root) || isThis(root)) && (checker.getTypeAtLocation(node).flags & ts.TypeFlags.Number) !== 0;
}

/** A log, since any other effect is work that a test may skip, and that tells a leak from a choice. */
export const unrelatedStatement: Rewrite = (node) =>
  canPrecede(node) ? [precede(node, node, 'console.debug("here");')] : [];

export const unrelatedTest: Rewrite = (node) =>
  canPrecede(node) ? [precede(node, node, 'if (Math.random() < 0.5) console.debug("here");')] : [];

/** A closure counts its calls, in a variable of the function round it that nothing reads. */
export const unrelatedCounter: Rewrite = (node) => {
  if (!canPrecede(node) || !ts.isBlock(node.parent) || node !== node.parent.statements[0]) return [];
  const closure = node.parent.parent;
  const outer = (functionAround(closure) as ts.FunctionLikeDeclaration | undefined)?.body;
  if (!ts.isFunctionLike(closure) || !outer || !ts.isBlock(outer) || closure.pos < outer.pos) return [];
  const first = outer.statements.find(canPrecede);
  if (!first || first.pos > closure.pos) return [];
  const name = freshName("calls", node);
  const declaration = insert(rangeOf(first).start, node, `let ${name} = 0;\n`);
  return [`${name}++;`, `${name} = ${name} + 1;`].map((count) => [declaration, ...precede(node, node, count)]);
};

/** Nothing may come before a directive, or between the overloads of a function, or between a label and its loop. */
function canPrecede(node: ts.Node): node is ts.Statement {
  if (!ts.isStatement(node) || ts.isBlock(node) || !functionAround(node) || ts.isLabeledStatement(node.parent))
    return false;
  return !ts.isFunctionDeclaration(node) && !(ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression));
}
