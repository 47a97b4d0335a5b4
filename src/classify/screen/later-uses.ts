/** Rules out, by a look at a function's names, that a value is used again after some point. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { isBlockScoped } from "../declared-names.js";
import { type Chain, accessOf, chainFrom, endOf, mentionsWithin } from "../mentions.js";
import { THIS } from "../occurrences.js";
import { startsWith } from "../paths.js";
import { jointly } from "../rulebook.js";
import {
  type Access,
  contains,
  isAccess,
  isFunctionLiteral,
  isLoop,
  rootOf,
  unitOf,
  unwrap,
  wrapped,
} from "../syntax.js";

/** Whether a use of this member of the value can neither fail once it is consumed, nor give it another name. */
export type IsHarmless = (access: Access) => boolean;

/** Whether anything that runs after `chain` can reach its value, by its name or by one that it was taken from. */
export function mayBeSeenAgain(classifier: Classifier, chain: Chain, isHarmless?: IsHarmless): boolean {
  if (isNamedAfter(classifier, chain, chain.end, isHarmless)) return true;
  for (let name = sourceOf(classifier, chain); name; name = sourceOf(classifier, name))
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

function isNamedAfter(classifier: Classifier, chain: Chain, point: ts.Node, isHarmless?: IsHarmless): boolean {
  const { root, name } = chain;
  // A view dies with what it is a view of.
  const isViewed = jointly(classifier.rulebooks).viewProperties.has(chain.path.at(-1) ?? "");
  const path = isViewed ? chain.path.slice(0, -1) : chain.path;
  const binding = ts.isIdentifier(root) ? classifier.scopes.bindingOf(root) : undefined;
  const isOwn = binding?.getSourceFile() === root.getSourceFile() && !ts.isFunctionDeclaration(binding);
  if (!isOwn && root.kind !== ts.SyntaxKind.ThisKeyword) return false;

  const unit = unitOf(point);
  if (name === THIS ? isFunctionLiteral(unit) : binding && !contains(unit, binding)) return true;
  const { statement, jump, loop, guard } = surroundingsOf(point, unit);
  // A `catch` or a `finally` runs after the jump, and may have any name but one that the `try` declares.
  const exit = !guard || (binding && contains(guard, binding) && isBlockScoped(binding)) ? jump : undefined;
  if (!exit && loop && !(binding && contains(loop, binding))) return true;

  const reachesIt = (mention: ts.Node): boolean => {
    if (mention === root || (exit && mention.end > exit.end)) return false;
    const other = chainFrom(mention);
    if (!(startsWith(path, other.path) || startsWith(other.path, path))) return false;
    if (mention.pos >= point.end || unitOf(mention) !== unit)
      return other.path.length > path.length || !isOverwritten(other.end);
    const isEarlier = (!jump || guard !== undefined) && mention.end <= statement.pos;
    return isEarlier && other.path.length <= path.length + 1 && isKept(other.end);
  };
  const matters = (mention: ts.Node): boolean => {
    const value = endOf(mention, chain.path);
    const access = value && accessOf(value);
    return !(access && isHarmless?.(access));
  };
  return mentionsWithin(name, unit).some((mention) => reachesIt(mention) && matters(mention));
}

/** The innermost of each that is around a point, within its function. */
interface Surroundings {
  readonly statement: ts.Node;
  /** A `return` or a `throw`. */
  readonly jump: ts.Node | undefined;
  /** A loop that may come to the point again. */
  readonly loop: ts.Node | undefined;
  readonly guard: ts.Node | undefined;
}

function surroundingsOf(point: ts.Node, unit: ts.Node): Surroundings {
  let statement, jump, loop, guard;
  for (let outer = point; outer !== unit; outer = outer.parent) {
    if (outer.kind < ts.SyntaxKind.FirstStatement || outer.kind > ts.SyntaxKind.LastStatement) continue;
    statement ??= outer;
    if (ts.isReturnStatement(outer) || ts.isThrowStatement(outer)) jump = outer;
    else if (ts.isTryStatement(outer)) guard ??= outer;
    else if (isLoop(outer) && !(ts.isForOfStatement(outer) && contains(outer.expression, point))) loop ??= outer;
  }
  return { statement: statement ?? point, jump, loop, guard };
}

function isOverwritten(place: ts.Node): boolean {
  const { parent } = place;
  return (
    ts.isBinaryExpression(parent) && parent.left === place && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken
  );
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
