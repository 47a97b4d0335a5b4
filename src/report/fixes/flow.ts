/** What the shape of the code alone shows about control flow. */
import ts from "typescript";
import type { Reuse } from "../../checks/findings.js";
import type { Engine } from "../../ownership/engine.js";
import { contains, isAsync, isLoop, isUnit, unitOf, wrapped } from "../../typescript/syntax.js";
import { someNode } from "../../typescript/walk.js";
import { useAt } from "./uses.js";

export function statementsOf(node: ts.Node): readonly ts.Statement[] | undefined {
  const hasStatements = ts.isBlock(node) || ts.isSourceFile(node) || ts.isCaseOrDefaultClause(node);
  return hasStatements ? node.statements : undefined;
}

export function leavesFunction(node: ts.Node): boolean {
  const last = statementsOf(node)?.at(-1) ?? node;
  return ts.isReturnStatement(last) || ts.isThrowStatement(last);
}

export function isSuspension(node: ts.Node): boolean {
  const isAwaitUsing = ts.isVariableDeclarationList(node) && node.getFirstToken()?.kind === ts.SyntaxKind.AwaitKeyword;
  const isForAwait = ts.isForOfStatement(node) && node.awaitModifier !== undefined;
  return ts.isAwaitExpression(node) || ts.isYieldExpression(node) || isAwaitUsing || isForAwait;
}

/** A module that does not wait yet may be loaded in a way that forbids it. */
export function canAwaitAt(node: ts.Node): boolean {
  const unit = unitOf(node);
  return ts.isSourceFile(unit) ? someNode(unit, isSuspension, { ownCode: true }) : isAsync(unit);
}

/** The statement that does nothing but evaluate `expression`, and perhaps wait for it. */
export function statementFor(expression: ts.Node): ts.ExpressionStatement | undefined {
  const { parent } = wrapped(expression);
  if (ts.isAwaitExpression(parent) || ts.isVoidExpression(parent)) return statementFor(parent);
  return ts.isExpressionStatement(parent) ? parent : undefined;
}

/** The calls of this function that may have consumed a value before its reuse, if each of them can be seen. */
export function earlierConsumptions(
  engine: Engine,
  { site, protocol, misuse }: Reuse,
): { readonly mention: ts.Expression; readonly call: ts.Node }[] | undefined {
  const { scopes } = engine;
  const unit = unitOf(site);
  if (unitOf(misuse.at) !== unit || useAt(engine, protocol, misuse.at).how !== "consumed") return undefined;
  const binding = ts.isIdentifier(misuse.at) ? scopes.bindingOf(misuse.at) : undefined;
  const earlier = (binding ? scopes.mentionsOf(binding) : []).filter(
    (mention) => mention.end <= site.pos && unitOf(mention) === unit && mayLeadTo(mention, site),
  );
  return [...new Set([...earlier, misuse.at])].flatMap((mention) => {
    const use = useAt(engine, protocol, mention);
    return use.how === "consumed" && ts.isExpression(mention) ? { mention, call: use.call } : [];
  });
}

function mayLeadTo(earlier: ts.Node, later: ts.Node): boolean {
  let hasLeft = false;
  let inner = earlier;
  for (; !contains(inner.parent, later); inner = inner.parent) {
    hasLeft ||= leavesFunction(inner.parent);
    const last = ts.isCaseOrDefaultClause(inner.parent) ? inner.parent.statements.at(-1) : undefined;
    hasLeft ||= last !== undefined && ts.isBreakStatement(last) && contains(inner.parent.parent, later);
  }
  const common = inner.parent;
  if (ts.isTryStatement(common)) return true;
  const isOtherBranch =
    (ts.isIfStatement(common) && inner !== common.expression) ||
    (ts.isConditionalExpression(common) && inner !== common.condition);
  return !hasLeft && !isOtherBranch;
}

/** Whether `node` can run again while `declaration` still names the same value. */
export function repeatsWithin(node: ts.Node, declaration: ts.Node): boolean {
  const repeater = ts.findAncestor(node, (outer) => isLoop(outer) || isUnit(outer));
  return repeater !== undefined && !contains(repeater, declaration);
}
