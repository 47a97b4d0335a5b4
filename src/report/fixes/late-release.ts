/** The edits that a run of statements needs when a `finally` block or `using` releases the value at its end. */
import ts from "typescript";
import type { Edge, Node } from "../../ir/graph.js";
import type { Noted } from "../../ownership/solution.js";
import type { Context } from "../../protocols/context.js";
import { distinctBy } from "../../support/collections.js";
import { constantOf } from "../../host/constants.js";
import { argumentsOf, contains, isAccess, isWritten, enclosingFunction, unwrap } from "../../host/syntax.js";
import { isErrorType } from "../../host/types.js";
import { someNode } from "../../host/walk.js";
import { prefixed, removal } from "./layout.js";
import type { LiveRange } from "./live-range.js";
import { nodesAfter, siteOf } from "../reachable.js";
import { canAwaitAt, isDirectlyInFinally, statementFor, statementsOf } from "./statements.js";
import type { Edit } from "./suggestion.js";

/**
 * The edits that remove the releases in `covered`, and `await` the promises that it returns. Nothing, if moving a
 * release to the end would reorder it with anything observable.
 */
export function editsForLateRelease(range: LiveRange, covered: ts.ReadonlyTextRange): Edit[] | undefined {
  const edits: Edit[] = [];
  for (const release of distinctBy(range.releases, ({ node }) => node)) {
    if (!contains(covered, release.by.site)) continue;
    const statement = statementOfRelease(range, release);
    const edit = statement && !isFollowedByCode(range.engine, release, covered) && removalOf(statement);
    if (!edit) return undefined;
    edits.push(edit);
  }
  const promises = new Set<ts.Expression>();
  for (const node of range.held) {
    const promise = promiseReturnedAt(range.engine, node);
    const isCovered = promise && contains(covered, promise) && enclosingFunction(promise) === range.owner;
    if (!isCovered || !range.leaksAfter(node)) continue;
    // Otherwise the release would run while the promise is pending.
    if (!canAwaitAt(promise)) return undefined;
    promises.add(promise);
  }
  return [...edits, ...[...promises].flatMap((promise) => prefixed(promise, "await"))];
}

/** The statement that is there only for a release: its own, or an `if` that tests whether there is a value. */
export function statementOfRelease({ variable }: LiveRange, { node }: Noted<"release">): ts.Statement | undefined {
  const site = siteOf(node);
  const own = site && statementFor(site);
  if (!own) return undefined;
  const { parent: guard } = isAloneInBlock(own) ? own.parent : own;
  const isAboutOthers = (part: ts.Node): boolean =>
    ts.isIdentifier(part)
      ? part.text !== variable?.text && part.text !== "undefined"
      : ts.isExpression(part) && !ts.isBinaryExpression(part) && part.kind !== ts.SyntaxKind.NullKeyword;
  return ts.isIfStatement(guard) && !guard.elseStatement && !someNode(guard.expression, isAboutOthers) ? guard : own;
}

/** The `try` whose `finally` block is just this statement. */
export function tryEndedBy(statement: ts.Statement): ts.TryStatement | undefined {
  const { parent: owner } = statement.parent;
  return isAloneInBlock(statement) && isDirectlyInFinally(statement) && ts.isTryStatement(owner) ? owner : undefined;
}

function isAloneInBlock({ parent }: ts.Statement): boolean {
  return ts.isBlock(parent) && parent.statements.length === 1;
}

function removalOf(statement: ts.Statement): Edit | undefined {
  const handler = tryEndedBy(statement)?.catchClause;
  const [pos, end] = handler ? [handler.end, statement.parent.end] : [statement.getStart(), statement.end];
  // A semicolon on a later line guards the start of the next statement.
  if (/\n\s*;$/.test(statement.getSourceFile().text.slice(pos, end))) return undefined;
  if (handler) return { pos, end, text: "" };
  return (statementsOf(statement.parent)?.length ?? 0) > 1
    ? removal(statement.getSourceFile(), { pos, end })
    : undefined;
}

