/** What a closure does to a value that it captures, which depends on when and how often it runs. */
import ts from "typescript";
import { parameterAt } from "../classify/callees.js";
import { isGuardedByState } from "../classify/closure-guards.js";
import { isGone } from "../classify/effects.js";
import type { Kind } from "../classify/kinds.js";
import { rulebookOf } from "../classify/rulebook.js";
import { type FunctionNode, isFunction, isFunctionLiteral } from "../classify/syntax.js";
import { someNode } from "../classify/walk.js";
import { type Schedule, isCancelled, isSharedWhileWaiting, scheduleOf, suspends } from "../classify/timing.js";
import type { Closure, Invoke, Node } from "../graph/graph.js";
import { capturersOf } from "./captures.js";
import { afterBody } from "./outcomes.js";
import type { Run, Use } from "./run.js";
import type { Successors } from "./solver.js";
import { type State, changed, released } from "./state.js";
import { type Summary, summaryOf } from "./summaries.js";

/** The call that a closure is the callee or an argument of. */
export interface Occasion {
  readonly invoke: Invoke;
  readonly position: number | "callee";
}

/** One closure meeting one value. */
interface Capture {
  readonly run: Run;
  readonly body: FunctionNode;
  readonly use: Use;
  /** What it does with an intact value. */
  readonly summary: Summary;
  /** Where it would misuse a consumed one, with nothing to stop it. */
  readonly failures: () => readonly ts.Node[];
}

export function stepClosure(
  run: Run,
  node: Node,
  closure: Closure,
  state: State,
  occasion?: Occasion,
): Successors<State> {
  const { engine, kind } = run;
  const { code: body, site } = closure;
  const [holder, another] = state.holders.filter(({ place }) => capturersOf(engine, place.variable).has(body));
  if (!holder) return { next: [state] };
  const { variable, path } = holder.place;
  if (another || !isFunction(body) || !variable.binding || kind.discipline === "mustUse")
    return { next: [released(state)] };

  const input = variable.role === "this" ? "this" : variable.binding;
  const ask = (isConsumed: boolean): Summary => summaryOf(engine, { unit: body, input, path, kind, isConsumed });
  const failures = (): ts.Node[] =>
    ask(true).failures.filter((failure) => !isGuardedByState(engine.classifier, body, failure));
  const capture: Capture = { run, body, use: { node, site, holder }, summary: ask(false), failures };
  const schedule = occasion ? scheduleAt(capture, occasion) : "later";

  if (state.phase === "consumed") return { next: [afterConsumption(capture, state, schedule, occasion)] };
  if (occasion && schedule === "atOnce") return runAtOnce(capture, state, occasion);
  const handed = handOver(capture, state, schedule, occasion);
  // Each of several closures is an alternative, and any of them may be the one that a loop makes again.
  return { next: state.phase === "deferred" ? [handed, state] : [handed] };
}

function afterConsumption(capture: Capture, state: State, schedule: Schedule, occasion?: Occasion): State {
  const { run, use, summary, body } = capture;
  const isLate = schedule === "later" || schedule === "repeatedly";
  // By the time that it runs, a field may have been filled again; and a library value's closure is often a fallback.
  const isFallback = run.kind.rulebook !== undefined && run.purpose === "report" && consumes(summary);
  if (!isLate || (use.holder.place.path.length === 0 && !isFallback && !isRefilled(capture))) {
    const isCalledByName = occasion?.position === "callee" && use.site !== body;
    const failures = capture.failures();
    for (const site of isCalledByName && failures.length > 0 ? [use.site] : failures)
      run.reuse(state, { ...use, site });
  }
  return summary.replaces ? run.replaced(state, use.holder) : state;
}

/** A closure reads its variable when it runs, so a later assignment gives it another value. */
function isRefilled({ run, use }: Capture): boolean {
  const { place } = use.holder;
  const mentions = run.graph.mentions.get(place.variable) ?? [];
  return mentions.some(
    ({ index, operation }) => index > use.node.index && operation.kind === "bind" && operation.target === place,
  );
}

function runAtOnce(
  { run, body, use, summary }: Capture,
  state: State,
  { invoke, position }: Occasion,
): Successors<State> {
  const { consumedAt } = summary;
  const isGuarded =
    consumedAt !== undefined && (isGuardedByState(run.engine.classifier, body, consumedAt) || writesFlags(body));
  const returnsIt = summary.returns.some(({ result }) => result);
  if (isGuarded || (returnsIt && position !== "callee")) return { next: [released(state)] };
  const site = isFunctionLiteral(use.site) && consumedAt ? consumedAt : use.site;
  return afterBody(run, state, { use: { ...use, site }, invoke, body, summary, isPlain: position === "callee" });
}

