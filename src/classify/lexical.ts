/** Finds a variable's declaration by looking at the scopes around it. That is far quicker than asking the checker. */
import ts from "typescript";
import { isBlockScoped } from "./declared-names.js";
import { memoize } from "./memo.js";
import { isFunction, isHole, isJavaScript, nameOf } from "./syntax.js";
import { walkOwnCode } from "./walk.js";

/** The one local declaration of a name, or the file if it means what it does at the top level. Nothing if in doubt. */
type Meaning = ts.Node | undefined;

export function lexicalMeaningOf(name: ts.Identifier): Meaning {
  const { parent } = name;
  const isRead =
    (parent as ts.NamedDeclaration).name !== name || parent.kind === ts.SyntaxKind.ShorthandPropertyAssignment;
  // In JavaScript an assignment or a comment may declare a name.
  return isRead && !isJavaScript(name) ? meaningAround(name, name.text) : undefined;
}

function meaningAround(node: ts.Node, name: string): Meaning {
  for (let child = node, scope = node.parent; ; child = scope, scope = scope.parent) {
    const { kind } = scope;
    if (PLAIN_CODE.has(kind)) continue;
    if (kind === ts.SyntaxKind.SourceFile) return scope;
    if (!BLOCKS.has(kind) && !(isFunction(scope) && child === scope.body)) return undefined;
    const meanings = meaningsIn(scope);
    if (meanings.has(name)) return meanings.get(name);
  }
}

const meaningsIn = memoize((scope: ts.Node): ReadonlyMap<string, Meaning> => {
  const meanings = new Map<string, Meaning>();
  const declare = (declaration: ts.Node): void => {
    eachNameIn(declaration, (name, owner) => meanings.set(name, meanings.has(name) ? undefined : owner));
  };
  if (!isFunction(scope)) declarationsIn(scope).forEach(declare);
  else {
    if (ts.isFunctionExpression(scope)) declare(scope);
    scope.parameters.forEach(declare);
    for (const hoisted of hoistedIn(scope.body)) eachNameIn(hoisted, (name) => meanings.set(name, undefined));
  }
  return meanings;
});

function declarationsIn(scope: ts.Node): readonly ts.Node[] {
  if (ts.isBlock(scope)) return scope.statements.flatMap(declaredBy);
  if (ts.isCaseBlock(scope)) return scope.clauses.flatMap(({ statements }) => statements.flatMap(declaredBy));
  if (ts.isCatchClause(scope)) return scope.variableDeclaration ? [scope.variableDeclaration] : [];
  const { initializer } = scope as ts.ForStatement;
  return initializer ? declaredBy(initializer) : [];
}

function declaredBy(node: ts.Node): readonly ts.Node[] {
  if (ts.isVariableStatement(node)) return declaredBy(node.declarationList);
  if (ts.isVariableDeclarationList(node)) return node.flags & ts.NodeFlags.BlockScoped ? node.declarations : [];
  return VALUE_DECLARATIONS.has(node.kind) ? [node] : [];
}

/** The declarations that are seen outside their block. In a script, which may be sloppy, that goes for functions too. */
function hoistedIn(body: ts.Node): ts.Node[] {
  const hoisted: ts.Node[] = [];
  const isScript = !ts.isExternalModule(body.getSourceFile());
  if (!isScript && !/\bvar\b/.test(body.getFullText())) return hoisted;
  walkOwnCode(body, (node) => {
    if (isScript && ts.isFunctionDeclaration(node)) hoisted.push(node);
    if (ts.isVariableDeclaration(node) && !isBlockScoped(node)) hoisted.push(node);
    return true;
  });
  return hoisted;
}

function eachNameIn(declaration: ts.Node, visit: (name: string, owner: ts.Node) => void): void {
  const text = nameOf(declaration);
  if (text !== undefined) visit(text, declaration);
  else if (!isHole(declaration))
    for (const element of ((declaration as ts.BindingElement).name as ts.BindingPattern).elements)
      eachNameIn(element, visit);
}

const BLOCKS = new Set([
  ts.SyntaxKind.Block,
  ts.SyntaxKind.CaseBlock,
  ts.SyntaxKind.CatchClause,
  ts.SyntaxKind.ForStatement,
  ts.SyntaxKind.ForInStatement,
  ts.SyntaxKind.ForOfStatement,
]);

const VALUE_DECLARATIONS = new Set([
  ts.SyntaxKind.FunctionDeclaration,
  ts.SyntaxKind.ClassDeclaration,
  ts.SyntaxKind.EnumDeclaration,
  ts.SyntaxKind.ModuleDeclaration,
]);

/** The syntax that opens no scope for values, and in which any identifier but its own name is a variable. */
const PLAIN_CODE = new Set([
  ts.SyntaxKind.PropertyAccessExpression,
  ts.SyntaxKind.ElementAccessExpression,
  ts.SyntaxKind.CallExpression,
  ts.SyntaxKind.NewExpression,
  ts.SyntaxKind.TaggedTemplateExpression,
  ts.SyntaxKind.AwaitExpression,
  ts.SyntaxKind.YieldExpression,
  ts.SyntaxKind.VoidExpression,
  ts.SyntaxKind.TypeOfExpression,
  ts.SyntaxKind.BinaryExpression,
  ts.SyntaxKind.PrefixUnaryExpression,
  ts.SyntaxKind.PostfixUnaryExpression,
  ts.SyntaxKind.ConditionalExpression,
  ts.SyntaxKind.ParenthesizedExpression,
  ts.SyntaxKind.AsExpression,
  ts.SyntaxKind.SatisfiesExpression,
  ts.SyntaxKind.NonNullExpression,
  ts.SyntaxKind.TemplateSpan,
  ts.SyntaxKind.TemplateExpression,
  ts.SyntaxKind.ArrayLiteralExpression,
  ts.SyntaxKind.ObjectLiteralExpression,
  ts.SyntaxKind.PropertyAssignment,
  ts.SyntaxKind.ShorthandPropertyAssignment,
  ts.SyntaxKind.SpreadAssignment,
  ts.SyntaxKind.SpreadElement,
  ts.SyntaxKind.VariableDeclaration,
  ts.SyntaxKind.VariableDeclarationList,
  ts.SyntaxKind.VariableStatement,
  ts.SyntaxKind.ExpressionStatement,
  ts.SyntaxKind.ReturnStatement,
  ts.SyntaxKind.ThrowStatement,
  ts.SyntaxKind.IfStatement,
  ts.SyntaxKind.WhileStatement,
  ts.SyntaxKind.DoStatement,
  ts.SyntaxKind.TryStatement,
  ts.SyntaxKind.SwitchStatement,
  ts.SyntaxKind.CaseClause,
  ts.SyntaxKind.DefaultClause,
  ts.SyntaxKind.ClassDeclaration,
  ts.SyntaxKind.PropertyDeclaration,
]);