/** Whether any code in `covered` runs after the release, other than a jump whose operand the release cannot change. */
export function isFollowedByCode(
  context: Context,
  { node, visit }: Noted<"release">,
  covered: ts.ReadonlyTextRange,
): boolean {
  const release = siteOf(node);
  const own = release && ts.findAncestor(release, ts.isStatement);
  const isInside = (site: ts.Node | undefined): boolean => site === undefined || contains(covered, site);
  const mayThrow = visit.transfer?.thrown?.length !== 0;
  const follows = ({ from, isThrown }: Edge): boolean =>
    isInside(siteOf(from)) && (!isThrown || (from === node && mayThrow));
  // A `catch` in between would no longer see the release fail.
  const isCaught = (outer: ts.Node): boolean =>
    ts.isTryStatement(outer.parent) && outer === outer.parent.tryBlock && outer.parent.catchClause !== undefined;
  if (!own || (mayThrow && ts.findAncestor(release, (outer) => (isInside(outer) ? isCaught(outer) : "quit"))))
    return true;
  const isObserved = (site: ts.Node): boolean =>
    contains(covered, site) && !contains(own, site) && !isPlainExit(context, site, own);
  return [...nodesAfter(node, follows)].flatMap(codeOf).some(isObserved);
}

/** The code that a node stands for: its operation, the condition that leads to it, and its jump. */
function codeOf(node: Node): ts.Node[] {
  const { operation, edges } = node;
  const jumps = edges.filter(({ isThrown, resumes, jump }) => !isThrown && !resumes && jump?.kind !== "end");
  const condition = operation.kind === "join" ? operation.arm?.site : undefined;
  return [siteOf(node), condition, ...jumps.map(({ jump }) => jump?.site)].filter((site) => site !== undefined);
}

/** Whether `site` is in a jump that the `release` cannot affect: one with no operand, or with a fixed, plain value. */
function isPlainExit(context: Context, site: ts.Node, release: ts.Node): boolean {
  const statement = ts.findAncestor(site, ts.isStatement);
  if (!statement || !(ts.isReturnStatement(statement) || ts.isThrowStatement(statement)))
    return statement !== undefined && ts.isBreakOrContinueStatement(statement);
  const { expression } = statement;
  return !expression || (isFixed(context, expression, release) && !context.types.isPromiseLike(expression));
}

/** Whether `expression` is made of literals, and of variables that got their only value before the `release`. */
function isFixed(context: Context, expression: ts.Expression, release: ts.Node): boolean {
  const { scopes, callees, types } = context;
  const value = unwrap(expression);
  const areFixed = (parts: readonly (ts.Expression | undefined)[]): boolean =>
    parts.every((part) => part && isFixed(context, part, release));
  if (ts.isIdentifier(value) && value.text !== "undefined") {
    const binding = scopes.bindingOf(value);
    const isEarlier = binding && contains(enclosingFunction(release), binding) && binding.end <= release.pos;
    return isEarlier === true && !scopes.mentionsOf(binding).some(isWritten);
  }
  if (ts.isArrayLiteralExpression(value)) return areFixed(value.elements);
  if (ts.isObjectLiteralExpression(value)) return areFixed(value.properties.map(valueOfProperty));
  if (ts.isNewExpression(value))
    return isErrorType(types.of(value)) && !callees.bodyOf(value) && areFixed(argumentsOf(value));
  return !isAccess(value) && constantOf(context, value) !== undefined;
}

function valueOfProperty(property: ts.ObjectLiteralElementLike): ts.Expression | undefined {
  if (ts.isShorthandPropertyAssignment(property)) return property.name;
  return ts.isPropertyAssignment(property) && !ts.isComputedPropertyName(property.name)
    ? property.initializer
    : undefined;
}

function promiseReturnedAt(context: Context, { edges: [edge] }: Node): ts.Expression | undefined {
  const site = edge?.resumes ? undefined : edge?.jump?.site;
  const value = site && ts.isReturnStatement(site) ? site.expression : undefined;
  return value && context.types.isPromiseLike(value) ? value : undefined;
}
