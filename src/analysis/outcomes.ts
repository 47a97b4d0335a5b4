/** Turns a callee's summary into the states that its caller goes on with. */
import ts from "typescript";
import { constantOf } from "../classify/constants.js";
import { isGone } from "../classify/effects.js";
import { afterAwait, samePath } from "../classify/paths.js";
import { type FunctionNode, argumentsOf, isAsync, isIgnored, parametersOf } from "../classify/syntax.js";
import { isSharedWhileWaiting } from "../classify/timing.js";
import type { Invoke } from "../graph/graph.js";
import type { Run, Use } from "./run.js";
import type { Successors } from "./solver.js";
import { type State, changed, released } from "./state.js";
import { heldAlso } from "./step-bind.js";
import type { Outcome, Summary } from "./summaries.js";

export interface BodyCall {
  readonly use: Use;
  readonly invoke: Invoke;
  readonly body: FunctionNode;
  readonly summary: Summary;
  /** No hidden state, such as a wrapper's `closed` flag, decides what the body does. */
  readonly isPlain: boolean;
}

const TAKEN: Outcome = { fate: "escaped" };

type Meet = (outcome: Outcome) => State;

export function afterBody(run: Run, before: State, call: BodyCall): Successors<State> {
  const { use, invoke, summary } = call;
  const { returns, throws } = outcomesSeenBy(run, call);
  const meet: Meet = ({ fate, result, field }) => {
    let state = run.undergo(before, use.node, use.site, use.holder, { fate, fails: before.phase !== "consumed" });
    if (summary.replaces && !use.holder.place.isTemporary) state = run.replaced(released(state), use.holder);
    if (result) state = heldAlso(state, invoke.target.at(invoke.isAwaited ? afterAwait(result) : result), use.site);
    const instance = ts.isNewExpression(invoke.site) ? invoke.target : invoke.receiver?.place;
    return field && instance ? heldAlso(state, instance.at(field)) : state;
  };
  if (run.purpose === "summary") return { next: returns.map(meet), thrown: throws.map(meet) };

  // A callee that throws before it consumes has taken the value all the same, as a consuming method has.
  const blamed = isKept(returns) ? throws : throws.map((outcome) => (outcome.fate === "kept" ? TAKEN : outcome));
  const isTold = !isIgnored(invoke.site) || isSteered(run, call);
  return {
    next: merged(returns, meet) ??
      (isTold ? undefined : forked(run, before, call, returns, meet)) ?? [meet(weakest(returns))],
    thrown: merged(blamed, meet) ?? maybeConsumed(call, throws, meet) ?? [meet(weakest([...returns, ...throws]))],
  };
}

/** The outcomes as they appear at the call. */
function outcomesSeenBy({ kind }: Run, { invoke, body, summary }: BodyCall): Pick<Summary, "returns" | "throws"> {
  const { returns, throws } = summary;
  // A generator's body runs when it is iterated, if ever.
  if (body.asteriskToken)
    return { returns: isKept([...returns, ...throws]) ? [{ fate: "kept" }] : [TAKEN], throws: [] };
  if (!isAsync(body) || invoke.isAwaited) return summary;
  if (returns.some(({ fate }) => isGone(fate)) && isSharedWhileWaiting(kind, body))
    return { returns: [TAKEN], throws: [] };
  // A promise that is not awaited here may yet reject, after the callee has let go of the value.
  return {
    returns: [...returns, ...(isKept(returns) ? throws.filter(({ fate }) => fate !== "kept") : [])],
    throws: [],
  };
}

function merged(outcomes: readonly Outcome[], meet: Meet): State[] | undefined {
  const [first] = outcomes;
  return first && outcomes.every((outcome) => isSameOutcome(outcome, first)) ? [meet(first)] : undefined;
}

/**
 * A callee that consumes on some of its paths may tell its caller which, or be told. So both outcomes are followed
 * only where nothing passes between them: no result, no constant argument, and no branch around the call.
 */
function forked(run: Run, before: State, call: BodyCall, returns: readonly Outcome[], meet: Meet): State[] | undefined {
  const [consumed] = (isKept(returns.filter(({ fate }) => !isGone(fate))) && maybeConsumed(call, returns, meet)) || [];
  const isUndecided = before.anchor.node.decisions === run.graph.nodes.at(-1)?.decisions && !call.summary.inspects;
  return consumed && [consumed, isUndecided ? before : released(before)];
}

function maybeConsumed({ isPlain }: BodyCall, outcomes: readonly Outcome[], meet: Meet): State[] | undefined {
  const gone = isPlain ? outcomes.find(({ fate }) => isGone(fate)) : undefined;
  const state = gone && meet(gone);
  return state && [changed(state, { ending: state.ending && { ...state.ending, isConditional: true } })];
}

function isSteered({ engine }: Run, { invoke, body }: BodyCall): boolean {
  const given = argumentsOf(invoke.site);
  return given.length < parametersOf(body).length || given.some((argument) => constantOf(engine.classifier, argument));
}

/** The one outcome that claims no more than all of these have in common. */
function weakest(outcomes: readonly Outcome[]): Outcome {
  if (outcomes.length === 0 || !isKept(outcomes.filter(({ fate, result }) => fate !== "unknown" || result)))
    return TAKEN;
  return { fate: isKept(outcomes) ? "kept" : "unknown" };
}

function isKept(outcomes: readonly Outcome[]): boolean {
  return outcomes.every(({ fate, result, field }) => fate === "kept" && !result && !field);
}

function isSameOutcome(left: Outcome, right: Outcome): boolean {
  const isSame = (key: "result" | "field"): boolean =>
    left[key] === right[key] || (!!left[key] && !!right[key] && samePath(left[key], right[key]));
  return (left.fate === right.fate || (isGone(left.fate) && isGone(right.fate))) && isSame("result") && isSame("field");
}
