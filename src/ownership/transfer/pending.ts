/** Work that goes on using a value after the call that starts it has returned. */
import ts from "typescript";
import { callTaking, isAssignment, wrapped } from "../../host/syntax.js";
import { isThenableType } from "../../host/types.js";
import { type Invoke, type Settle, isInTask } from "../../ir/graph.js";
import type { Place } from "../../ir/places.js";
import { passingMode } from "../../models/borrows.js";
import { type Effects, effectOfKind, has, onlyLends } from "../../protocols/effects.js";
import type { CallUse } from "../../protocols/protocol.js";
import type { Engine } from "../engine.js";
import {
  Assumption,
  type State,
  UNOWNED,
  assuming,
  isReleased,
  releaseSiteOf,
  withDependent,
  withDependents,
  withoutHolders,
} from "../state.js";
import { workReturnedPastCleanup } from "../stops.js";
import type { Query } from "../summary.js";
import type { Step } from "./step.js";

/** Adds pending work to `next`, the states after a call that starts the work, unless this function awaits the call. */
export function afterStartingWork(step: Step, invoke: Invoke, next: readonly State[]): readonly State[] {
  const { task } = step.node;
  if (step.graph.isAsync || isDroppedOrReturned(step.engine, invoke.site)) step.note({ kind: "pend" });

  const isInBackground = task?.start === step.node;
  if (invoke.isAwaited && !isInBackground) return next;
  const place = isInBackground ? task.promise : invoke.target;
  const pending = { role: "pending", place, site: invoke.site, call: step.node.call } as const;
  // Work that does the release itself cannot outlive that release.
  return next.map((state) => (releaseSiteOf(state) ? state : withDependent(state, pending)));
}

/** Whether a promise is discarded or returned. A kept promise, as in `jobs.push(work())`, is assumed to be awaited. */
function isDroppedOrReturned(engine: Engine, promise: ts.Node): boolean {
  const { parent } = wrapped(promise);
  if (ts.isExpressionStatement(parent) || ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) return true;
  const call = callTaking(promise);
  const isKept = call
    ? !isThenableType(engine.callees.resultTypeOf(call))
    : isAssignment(parent) || !ts.isExpression(parent);
  return !isKept && isDroppedOrReturned(engine, parent);
}

/** Whether a call, with these effects on an operand, starts work that uses the value after the call returns. */
export function startsWork(
  step: Step,
  invoke: Invoke,
  effects: Effects,
  { position, inside }: Omit<CallUse, "call">,
): boolean {
  const { engine, protocol, node, origin } = step;
  const { site } = invoke;
  // Work that is awaited matters only to a summary for a released value, which tells its callers how late it fails.
  const isOfInterest = !invoke.isAwaited || node.task?.start === node || isReleased(origin.state);
  if (!isOfInterest || invoke.callback) return false;
  const doesNotWait = protocol.compiled.contract.releaseDoesNotWait === true;
  // Code that cannot be seen, as in `return work(client)`, is given the value to use it.
  if (has(effects, "opaque"))
    return doesNotWait && inside.length === 0 && isThenableType(engine.callees.resultTypeOf(site));
  if (!onlyLends(effects) || !has(effects, "call", "use")) return false;
  const isPromised = isThenableType(engine.callees.resultTypeOf(site));
  // A helper that returns no promise may still leave work running. That is checked only for move-only values.
  if (!isPromised && (!protocol.isMoveOnly || engine.callees.bodyOf(site)?.asteriskToken)) return false;

  const callee = effectOfKind(effects, "call");
  if (callee) return usesLate(engine, { ...callee, unit: callee.body, protocol });

  if (typeof position !== "number" || passingMode(engine, engine.callees.parametersAt(site, position)) !== "borrows")
    return isPromised && doesNotWait;
  // A function that borrows a value for a callback, as the runtime's `borrow` does, keeps it until that has finished.
  if (invoke.closures.some((closure) => closure.position !== "callee")) return isPromised;
  const body = engine.callees.bodyOf(site);
  return body !== undefined && usesLate(engine, { unit: body, input: position, path: [], protocol });
}

export function usesLate(engine: Engine, query: Query): boolean {
  return engine.summaryOf({ ...query, isReleased: true }).failsLate === true;
}

/** Adds pending work for a lock or a span at `try { return work(); } finally { … }`, whose cleanup runs too early. */
export function withGuardedWork({ engine: { callees }, graph, protocol, node }: Step, state: State): State {
  if (!protocol.compiled.contract.guardsWork || !workReturnedPastCleanup(graph).includes(node)) return state;
  const { site } = node.operation.kind === "settle" ? node.operation.task : (node.operation as Invoke);
  const isWork = isThenableType(callees.resultTypeOf(site)) && !callees.hasRole(site, "resolve", "reject");
  return isWork && !releaseSiteOf(state) ? withDependent(state, { role: "pending", place: undefined, site }) : state;
}

/** Ends a task: drops its locals, and makes a release in it deferred, since the task really runs later. */
export function transferSettle(step: Step, { task, exit }: Settle, before: State): State {
  const isOwn = ({ variable: { role, binding } }: Place): boolean =>
    role === "local" && binding !== undefined && isInTask(task, binding);
  const state = withoutHolders(before, isOwn);
  const { status } = state;
  if (status.is === "released" && status.by.node.task === task) {
    // Code that waits for a task which has failed does not go on.
    return { ...state, status: exit === "return" ? { is: "deferred", by: status.by } : UNOWNED };
  }
  const failure = exit === "return" || exit === "throw" ? Assumption.none : Assumption[exit];
  return assuming(state, Assumption.skipped | failure);
}

/** Records a use in a task's callback as pending work, since the callback runs after the rest of the function. */
export function withTaskUse({ node, events }: Step, state: State): State {
  const { task } = node;
  const isUsed = task && task.start !== node && events.some((event) => event.kind === "reach" && event.isUse);
  return isUsed && !releaseSiteOf(state)
    ? withDependent(state, { role: "pending", place: task.promise, site: task.site })
    : state;
}

/** Splits a state into one for each independent piece of pending work, to avoid exponentially many sets of them. */
export function byPendingWork(state: State): State[] {
  const pending = state.dependents.filter(({ role }) => role === "pending");
  const others = state.dependents.filter(({ role }) => role !== "pending");
  return pending.length < 2 ? [state] : pending.map((work) => withDependents(state, [...others, work]));
}
