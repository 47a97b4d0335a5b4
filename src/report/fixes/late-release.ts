/** What has to change in a run of statements once the value is released at their end, on every way out. */
import ts from "typescript";
import type { Edge, Node } from "../../ir/graph.js";
import type { Noted } from "../../ownership/solution.js";
import type { Context } from "../../protocols/context.js";
import { distinctBy } from "../../support/collections.js";
import { isConstant } from "../../typescript/scope.js";
import { contains, isFunction, unitOf, unwrap } from "../../typescript/syntax.js";
import { someNode } from "../../typescript/walk.js";
import { isThenable } from "../releases.js";
import { prefixed, removal } from "./layout.js";
import type { LiveRange } from "./live-range.js";
import { nodesAfter, siteOf } from "./reachable.js";
import { canAwaitAt, isDirectlyInFinally, statementFor, statementsOf } from "./statements.js";
import type { Edit } from "./suggestion.js";

/**
 * Removes the releases in `covered`, and waits for the promises that it returns. Nothing, if that would make a release
 * change places with anything that can be observed.
 */
export function makeWayIn(context: Context, range: LiveRange, covered: ts.ReadonlyTextRange): Edit[] | undefined {
  const edits: Edit[] = [];
  for (const release of distinctBy(range.releases, ({ node }) => node)) {
    if (!contains(covered, release.by.site)) continue;
    const statement = statementOfRelease(range, release);
    const edit = statement && !isFollowedByEffect(context, release, covered) && removalOf(statement);
    if (!edit) return undefined;
    edits.push(edit);
  }
  const promises = new Set<ts.Expression>();
  for (const node of range.owed) {
    const promise = promiseReturnedAt(context, node);
    if (!promise || !contains(covered, promise) || unitOf(promise) !== range.owner || !range.leaksAfter(node)) continue;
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
  // A comment would be lost; and a semicolon on a later line guards the start of the next statement.
  if (/\/[/*]|\n\s*;$/.test(statement.getSourceFile().text.slice(pos, end))) return undefined;
  if (handler) return { pos, end, text: "" };
  return (statementsOf(statement.parent)?.length ?? 0) > 1
    ? removal(statement.getSourceFile(), { pos, end })
    : undefined;
}

export function isFollowedByEffect(
  context: Context,
  { node, visit }: Noted<"release">,
  covered: ts.ReadonlyTextRange,
): boolean {
  const isInside = (site: ts.Node | undefined): boolean => site === undefined || contains(covered, site);
  const mayThrow = visit.transfer?.thrown?.length !== 0;
  const follows = ({ from, isThrown }: Edge): boolean =>
    isInside(siteOf(from)) && (!isThrown || (from === node && mayThrow));
  // A `catch` in between would no longer see the release fail.
  const isCaught = (outer: ts.Node): boolean =>
    ts.isTryStatement(outer.parent) && outer === outer.parent.tryBlock && outer.parent.catchClause !== undefined;
  const catcher = mayThrow
    ? ts.findAncestor(siteOf(node), (outer) => (isInside(outer) ? isCaught(outer) : "quit"))
    : undefined;
  const isObserved = (later: Node): boolean =>
    (isInside(siteOf(later)) && (later.call !== undefined || hasEffect(context, later, node))) ||
    later.edges.some(({ jump }) => jump?.kind === "yield" && isInside(jump.site));
  return catcher !== undefined || [...nodesAfter(node, follows)].some(isObserved);
}

/** Whether it can make a difference if `node` comes before `release`, and not after. */
function hasEffect(context: Context, node: Node, release: Node): boolean {
  const { operation } = node;
  switch (operation.kind) {
    case "invoke": {
      const { site } = operation;
      const isError = ts.isNewExpression(site) && ts.isThrowStatement(site.parent);
      return !isError || context.callees.bodyOf(site) !== undefined;
    }
    case "await": {
      const { site } = operation;
      if (ts.isAwaitExpression(site)) return unwrap(site.expression) !== siteOf(release);
      return !ts.isExpression(site) || isThenable(context, site);
    }
    case "bind": {
      const { binding, role } = operation.target?.variable ?? {};
      return role !== "temporary" && !(operation.form === "variable" && binding && isConstant(binding));
    }
    case "use":
      return operation.manner === "dispose";
    default:
      return operation.kind === "iterate" || (operation.kind === "return" && isThenable(context, operation.value));
  }
}

function promiseReturnedAt(context: Context, { edges: [edge] }: Node): ts.Expression | undefined {
  const { kind, site } = (edge?.resumes ? undefined : edge?.jump) ?? {};
  if (!site || (kind !== "return" && kind !== "end")) return undefined;
  const value = ts.isReturnStatement(site)
    ? site.expression
    : kind === "end" && ts.isArrowFunction(site)
      ? site.body
      : site;
  return value && !isFunction(value) && ts.isExpression(value) && isThenable(context, value) ? value : undefined;
}
