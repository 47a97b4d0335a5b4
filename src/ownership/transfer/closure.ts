/** What a closure does to a value that it captures, which depends on when and how often it runs. */
import ts from "typescript";
import { testedIn, testsAny, writtenIn } from "../../host/conditions.js";
import { type FunctionNode, isCall, isFunction, isFunctionLiteral, wrapped } from "../../host/syntax.js";
import { type Schedule, isCancelled, runsAtEndOfBlock, runsOnce } from "../../host/timing.js";
import type { Closure } from "../../ir/graph.js";
import { isGuardedByState } from "../../models/guards.js";
import { DISCHARGE, type Effect, type Effects, OPAQUE, escapes, has, resultPathOf } from "../../protocols/effects.js";
import { capturersOf } from "../captures.js";
import type { Mention } from "../events.js";
import { Assumption, type ReleaseSite, type State, assuming, discharge, isOwned, releaseSiteOf } from "../state.js";
import { type Query, type Summary, outcomesOf } from "../summary.js";
import { applySummary, isSharedWhileWaiting } from "./outcomes.js";
import { afterStartingWork, usesLate } from "./pending.js";
import { type CallbackSite, scheduleAt } from "./schedules.js";
import type { Step, Successors } from "./step.js";

/** A closure that captures the value, with what the closure does to it. */
interface Capture extends Mention {
  readonly step: Step;
  readonly body: FunctionNode;
  readonly query: Query;
  /** What the closure does with the value if that is not yet released. */
  readonly summary: Summary;
  /** Where the closure would misuse a released value, leaving out uses that a flag or a counter guards. */
  readonly failures: () => readonly ts.Node[];
  /** Whether the closure may misuse a released value at all, guarded uses included. */
  readonly mayFail: () => boolean;
}

export function transferClosure(
  step: Step,
  { code: body, site }: Closure,
  state: State,
  callback?: CallbackSite,
): Successors {
  const { engine, protocol } = step;
  const [holder, another] = state.holders.filter(({ place }) => capturersOf(engine, place.variable).has(body));
  if (!holder) return { next: [state] };
  const { variable, path } = holder.place;
  if (protocol.usage === "atLeastOnce") return { next: [discharge(state)] };
  if (another || !isFunction(body) || !variable.binding) return { next: [step.escape(state, "captured", site)] };

  const query = { unit: body, input: variable.role === "this" ? ("this" as const) : variable.binding, path, protocol };
  const allFailures = (): readonly ts.Node[] => engine.summaryOf({ ...query, isReleased: true }).failures;
  const failures = (): ts.Node[] => allFailures().filter((failure) => !isGuardedByState(engine, body, failure));
  const mayFail = (): boolean => allFailures().length > 0;
  const capture: Capture = { step, body, site, holder, query, summary: engine.summaryOf(query), failures, mayFail };

  const schedule = callback ? scheduleAt(engine, body, capture.summary, callback) : "later";

  if (state.status.is === "released") {
    // A summary learns from this that the failure may come after its function has returned.
    if ((schedule === "forEach" || callback?.position === "callee") && usesLate(engine, query))
      step.note({ kind: "pend" });
    return { next: [afterRelease(capture, state, state.status.by, schedule, callback)] };
  }

  const defers = capture.summary.returns.some((outcome) => has(outcome, "defer"));
  if (callback && schedule === "atOnce" && (callback.position === "callee" || !defers)) {
    const { next, thrown = next } = runAtOnce(capture, state, callback);
    const leavesWork = callback.position === "callee" && !capture.summary.isAsync && usesLate(engine, query);
    return { next: leavesWork ? afterStartingWork(step, callback.invoke, next) : next, thrown };
  }

  if (callback?.position === "callee" && !mayRelease(capture.summary) && usesLate(engine, query)) {
    const started = [handOver(capture, state, "untilFound", callback)];
    return { next: afterStartingWork(step, callback.invoke, started), thrown: started };
  }

  const handed = handOver(capture, state, schedule, callback);
  if (callback && maySkipRelease(capture, state, callback)) return { next: [handed, skipped(capture, state)] };
  if (callback && schedule === "forEach" && usesLate(engine, query))
    return { next: afterStartingWork(step, { ...callback.invoke, isAwaited: false }, [handed]), thrown: [handed] };
  if (schedule === "later" || schedule === "repeatedly") checkLateCapture(capture, callback);
  if (protocol.isMoveOnly && !isAccountedFor(capture, schedule, callback))
    step.note({ kind: "escape", reason: "captured", site: capture.summary.release?.site ?? site });
  // Keep the old state too: any of several releasing closures may be the one that a loop creates again.
  return { next: state.status.is === "deferred" ? [handed, state] : [handed] };
}

