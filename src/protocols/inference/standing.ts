/** Whether a release stands where it shows that the function means it. None of this needs the checker. */
import ts from "typescript";
import { releases, statuses } from "../../contracts/verbs.js";
import { conditionOf, isUnconditional } from "../../host/conditions.js";
import { handlerAt } from "../../host/handlers.js";
import {
  callTaking,
  calleeOf,
  contains,
  isAccess,
  isFunction,
  isFunctionLiteral,
  isUnit,
  memberOf,
  unwrap,
} from "../../host/syntax.js";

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

  const between: ts.Node[] = [site];
  for (let child = site; !contains(child.parent, start); child = child.parent) between.push(child.parent);
  if (between.some((node) => handlerAt(node)?.kind === "finally")) return "finally";
  const isAside = between.some(isOptionalCallback);
  return isAside || areInOtherArms(start, site) || leadsToThrow(site) ? undefined : "unconditional";
}

/** Whether two pieces of code are in different arms of one branch, so that neither follows the other. */
export function areInOtherArms(earlier: ts.Node, later: ts.Node): boolean {
  const common = ts.findAncestor(later, (outer) => contains(outer, earlier));
  const condition = common && conditionOf(common);
  return common !== undefined && (ts.isCaseBlock(common) || (condition !== undefined && !contains(condition, earlier)));
}

/** The callback in `pending?.then(…)`. */
function isOptionalCallback(node: ts.Node): boolean {
  const call = isFunctionLiteral(node) ? callTaking(node) : undefined;
  return call !== undefined && ts.isOptionalChain(call);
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
