/** The names that a value, or a function's result, can come from, by following its `return`s back through its local variables. */
import ts from "typescript";
import { cached, memoize } from "../memo.js";
import { namesMentionedIn } from "./survey.js";
import { isAssignment, isFunction, isUnit, rootOf } from "../syntax.js";
import { walk } from "../walk.js";
import { boundNames } from "../declared-names.js";

export const sourcesOf = memoize((value: ts.Node): readonly string[] => {
  if (!isFunction(value)) return namesMentionedIn(value);
  const results: ts.Node[] = ts.isBlock(value.body) ? [] : [value.body];
  const assigned = new Map<string, ts.Node[]>();
  const assign = (target: ts.Node, source: ts.Node): void => {
    if (ts.isIdentifier(target)) cached(assigned, target.text, () => []).push(source);
    else if (target.kind === ts.SyntaxKind.ThisKeyword && ts.isConstructorDeclaration(value)) results.push(source);
  };
  walk(value.body, (node) => {
    if (ts.isReturnStatement(node) || ts.isYieldExpression(node)) {
      if (node.expression && ts.findAncestor(node, isUnit) === value) results.push(node.expression);
    } else if (ts.isVariableDeclaration(node)) {
      const source = ts.isForOfStatement(node.parent.parent) ? node.parent.parent.expression : node.initializer;
      for (const name of boundNames(node)) if (source) cached(assigned, name, () => []).push(source);
    } else if (ts.isFunctionDeclaration(node) && node.name) assign(node.name, node);
    else if (isAssignment(node)) assign(rootOf(node.left), node.right);
    // `list.push(value)` fills a local as an assignment does.
    else if (
      ts.isCallExpression(node) &&
      ts.isPropertyAccessExpression(node.expression) &&
      node.expression.name.text === "push"
    ) {
      for (const argument of node.arguments) assign(rootOf(node), argument);
    }
    return true;
  });

  const names = new Set(results.flatMap((result) => namesMentionedIn(result)));
  for (const name of names)
    for (const source of assigned.get(name) ?? []) for (const next of namesMentionedIn(source)) names.add(next);
  return [...names];
});