/** A closure that sets a boolean as it consumes leaves word of it, which its summary does not carry. */
function writesFlags(body: FunctionNode): boolean {
  const isBoolean = ({ kind }: ts.Node): boolean =>
    kind === ts.SyntaxKind.TrueKeyword || kind === ts.SyntaxKind.FalseKeyword;
  return someNode(
    body,
    (node) =>
      ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken && isBoolean(node.right),
  );
}

function handOver(capture: Capture, state: State, schedule: Schedule, occasion?: Occasion): State {
  const { run, use, summary } = capture;
  const site = summary.consumedAt ?? use.site;
  const meet = (fate: Summary["returns"][number]["fate"]): State =>
    run.undergo(state, use.node, site, use.holder, { fate, fails: false });
  const outcomes = [...summary.returns, ...summary.throws];
  if (!consumes(summary)) {
    if (outcomes.some(({ fate, result }) => fate === "escaped" || fate === "stored" || result) || summary.replaces)
      return meet("escaped");
    const outlastsCall = schedule !== "forEach" && schedule !== "untilFound" && !isAwaitedAtHome(run, occasion);
    const isLibraryValue =
      run.kind.rulebook !== undefined &&
      use.holder.place.path.length === 0 &&
      use.holder.place.variable.role !== "this";
    return meet(
      (outlastsCall && isLibraryValue) || outcomes.some(({ fate }) => fate === "unknown") ? "unknown" : "kept",
    );
  }

  if (isSharedWhileWaiting(run.kind, capture.body)) return meet("stored");
  const failures = summary.replaces ? [] : capture.failures();
  const goesOn = summary.returns.some(({ fate }) => isGone(fate) || fate === "deferred");
  const isRepeated = schedule === "forEach" || schedule === "repeatedly" ? goesOn : state.ending?.closure === use.site;
  if (isRepeated)
    for (const failure of failures)
      run.misuse({ ...use, site: failure }, { how: "earlierRun", fate: "consumed", at: site });
  const isCertain = failures.length > 0 && schedule === "later" && occasion !== undefined;
  const isCalledOff = (): boolean =>
    typeof occasion?.position === "number" && isCancelled(occasion.invoke.site, occasion.position);
  if (!isCertain || isCalledOff()) return meet("stored");
  const deferred = meet("deferred");
  return changed(deferred, { ending: deferred.ending && { ...deferred.ending, closure: use.site } });
}

/** A value's own package is taken to be done with a callback once its promise settles, as it only borrows the value. */
function isAwaitedAtHome({ engine, kind }: Run, occasion?: Occasion): boolean {
  const homes = kind.rulebook?.homes ?? [];
  return occasion?.invoke.isAwaited === true && engine.classifier.callees.isDeclaredIn(occasion.invoke.site, homes);
}

function consumes({ returns, throws }: Summary): boolean {
  return [...returns, ...throws].some(({ fate }) => isGone(fate) || fate === "deferred");
}

function scheduleAt(capture: Capture, { invoke, position }: Occasion): Schedule {
  const { run, body } = capture;
  const schedule =
    position === "callee"
      ? "atOnce"
      : (scheduleOf(run.engine.classifier, invoke.site, position) ?? scheduleInBody(capture, invoke, position));
  return schedule === "atOnce" && (body.asteriskToken || (suspends(body) && !invoke.isAwaited)) ? "later" : schedule;
}

/** A callback, as a value that calling consumes. How often a callee calls it is then an ordinary summary. */
const callbackKind = (onlyIfReturns: boolean): Kind => ({
  name: "callback",
  discipline: "affine",
  rulebook: rulebookOf({ discipline: "affine", consumedBy: [{ call: true, onlyIfReturns }] }),
});
const CALLBACK = callbackKind(false);
/** For a callback that has done nothing when it throws, and so may be tried again. */
const RETRIABLE_CALLBACK = callbackKind(true);

function scheduleInBody({ run, summary }: Capture, invoke: Invoke, index: number): Schedule {
  const callee = run.engine.classifier.callees.bodyOf(invoke.site);
  if (!callee || callee.asteriskToken || parameterAt(callee, index)?.dotDotDotToken) return "later";
  const kind = summary.throws.some(({ fate }) => isGone(fate)) ? CALLBACK : RETRIABLE_CALLBACK;
  const { returns, failures } = summaryOf(run.engine, {
    unit: callee,
    input: index,
    path: [],
    kind,
    isConsumed: false,
  });
  const isOverOnReturn =
    (invoke.isAwaited || !suspends(callee)) &&
    returns.every(({ fate, result }) => !result && (fate === "kept" || isGone(fate)));
  if (failures.length > 0) return isOverOnReturn ? "forEach" : "repeatedly";
  if (!isOverOnReturn) return "later";
  return returns.every(({ fate }) => isGone(fate)) ? "atOnce" : "untilFound";
}
