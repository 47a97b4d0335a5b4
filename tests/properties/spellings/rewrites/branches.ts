/** Other ways to write an `if`. */
import ts from "typescript";
import { type Piece, rangeOf, replace } from "../edits.js";
import type { Rewrite, Source } from "./source.js";
import { braced, endsInJump, functionAround, isInside, isUsing, jumpsOutOf, nodesIn, statementsOf } from "./syntax.js";

/** `if (a) b; else c;` becomes `if (!a) c; else b;`. */
export const invertIf: Rewrite = (node) => {
  if (!ts.isIfStatement(node)) return [];
  const { expression, thenStatement, elseStatement } = node;
  const otherwise = elseStatement ? braced(elseStatement) : ["{}"];
  return [[replace(node, "if (", ...negated(expression), ") ", ...otherwise, " else ", ...braced(thenStatement))]];
};

/** `if (a) return; else b;` loses its `else`, and a body's last `if (a) b;` becomes `if (!a) return; b;`. */
export const guardForElse: Rewrite = (node, source) => {
  if (!ts.isIfStatement(node) || !ts.isBlock(node.parent)) return [];
  const { expression, thenStatement, elseStatement } = node;
  if (elseStatement && endsInJump(thenStatement))
    return [[replace(node, rangeOf(node, thenStatement), "\n", ...unbraced(elseStatement, source))]];

  const jump = node === node.parent.statements.at(-1) && jumpAtEndOf(node.parent);
  if (!jump) return [];
  const guard = elseStatement ? ["{\n", ...unbraced(elseStatement, source), `\n${jump}\n}`] : [jump];
  return [[replace(node, "if (", ...negated(expression), ") ", ...guard, "\n", ...unbraced(thenStatement, source))]];
};

/** `if (a) return b; c;` becomes `if (a) return b; else c;`, and `if (a) return; c;` also `if (!a) c;`. */
export const elseForGuard: Rewrite = (node, source) => {
  if (!ts.isIfStatement(node) || !ts.isBlock(node.parent)) return [];
  const { expression, thenStatement, elseStatement, parent } = node;
  const rest = parent.statements.slice(parent.statements.indexOf(node) + 1);
  const [first, last] = [rest[0], rest.at(-1)];
  if (!first || elseStatement || !endsInJump(thenStatement) || !source.isSelfContained(rest)) return [];

  const heads: Piece[][] = [[rangeOf(node, expression), ") ", ...braced(thenStatement), " else"]];
  if (statementsOf(thenStatement)[0]?.getText() === jumpAtEndOf(parent))
    heads.push(["if (", ...negated(expression), ")"]);
  return heads.map((head) => [replace(rangeOf(node, last), ...head, " {\n", rangeOf(first, last), "\n}")]);
};

/** `if (a === b)` becomes `switch (a) { case b: … }`, and any other test of a boolean a case of `switch (true)`. */
export const switchForIf: Rewrite = (node, { checker }) => {
  // A `break` with no label would come to mean the `switch`.
  if (!ts.isIfStatement(node) || jumpsOutOf(node).some((jump) => ts.isBreakStatement(jump) && !jump.label)) return [];
  const { expression: test, thenStatement, elseStatement } = node;
  const clause = (body?: ts.Statement): Piece[] =>
    body ? [...braced(body), endsInJump(body) ? "" : " break;"] : ["break;"];
  const write = (subject: Piece, value: Piece, ifEqual?: ts.Statement, otherwise?: ts.Statement) => {
    const fallback = otherwise ? ["\ndefault: ", ...clause(otherwise)] : [];
    return [[replace(node, "switch (", subject, ") {\ncase ", value, ": ", ...clause(ifEqual), ...fallback, "\n}")]];
  };

  if (ts.isBinaryExpression(test)) {
    const operator = test.operatorToken.getText();
    if (operator === "===") return write(test.left, test.right, thenStatement, elseStatement);
    if (operator === "!==") return write(test.left, test.right, elseStatement, thenStatement);
  }
  const isBoolean = checker.getTypeAtLocation(test).flags & ts.TypeFlags.Boolean;
  return isBoolean ? write("true", test, thenStatement, elseStatement) : [];
};

/** `<` and `>=` are not among them, since both are false of `NaN`. */
const opposites: Partial<Record<string, string>> = { "===": "!==", "!==": "===", "==": "!=", "!=": "==" };

function negated(test: ts.Expression): Piece[] {
  if (ts.isPrefixUnaryExpression(test) && test.operator === ts.SyntaxKind.ExclamationToken) return [test.operand];
  if (!ts.isBinaryExpression(test)) return ts.isLeftHandSideExpression(test) ? ["!", test] : ["!(", test, ")"];
  const opposite = opposites[test.operatorToken.getText()];
  return opposite ? [test.left, ` ${opposite} `, test.right] : ["!(", test, ")"];
}

/** The statement that does what reaching the end of the block does. */
function jumpAtEndOf({ parent }: ts.Block): string | undefined {
  if (ts.isFunctionLike(parent)) return "return;";
  return ts.isIterationStatement(parent, false) ? "continue;" : undefined;
}

/** A branch's statements. They keep their braces if a wider scope would delay a disposal or capture a name. */
function unbraced(branch: ts.Statement, source: Source): Piece[] {
  const statements = statementsOf(branch);
  const scope = functionAround(branch) ?? source.file;
  const declared = nodesIn(branch)
    .filter(ts.isIdentifier)
    .filter((name) => source.declarationOf(name) === name.parent);
  const clashes = (name: ts.MemberName) =>
    isInside(name, scope) && !isInside(name, branch) && declared.some(({ text }) => text === name.text);
  const [first] = statements;
  return !first || statements.some(isUsing) || source.names.some(clashes)
    ? [branch]
    : [rangeOf(first, statements.at(-1))];
}