function afterRelease(
  capture: Capture,
  state: State,
  by: ReleaseSite,
  schedule: Schedule,
  callback?: CallbackSite,
): State {
  const { step, site, holder, summary, body } = capture;
  const isLate = schedule === "later" || schedule === "repeatedly";
  // Before a late closure runs, a field may be reassigned. A library value's releasing closure is often a fallback.
  const isFallback = !step.protocol.isMoveOnly && step.purpose === "report" && mayRelease(summary);
  const isEvident = !isLate || (holder.place.path.length === 0 && !isFallback && !isRefilled(capture));
  const failures = isEvident ? capture.failures() : [];
  const isCalledByName = callback?.position === "callee" && site !== body;
  for (const failure of isCalledByName && failures.length > 0 ? [site] : failures)
    step.misuse({ site: failure, holder }, { how: "released", by });
  if (step.protocol.isMoveOnly && failures.length === 0 && capture.mayFail())
    step.note({ kind: "escape", reason: "captured", site });

  return summary.replaces ? step.replace(state, holder) : state;
}

/** Whether the captured place is assigned after this node, so that the closure may see another value when it runs. */
function isRefilled({ step: { graph, node }, holder }: Capture): boolean {
  return (graph.writes.get(holder.place)?.at(-1)?.index ?? -1) > node.index;
}

function runAtOnce(capture: Capture, state: State, { invoke, position }: CallbackSite): Successors {
  const { step, body, holder, summary } = capture;
  const { engine } = step;
  const releasedAt = summary.release?.site;
  const isGuarded =
    releasedAt !== undefined && (isGuardedByState(engine, body, releasedAt) || writesTestedFlag(capture));
  const returnsIt = summary.returns.some(resultPathOf);
  if (isGuarded || (returnsIt && position !== "callee"))
    return { next: [step.escape(state, isGuarded ? "undecided" : "captured", capture.site)] };
  const site = isFunctionLiteral(capture.site) && releasedAt ? releasedAt : capture.site;
  return applySummary(step, state, {
    mention: { site, holder },
    invoke,
    body,
    query: capture.query,
    summary,
    isPlain: position === "callee",
  });
}

/** Whether the closure sets a flag, such as `done`, that the enclosing function tests. Summaries do not record that. */
function writesTestedFlag({ step: { engine, graph }, body, holder }: Capture): boolean {
  const written = [...writtenIn(engine, body)].filter((input) => input !== holder.place.variable.binding);
  return testsAny(engine, graph.unit, body, written);
}

function handOver(capture: Capture, state: State, schedule: Schedule, callback?: CallbackSite): State {
  const { step, holder, summary, body } = capture;
  const { engine } = step;
  const site = summary.release?.site ?? capture.site;
  const apply = (effect: Effect, details?: Partial<ReleaseSite>): State =>
    step.apply(state, [effect], { site, holder }, details);
  if (!mayRelease(summary)) return step.apply(state, effectsOfLending(capture, schedule, callback), { site, holder });
  if (step.origin.borrowed) return apply({ kind: "defer" });
  if (isSharedWhileWaiting(step, body)) return apply(escapes("captured"));

  const failures = summary.replaces ? [] : capture.failures();
  const goesOn = summary.returns.some((outcome) => has(outcome, "release", "defer"));
  const isRepeated =
    schedule === "forEach" || schedule === "repeatedly" ? goesOn : releaseSiteOf(state)?.closure === capture.site;
  if (isRepeated)
    for (const failure of failures) step.misuse({ site: failure, holder }, { how: "earlierRun", at: site });
  if (runsAtEndOfBlock(engine, capture.site))
    return failures.length > 0
      ? apply({ kind: "defer" }, { closure: capture.site, isCertain: true })
      : apply(DISCHARGE);
  const isCalledOff =
    typeof callback?.position === "number" && isCancelled(engine, callback.invoke.site, callback.position);
  const willRun =
    failures.length > 0 && (schedule === "later" || schedule === "atOnce") && callback !== undefined && !isCalledOff;
  if (willRun) return apply({ kind: "defer" }, { closure: capture.site });
  step.note({ kind: "release", by: { node: step.node, site, how: "consumed", closure: capture.site } });
  return apply(escapes("captured"));
}

