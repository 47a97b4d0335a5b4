/** What has to change in a run of statements once the value is released at their end, on every way out. */
import ts from "typescript";
import type { Context } from "../../protocols/context.js";
import { memoize } from "../../support/memo.js";
import {
  type Call,
  argumentsOf,
  calleeOf,
  contains,
  isAssignment,
  isAwaited,
  isCall,
  isIncrement,
  isLoop,
  isUnit,
  lastNameOf,
  receiverOf,
  rootOf,
  unwrap,
  wrapped,
} from "../../typescript/syntax.js";
import { someNode, walk } from "../../typescript/walk.js";
import { type Finalizer, isThenable } from "../releases.js";
import { canAwaitAt, isSuspension, leavesFunction, statementFor, statementsOf } from "./flow.js";
import { prefixed, removal } from "./layout.js";
import type { LiveRange } from "./live-range.js";
import type { Edit } from "./suggestion.js";

interface LateRelease {
  readonly release: Finalizer;
  /** The releases that it makes needless. */
  readonly replaces: readonly Finalizer[];
  readonly covered: readonly ts.Node[];
}

/** Removes the releases that are replaced, and waits for returned promises. Nothing, if that cannot be done. */
export function makeWayFor(context: Context, range: LiveRange, late: LateRelease): Edit[] | undefined {
  const { release, replaces, covered } = late;
  const edits: Edit[] = [];
  const waits = memoize((node: ts.Node) => mayWait(context, node));
  for (const call of range.consumptions.filter((call) => covered.some((node) => contains(node, call)))) {
    const statement = replaces.some((other) => performs(call, other, range)) ? removableAround(call) : undefined;
    if (statement && !isFollowedByWaiting(statement, range.container, covered, waits)) edits.push(removal(statement));
    else if (!release.isRepeatable || !isOverInTime(context, call, range)) return undefined;
  }
  for (const promise of covered.flatMap((node) => promisesReturnedBy(context, node))) {
    // Otherwise the release would run while the promise is pending.
    if (!canAwaitAt(promise)) return undefined;
    edits.push(...prefixed(promise, "await"));
  }
  return edits;
}

/** Whether `call` is just this release, with no argument that would be lost. */
export function performs(call: Call, { consumer }: Finalizer, { subject }: LiveRange): boolean {
  const isSubject = (expression: ts.Expression | undefined): boolean =>
    expression !== undefined && unwrap(expression).getText() === subject.getText();
  const [first, ...rest] = argumentsOf(call);
  if (consumer.form === "call") return isSubject(calleeOf(call)) && !first;
  if (consumer.form === "function") {
    return lastNameOf(calleeOf(call)) === consumer.name && isSubject(first) && rest.length === 0;
  }
  return lastNameOf(calleeOf(call)) === consumer.name && isSubject(receiverOf(call)) && !first;
}

/** The statement to remove with `call`: its own, or the `if` that has nothing else to do. */
export function removableAround(call: Call): ts.Statement | undefined {
  const own = statementFor(call);
  if (!own) return undefined;
  const branch = ts.isBlock(own.parent) && own.parent.statements.length === 1 ? own.parent : own;
  const guard = branch.parent;
  const isGuarded = ts.isIfStatement(guard) && !guard.elseStatement && !someNode(guard.expression, hasEffect);
  const statement = isGuarded ? guard : own;
  const hasComment = /\/[/*]/.test(statement.getText());
  // A semicolon on a later line guards the start of the next statement.
  const hasStraySemicolon = /\n\s*;$/.test(statement.getText());
  const siblings = statementsOf(statement.parent) ?? [];
  return siblings.length > 1 && !hasComment && !hasStraySemicolon ? statement : undefined;
}

function hasEffect(node: ts.Node): boolean {
  return isCall(node) || isAssignment(node) || isIncrement(node) || isSuspension(node) || ts.isDeleteExpression(node);
}

/** A lock or connection that is held through a wait that it was released for may never be freed. */
function isFollowedByWaiting(
  statement: ts.Node,
  container: ts.Node,
  covered: readonly ts.Node[],
  waits: (node: ts.Node) => boolean,
): boolean {
  let hasLeft = false;
  for (let inner = statement; inner !== container; inner = inner.parent) {
    const outer = inner.parent;
    if (ts.isTryStatement(outer) && outer.finallyBlock && inner !== outer.finallyBlock && waits(outer.finallyBlock))
      return true;
    if (hasLeft) continue;
    const siblings = outer === container ? covered : (statementsOf(outer) ?? []);
    if (siblings.some((sibling) => sibling.pos >= inner.end && waits(sibling)) || (isLoop(outer) && waits(outer)))
      return true;
    hasLeft = leavesFunction(outer);
  }
  return false;
}

function mayWait(context: Context, node: ts.Node): boolean {
  if (isUnit(node)) return false;
  return someNode(node, isSuspension, { ownCode: true }) || promisesReturnedBy(context, node).length > 0;
}

/** A callee that takes the value, or a consumption that nobody waits for, may still be at work at the release. */
function isOverInTime(context: Context, call: Call, { subject }: LiveRange): boolean {
  const isOnValue = rootOf(call).getText() === subject.getText();
  const isWaitedFor = isAwaited(call) || ts.isReturnStatement(wrapped(call).parent);
  return isOnValue && (isWaitedFor || !isThenable(context, call));
}

/** `node` is a statement, or an arrow's body. */
function promisesReturnedBy(context: Context, node: ts.Node): ts.Expression[] {
  const returned = ts.isExpression(node) ? [node] : [];
  walk(node, (inner) => {
    if (ts.isReturnStatement(inner) && inner.expression) returned.push(inner.expression);
    return !isUnit(inner);
  });
  return returned.filter((expression) => isThenable(context, expression));
}
