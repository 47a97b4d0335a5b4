/** Recognises the guards that keep a closure from consuming a value on its second run. */
import ts from "typescript";
import { conditionOf } from "./conditions.js";
import type { Project } from "./project.js";
import { type FunctionNode, contains, isLoop, isWritten, parametersOf, rootOf, unwrap } from "./syntax.js";
import { someNode } from "./walk.js";

/**
 * Whether `site` runs only under a condition that can differ between two runs of `closure` because of the runs
 * themselves: a flag or a counter that it changes, a collection that it fills, or the index that it is given.
 */
export function isGuardedByState({ scopes }: Project, closure: FunctionNode, site: ts.Node): boolean {
  const [, position] = parametersOf(closure);
  const isMutatedHere = (mention: ts.Node): boolean => {
    const statement = ts.findAncestor(mention, ts.isStatement);
    const effect = statement && ts.isExpressionStatement(statement) ? unwrap(statement.expression) : undefined;
    const isReceiver = effect !== undefined && ts.isCallExpression(effect) && rootOf(effect) === mention;
    const isTarget =
      ts.findAncestor(mention, (outer) => (outer === statement ? "quit" : isWritten(outer))) !== undefined;
    return (
      contains(closure, mention) &&
      !contains(mention.parent, site) &&
      !contains(site, mention) &&
      (isReceiver || isTarget)
    );
  };
  const isState = (node: ts.Node): boolean => {
    if (node.kind === ts.SyntaxKind.ThisKeyword) return true;
    const isVariable =
      ts.isIdentifier(node) && !(ts.isPropertyAccessExpression(node.parent) && node.parent.name === node);
    const binding = isVariable ? scopes.bindingOf(node) : undefined;
    if (!binding || binding.getSourceFile() !== closure.getSourceFile()) return false;
    if (contains(closure, binding)) {
      const value = ts.isVariableDeclaration(binding) && binding.end <= node.pos ? binding.initializer : undefined;
      return binding === position || (value !== undefined && someNode(value, isState));
    }
    return scopes.writersOf(binding).size > 0 || scopes.mentionsOf(binding).some(isMutatedHere);
  };
  return conditionsOver(site, closure).some((condition) => someNode(condition, isState));
}

/** The conditions that decide whether `site` is reached: those around it, and those of earlier ways out. */
function conditionsOver(site: ts.Node, closure: ts.Node): ts.Node[] {
  const conditions: ts.Node[] = [];
  const leaves = (node: ts.Node): boolean => ts.isReturnStatement(node) || ts.isThrowStatement(node);
  for (let child = site; child !== closure && !ts.isSourceFile(child); child = child.parent) {
    const { parent } = child;
    const condition = isLoop(parent) ? undefined : conditionOf(parent);
    if (condition) conditions.push(condition);
    else if (ts.isBlock(parent)) {
      const earlier = parent.statements.filter((statement) => statement.end <= child.pos).filter(ts.isIfStatement);
      conditions.push(
        ...earlier.filter((exit) => someNode(exit, leaves, { ownCode: true })).map((exit) => exit.expression),
      );
    }
  }
  return conditions.filter((condition) => !contains(condition, site));
}
