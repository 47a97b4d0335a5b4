/** Rules out, by a look at a function's names, that a value is used again after some point. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { type Chain, chainFrom, mentionsWithin } from "../mentions.js";
import { THIS } from "../occurrences.js";
import { startsWith } from "../paths.js";
import { jointly } from "../rulebook.js";
import { contains, isAccess, isFunctionLiteral, isLoop, rootOf, unitOf, unwrap, wrapped } from "../syntax.js";

/** Whether anything that runs after `chain` can reach its value, by its name or by one that it was taken from. */
export function mayBeSeenAgain(classifier: Classifier, chain: Chain): boolean {
  for (let name: Chain | undefined = chain; name; name = sourceOf(classifier, name))
    if (isNamedAfter(classifier, name, chain.end)) return true;
  return false;
}

function sourceOf({ scopes }: Classifier, { root }: Chain): Chain | undefined {
  const binding = ts.isIdentifier(root) ? scopes.bindingOf(root) : undefined;
  const isLocal = binding && ts.isVariableDeclaration(binding) && binding.getSourceFile() === root.getSourceFile();
  const source = isLocal && binding.initializer ? unwrap(binding.initializer) : undefined;
  const isSecondName = source !== undefined && source.end <= root.pos && (ts.isIdentifier(source) || isAccess(source));
  return isSecondName ? chainFrom(rootOf(source), source) : undefined;
}

function isNamedAfter(classifier: Classifier, chain: Chain, point: ts.Node): boolean {
  const { root, name } = chain;
  // A view dies with what it is a view of.
  const isViewed = jointly(classifier.rulebooks).viewProperties.has(chain.path.at(-1) ?? "");
  const path = isViewed ? chain.path.slice(0, -1) : chain.path;
  const binding = ts.isIdentifier(root) ? classifier.scopes.bindingOf(root) : undefined;
  const isOwn = binding?.getSourceFile() === root.getSourceFile() && !ts.isFunctionDeclaration(binding);
  if (!isOwn && root.kind !== ts.SyntaxKind.ThisKeyword) return false;

  const unit = unitOf(point);
  if (name === THIS ? isFunctionLiteral(unit) : binding && !contains(unit, binding)) return true;
  const around = (test: (node: ts.Node) => boolean): ts.Node | undefined =>
    ts.findAncestor(point, (node) => (node === unit ? "quit" : test(node)));
  const exit = around(ts.isTryStatement)
    ? undefined
    : around((node) => ts.isReturnStatement(node) || ts.isThrowStatement(node));
  const loop = exit
    ? undefined
    : around((node) => isLoop(node) && !(ts.isForOfStatement(node) && contains(node.expression, point)));
  if (loop && !(binding && contains(loop, binding))) return true;

  const statement = around(ts.isStatement) ?? point;
  const reachesIt = (mention: ts.Node): boolean => {
    const other = chainFrom(mention);
    if (mention === root || !(startsWith(path, other.path) || startsWith(other.path, path))) return false;
    if (mention.pos >= point.end) return mention.end <= (exit ?? unit).end;
    return (
      unitOf(mention) !== unit ||
      (!exit && mention.end <= statement.pos && other.path.length <= path.length + 1 && isKept(other.end))
    );
  };
  return mentionsWithin(name, unit).some(reachesIt);
}

/** Whether a value, or what one of its methods returns, is given another name or built into something. */
function isKept(value: ts.Node): boolean {
  let outer = wrapped(value);
  while ((isAccess(outer.parent) || ts.isCallExpression(outer.parent)) && outer.parent.expression === outer) {
    outer = wrapped(outer.parent);
  }
  const { parent } = outer;
  if (ts.isBinaryExpression(parent)) return parent.right === outer || !ts.isIfStatement(parent.parent);
  return KEEPERS.has(parent.kind);
}

const KEEPERS = new Set([
  ts.SyntaxKind.VariableDeclaration,
  ts.SyntaxKind.PropertyAssignment,
  ts.SyntaxKind.ShorthandPropertyAssignment,
  ts.SyntaxKind.ArrayLiteralExpression,
  ts.SyntaxKind.ConditionalExpression,
  ts.SyntaxKind.NewExpression,
]);
