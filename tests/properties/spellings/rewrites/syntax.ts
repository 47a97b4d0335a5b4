/** What the rewrites ask of a syntax tree, and the pieces that several of them write. */
import ts from "typescript";
import { type Edit, type Piece, insert, rangeOf } from "../edits.js";

/** `root` and all that is in it, but for the insides of the nodes at which it `stops`. */
export function nodesIn(root: ts.Node, stops: (node: ts.Node) => boolean = () => false): ts.Node[] {
  const nodes: ts.Node[] = [];
  const visit = (node: ts.Node) => {
    nodes.push(node);
    if (!stops(node)) node.forEachChild(visit);
  };
  visit(root);
  return nodes;
}

export const isInside = (node: ts.Node, first: ts.Node, last = first) => first.pos <= node.pos && node.end <= last.end;

export const functionAround = (node: ts.Node) => ts.findAncestor(node.parent, ts.isFunctionLike);

export const hasJSDoc = (node: ts.Node) => rangeOf(node).start < node.getStart();

export const isThis = (node: ts.Node) => node.kind === ts.SyntaxKind.ThisKeyword;

export const bindsThis = (node: ts.Node) =>
  ts.isClassLike(node) || (ts.isFunctionLike(node) && !ts.isArrowFunction(node));

/** The `this`, `super`, `arguments` and `new.target` in `root` that would mean something else in another function. */
export function receiversIn(root: ts.Node): ts.Node[] {
  return nodesIn(root, bindsThis).filter(
    (node) =>
      isThis(node) ||
      node.kind === ts.SyntaxKind.SuperKeyword ||
      (ts.isIdentifier(node) && node.text === "arguments") ||
      (ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.NewKeyword),
  );
}

/** The `return`, `break` and `continue` statements that leave `root`. */
export function jumpsOutOf(root: ts.Statement): ts.Node[] {
  return nodesIn(root, ts.isFunctionLike).filter((node) => {
    if (!ts.isBreakOrContinueStatement(node)) return ts.isReturnStatement(node);
    const target = ts.findAncestor(node, (outer) =>
      node.label
        ? ts.isLabeledStatement(outer) && outer.label.text === node.label.text
        : ts.isIterationStatement(outer, false) || (ts.isBreakStatement(node) && ts.isSwitchStatement(outer)),
    );
    return !target || !isInside(target, root);
  });
}

export const statementsOf = (body: ts.Statement): readonly ts.Statement[] =>
  ts.isBlock(body) ? body.statements : [body];

export function endsInJump(body: ts.Statement): boolean {
  const last = statementsOf(body).at(-1);
  return !!last && (ts.isReturnStatement(last) || ts.isThrowStatement(last) || ts.isBreakOrContinueStatement(last));
}

export function isUsing(statement: ts.Statement): boolean {
  return ts.isVariableStatement(statement) && (statement.declarationList.flags & ts.NodeFlags.Using) !== 0;
}

/** The `await` that a statement does before anything else, as in `await a`, `return await a` and `b = await a`. */
export function leadingAwait(statement: ts.Node): ts.AwaitExpression | undefined {
  let value: ts.Expression | undefined;
  if (ts.isVariableStatement(statement)) value = statement.declarationList.declarations[0]?.initializer;
  if (ts.isExpressionStatement(statement) || ts.isReturnStatement(statement)) value = statement.expression;
  if (value && isAssignment(value) && ts.isIdentifier(value.left)) value = value.right;
  return value && ts.isAwaitExpression(value) ? value : undefined;
}

export function isAssignment(node: ts.Node): node is ts.AssignmentExpression<ts.EqualsToken> {
  return ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken;
}

/** Numbered by its site, so that no two rewrites in a file make the same name. No stem is a verb of the lexicon. */
export const freshName = (stem: string, site: ts.Node) => `${stem}${String(site.getStart())}`;

export const braced = (body: ts.Statement): Piece[] => (ts.isBlock(body) ? [body] : ["{ ", body, " }"]);

export const commaSeparated = (items: readonly Piece[][]): Piece[] => items.flatMap((item) => [", ", ...item]).slice(1);

/** Puts a statement before `statement`, with braces round the two where only one may stand. */
export function precede(statement: ts.Statement, standsFor: ts.Node, ...pieces: Piece[]): Edit[] {
  const { start, end } = rangeOf(statement);
  return "statements" in statement.parent
    ? [insert(start, standsFor, ...pieces, "\n")]
    : [insert(start, standsFor, "{ ", ...pieces, "\n"), insert(end, standsFor, " }")];
}