/** Whether the new state covers all the closure's effects: it has finished, is harmless, or surely releases once. */
function isAccountedFor(
  { step: { engine }, site, summary, mayFail }: Capture,
  schedule: Schedule,
  callback?: CallbackSite,
): boolean {
  if (!mayRelease(summary)) return schedule === "forEach" || schedule === "untilFound" || !mayFail();
  const isTimed = callback !== undefined && engine.callees.hasRole(callback.invoke.site, "runOnTimer");
  return (isTimed || runsAtEndOfBlock(engine, site)) && summary.returns.every((outcome) => has(outcome, "release"));
}

/** Whether a callback that runs once has a way out on which it does not release the value. */
function maySkipRelease({ step, body, summary }: Capture, state: State, { invoke, position }: CallbackSite): boolean {
  const { engine, graph } = step;
  const { release, returns, inspects } = summary;
  if (!isOwned(state) || !release || inspects || position === "callee" || !returns.some(({ length }) => length === 0))
    return false;
  const isCorrelated = testsAny(
    engine,
    graph.unit,
    body,
    [...testedIn(engine, body).keys(), ...writtenIn(engine, body)].filter(
      (input) => !state.holders.some(({ place }) => place.variable.binding === input),
    ),
  );
  return runsOnce(engine, invoke.site, position) && !isCorrelated && !isGuardedByState(engine, body, release.site);
}

function skipped({ step, summary }: Capture, state: State): State {
  step.note({ kind: "skip", jump: summary.keptAt });
  return assuming(state, Assumption.skipped);
}

/** Notes a misuse if a value lent to a callback is used by a closure that outlives the callback, such as a timer's. */
function checkLateCapture({ step, holder, failures }: Capture, callback?: CallbackSite): void {
  const { engine, origin } = step;
  const call = callback?.invoke.site;
  const isLate = call && (engine.callees.hasRole(call, "runOnTimer") || engine.callees.hasRole(call, "runOnInterval"));
  const isInPromise =
    ts.findAncestor(call, (outer) => isCall(outer) && engine.callees.hasRole(outer, "runAtOnce")) !== undefined;
  const isCalledOff =
    typeof callback?.position === "number" && isCancelled(engine, callback.invoke.site, callback.position);
  if (origin.borrowed !== "loan" || isInPromise || isCalledOff || !(isLate || isReturned(step))) return;
  for (const site of failures()) step.misuse({ site, holder }, { how: "outlivesLoan", at: origin.state.acquired.site });
}

function isReturned({ node: { operation } }: Step): boolean {
  const { parent } = operation.kind === "handOn" ? wrapped(operation.closure.site) : { parent: undefined };
  return parent !== undefined && (ts.isReturnStatement(parent) || ts.isArrowFunction(parent));
}

/** The effects on the value of passing on a closure that captures it and never releases it. */
function effectsOfLending({ step, holder, summary }: Capture, schedule: Schedule, callback?: CallbackSite): Effects {
  const outcomes = outcomesOf(summary);
  if (summary.replaces || outcomes.some((outcome) => has(outcome, "escape", "discharge", "alias")))
    return [escapes("captured")];
  const { path, variable } = holder.place;
  const outlastsCall = schedule !== "forEach" && schedule !== "untilFound" && !isAwaitedByOwnPackage(step, callback);
  // Whoever keeps a closure over a library value may well be meant to keep the value too.
  const isKeptWithIt =
    outlastsCall && !step.node.hook && !step.protocol.isMoveOnly && path.length === 0 && variable.role !== "this";
  return isKeptWithIt || outcomes.some((outcome) => has(outcome, "opaque")) ? [OPAQUE] : [];
}

/** Whether the closure goes to an awaited function of the value's own package. It is then assumed to have finished. */
function isAwaitedByOwnPackage({ engine, protocol }: Step, callback?: CallbackSite): boolean {
  return (
    callback?.invoke.isAwaited === true && engine.callees.isDeclaredIn(callback.invoke.site, protocol.compiled.packages)
  );
}

function mayRelease(summary: Summary): boolean {
  return outcomesOf(summary).some((outcome) => has(outcome, "release", "defer"));
}
