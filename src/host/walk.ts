/** Searches below a node of TypeScript's syntax tree, to any depth. */
import ts from "typescript";
import { partitionPoint } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { type Call, type FunctionNode, isCall, isUnit, nameOfCallee } from "./syntax.js";

/** Below this depth, a walk keeps its own stack: the parser accepts chains deeper than the call stack allows. */
const MAX_RECURSION = 64;
const DECLARATIVE = new Set([
  ts.SyntaxKind.ImportDeclaration,
  ts.SyntaxKind.InterfaceDeclaration,
  ts.SyntaxKind.TypeAliasDeclaration,
]);

/** Visits `root` and all below it in source order, skipping below a node for which `visit` returns false. */
export function walk(root: ts.Node, visit: (node: ts.Node) => boolean): void {
  let depth = 0;
  const descend = (node: ts.Node): void => {
    if (depth === MAX_RECURSION) walkWithStack(node, visit);
    else if (visit(node) && node.kind >= ts.SyntaxKind.FirstNode) {
      depth++;
      node.forEachChild(descend);
      depth--;
    }
  };
  descend(root);
}

function walkWithStack(root: ts.Node, visit: (node: ts.Node) => boolean): void {
  const pending = [root];
  const children: ts.Node[] = [];
  const collect = (child: ts.Node): void => void children.push(child);
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (!visit(node)) continue;
    node.forEachChild(collect);
    for (let child = children.pop(); child; child = children.pop()) pending.push(child);
  }
}

/** Like `walk`, but it stays out of types and imports, where nothing runs. */
export function walkCode(root: ts.Node, visit: (node: ts.Node) => void): void {
  walk(root, (node) => {
    const { kind } = node;
    if (DECLARATIVE.has(kind) || (kind >= ts.SyntaxKind.FirstTypeNode && kind <= ts.SyntaxKind.LastTypeNode))
      return false;
    visit(node);
    return true;
  });
}

/** Like `walk`, but it stays out of nested functions. Their decorators and computed names run with `root`'s code. */
export function walkOwnCode(root: ts.Node, visit: (node: ts.Node) => boolean): void {
  const enter = (node: ts.Node): boolean => {
    if (!visit(node)) return false;
    if (node.kind < ts.SyntaxKind.FirstNode || node === root || !isUnit(node)) return true;
    node.forEachChild((part) => {
      if (part.kind === ts.SyntaxKind.Decorator || part.kind === ts.SyntaxKind.ComputedPropertyName) walk(part, enter);
    });
    return false;
  };
  walk(root, enter);
}

/** Whether `root` or a node below it passes `test`. With `ownCode`, nested functions are left out. */
export function someNode(root: ts.Node, test: (node: ts.Node) => boolean, { ownCode = false } = {}): boolean {
  let found = false;
  (ownCode ? walkOwnCode : walk)(root, (node) => !(found ||= test(node)));
  return found;
}

/** The calls in `root`, those of its closures included, in source order. */
export const callsIn = memoize((root: ts.Node): readonly Call[] => {
  const calls: Call[] = [];
  walkCode(root, (node) => isCall(node) && calls.push(node));
  return calls;
});

/** The expressions that a function returns. Those of the functions inside it are left out. */
export const returnedExpressionsOf = memoize((code: FunctionNode): readonly ts.Expression[] => {
  if (!ts.isBlock(code.body)) return [code.body];
  const results: ts.Expression[] = [];
  walkOwnCode(code.body, (node) => {
    if (ts.isReturnStatement(node) && node.expression) results.push(node.expression);
    return !ts.isExpression(node);
  });
  return results;
});

/** Whether a function neither yields nor returns a value. */
export function givesNothing(code: FunctionNode): boolean {
  return !code.asteriskToken && returnedExpressionsOf(code).length === 0;
}

/** Whether `root` calls a function or method with one of these names. */
export function callsAny(root: ts.Node, names: ReadonlySet<string>): boolean {
  return callsIn(root).some((call) => names.has(nameOfCallee(call)));
}

/** The innermost node around a span. */
export function nodeAt(outer: ts.Node, span: { readonly start: number; readonly end: number }): ts.Node {
  const covers = ({ pos, end }: ts.Node): boolean => pos <= span.start && span.start < end && span.end <= end;
  const among = (nodes: readonly ts.Node[]): ts.Node | undefined =>
    nodes[partitionPoint(nodes, ({ end }) => end <= span.start)];
  const ifCovers = (node: ts.Node | undefined): ts.Node | undefined => (node && covers(node) ? node : undefined);
  for (let node = outer; ;) {
    const inner = node.forEachChild(ifCovers, (nodes) => ifCovers(among(nodes)));
    if (!inner) return node;
    node = inner;
  }
}
