/** The symbols of names. A variable's name means the same throughout a block, so the checker is asked once for each. */
import ts from "typescript";
import { cached, memoize } from "./memo.js";

export type SymbolResolver = (name: ts.Identifier) => ts.Symbol | undefined;

export function symbolResolverFor(checker: ts.TypeChecker): SymbolResolver {
  const symbolsIn = memoize((_block: ts.Node) => new Map<string, ts.Symbol | undefined>());
  const resolve: SymbolResolver = (name) => {
    const { parent } = name;
    return ts.isShorthandPropertyAssignment(parent) && parent.name === name
      ? checker.getShorthandAssignmentValueSymbol(parent)
      : checker.getSymbolAtLocation(name);
  };
  return (name) => {
    const block = blockResolving(name);
    return block ? cached(symbolsIn(block), name.text, () => resolve(name)) : resolve(name);
  };
}

/** The syntax that declares no name, and has nothing but values directly inside it. */
const PLAIN_CODE = new Set([
  ts.SyntaxKind.PropertyAccessExpression,
  ts.SyntaxKind.ElementAccessExpression,
  ts.SyntaxKind.CallExpression,
  ts.SyntaxKind.NewExpression,
  ts.SyntaxKind.AwaitExpression,
  ts.SyntaxKind.BinaryExpression,
  ts.SyntaxKind.PrefixUnaryExpression,
  ts.SyntaxKind.ConditionalExpression,
  ts.SyntaxKind.ParenthesizedExpression,
  ts.SyntaxKind.TemplateSpan,
  ts.SyntaxKind.TemplateExpression,
  ts.SyntaxKind.ArrayLiteralExpression,
  ts.SyntaxKind.ObjectLiteralExpression,
  ts.SyntaxKind.PropertyAssignment,
  ts.SyntaxKind.VariableDeclaration,
  ts.SyntaxKind.VariableDeclarationList,
  ts.SyntaxKind.VariableStatement,
  ts.SyntaxKind.ExpressionStatement,
  ts.SyntaxKind.ReturnStatement,
  ts.SyntaxKind.ThrowStatement,
  ts.SyntaxKind.IfStatement,
  ts.SyntaxKind.WhileStatement,
  ts.SyntaxKind.TryStatement,
]);

/** For a name that is read as a variable: the innermost block around it that may declare one, if no other scope is nearer. */
function blockResolving(name: ts.Identifier): ts.Node | undefined {
  let outer = name.parent;
  if ((outer as ts.NamedDeclaration).name === name) return undefined;
  while (PLAIN_CODE.has(outer.kind)) outer = outer.parent;
  return ts.isBlock(outer) ? outer : undefined;
}
