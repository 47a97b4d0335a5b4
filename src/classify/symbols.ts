/** The symbols of names. A variable's name means the same throughout its scope, so the checker is asked once for each. */
import ts from "typescript";
import { cached, memoize } from "./memo.js";
import { nameOf } from "./syntax.js";
import { boundNames } from "./tags.js";

export type SymbolResolver = (name: ts.Identifier) => ts.Symbol | undefined;

export function symbolResolverFor(checker: ts.TypeChecker): SymbolResolver {
  const symbolsIn = memoize<ts.Node, Map<string, ts.Symbol | undefined>>(() => new Map());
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

/** For a name that is read as a variable: the outermost block that is seen to give it the same meaning throughout. */
function blockResolving(name: ts.Identifier): ts.Node | undefined {
  if ((name.parent as ts.NamedDeclaration).name === name) return undefined;
  let block = blockAround(name);
  for (let outer = block; outer; outer = namesDeclaredIn(outer).has(name.text) ? undefined : blockAround(outer))
    block = outer;
  return block;
}

/** Nothing if another kind of scope is nearer. */
function blockAround(node: ts.Node): ts.Block | undefined {
  let outer = node.parent;
  while (PLAIN_CODE.has(outer.kind)) outer = outer.parent;
  return ts.isBlock(outer) ? outer : undefined;
}

const namesDeclaredIn = memoize(
  ({ statements }: ts.Block): ReadonlySet<string> =>
    new Set(
      statements.flatMap((statement) =>
        ts.isVariableStatement(statement)
          ? statement.declarationList.declarations.flatMap(boundNames)
          : (nameOf(statement) ?? []),
      ),
    ),
);
