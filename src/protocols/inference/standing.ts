/** Whether a release stands where it shows that the function means it. None of this needs the checker. */
import ts from "typescript";
import { releases, statuses } from "../../contracts/verbs.js";
import { conditionOf, isUnconditional } from "../../typescript/conditions.js";
import { chainLinkAt, isInlined } from "../../typescript/promises.js";
import {
  calleeOf,
  contains,
  isAccess,
  isFunction,
  isFunctionLiteral,
  isUnit,
  memberOf,
  unwrap,
  wrapped,
} from "../../typescript/syntax.js";

/** In a `finally` block, or on the way to a normal end. */
export type Standing = "finally" | "unconditional";

/**
 * How `site` stands to the code at `from`, or to the start of that function. It shows nothing in a `catch`, on the way to a `throw`, or under a
 * condition, unless that asks only about `subject`, stands over `from` too, or has one of the `alternatives` in each arm.
 */
export function standingOf(
  site: ts.Node,
  from: ts.Node,
  subject: ts.Node,
  alternatives: readonly ts.Node[] = [],
): Standing | undefined {
  const start = isFunction(from) ? from.body : from;
  if (start === site) return "unconditional";
  if (start === from && site.pos < start.end) return undefined;
  const isExempt = (condition: ts.Expression): boolean =>
    testsPresence(condition, subject) || hasInBothArms(condition.parent, alternatives) || standsOver(condition, start);
  if (!isUnconditional(site, start, isExempt)) return undefined;

  let standing: Standing = "unconditional";
  let child = site;
  for (; !contains(child.parent, start); child = child.parent) {
    if (isFinalizer(child)) standing = "finally";
  }
  if (isFinalizer(child) || standing === "finally") return "finally";
  const isAnotherArm =
    !ts.isBlock(child.parent) &&
    conditionOf(child.parent) !== undefined &&
    !contains(conditionOf(child.parent) ?? child, start);
  return isAnotherArm || ts.isCatchClause(child) || ts.isCaseBlock(child.parent) || leadsToThrow(site)
    ? undefined
    : standing;
}

export function isInFinally(node: ts.Node): boolean {
  return (
    ts.findAncestor(node, (outer) => isFinalizer(outer) || (isUnit(outer) && !isInlined(outer) && "quit")) !== undefined
  );
}

/** A `finally` block, or the callback of a promise's `finally`. */
function isFinalizer(node: ts.Node): boolean {
  if (ts.isBlock(node)) return ts.isTryStatement(node.parent) && node.parent.finallyBlock === node;
  return isFunctionLiteral(node) && chainLinkAt(wrapped(node).parent)?.onFinally === node;
}

function leadsToThrow(site: ts.Node): boolean {
  const last = ts.findAncestor(site, ts.isBlock)?.statements.at(-1);
  return last !== undefined && ts.isThrowStatement(last);
}

/** `timer`, `timer !== undefined`, `!socket.closed`: whether there is anything to release. */
function testsPresence(condition: ts.Expression, subject: ts.Node): boolean {
  const test = unwrap(condition);
  const isAbout = (part: ts.Expression): boolean => testsPresence(part, subject);
  if (ts.isPrefixUnaryExpression(test)) return isAbout(test.operand);
  if (ts.isTypeOfExpression(test)) return isAbout(test.expression);
  if (ts.isBinaryExpression(test))
    return isAbout(test.left) && (conditionOf(test) ? isAbout(test.right) : isLiteral(test.right));
  if (isSpeltLike(test, subject)) return true;
  const member = ts.isCallExpression(test) ? calleeOf(test) : test;
  if (!isAccess(member) || !isSpeltLike(unwrap(member.expression), subject)) return false;
  const name = memberOf(member) ?? "";
  return [statuses.whenTrue, statuses.whenFalse, releases.method].some((names) => names.test(name));
}

function isLiteral(node: ts.Expression): boolean {
  return ts.isIdentifier(node)
    ? node.text === "undefined"
    : ts.isLiteralExpression(node) || node.kind === ts.SyntaxKind.NullKeyword;
}

function isSpeltLike(left: ts.Node, right: ts.Node): boolean {
  return left.kind === right.kind && left.getText() === right.getText();
}

function standsOver(condition: ts.Expression, start: ts.Node): boolean {
  const repeats = (outer: ts.Node): boolean => {
    const other = conditionOf(outer);
    return other !== undefined && !ts.isSwitchStatement(outer) && isSpeltLike(other, condition);
  };
  return ts.findAncestor(start, (outer) => (isUnit(outer) ? "quit" : repeats(outer))) !== undefined;
}

function hasInBothArms(branch: ts.Node, sites: readonly ts.Node[]): boolean {
  const arms = ts.isIfStatement(branch)
    ? [branch.thenStatement, branch.elseStatement]
    : ts.isConditionalExpression(branch)
      ? [branch.whenTrue, branch.whenFalse]
      : [undefined];
  return arms.every((arm) => arm && sites.some((site) => contains(arm, site)));
}
