/** Turns a callee's summary into the states that its caller goes on with. */
import ts from "typescript";
import { constantOf } from "../classify/constants.js";
import type { Fate } from "../classify/effects.js";
import { afterAwait, samePath } from "../classify/paths.js";
import { type FunctionNode, argumentsOf, isAsync, isIgnored, parametersOf } from "../classify/syntax.js";
import type { Invoke } from "../graph/graph.js";
import type { Run, Use } from "./run.js";
import type { Successors } from "./solver.js";
import { type State, emptied, released } from "./state.js";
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

export function afterBody(run: Run, before: State, call: BodyCall): Successors<State> {
  const { use, invoke, body, summary } = call;
  let { returns, throws } = summary;
  if (body.asteriskToken) {
    // A generator's body runs when it is iterated, if ever.
    const onlyLends = [...returns, ...throws].every(({ fate }) => fate === "kept");
    [returns, throws] = [[{ fate: onlyLends ? "kept" : "escaped" }], []];
  } else if (isAsync(body) && !invoke.isAwaited)
    [returns, throws] = [[...returns, ...throws.filter(({ fate }) => fate !== "kept" || !isSettled(returns))], []];

  const meet = ({ fate, result, field }: Outcome): State => {
    let state = run.undergo(before, use.node, use.site, use.holder, { fate, fails: before.phase !== "consumed" });
    if (summary.replaces && !use.holder.place.isTemporary) state = emptied(released(state), use.holder.place);
    if (result) state = heldAlso(state, invoke.target.at(invoke.isAwaited ? afterAwait(result) : result), use.site);
    const instance = ts.isNewExpression(invoke.site) ? invoke.target : invoke.receiver?.place;
    return field && instance ? heldAlso(state, instance.at(field)) : state;
  };
  if (run.purpose === "summary") return { next: returns.map(meet), thrown: throws.map(meet) };

  const doubtful = (): State => meet({ fate: weakest([...returns, ...throws]) });
  const [first] = returns;
  const next = first && returns.every((outcome) => isSameOutcome(outcome, first)) ? [meet(first)] : undefined;
  // A callee that throws before it consumes has taken the value all the same, as a consuming method has.
  const isThrowCertain =
    throws.every(({ fate }) => fate === (throws[0]?.fate ?? fate)) && (throws[0]?.fate !== "kept" || isKept(returns));
  const thrown = throws[0] && isThrowCertain ? meet({ fate: throws[0].fate }) : doubtful();
  return {
    next: next ?? afterMixedOutcomes(run, before, call, returns, meet) ?? [meet({ fate: weakest(returns) })],
    thrown: [thrown],
  };
}

/**
 * A callee that consumes on some of its paths may tell its caller which, or be told. So both outcomes are followed
 * only where nothing passes between them: no result, no constant argument, and no branch around the call.
 */
function afterMixedOutcomes(
  run: Run,
  before: State,
  call: BodyCall,
  returns: readonly Outcome[],
  meet: (outcome: Outcome) => State,
): State[] | undefined {
  const { invoke, body, summary, isPlain } = call;
  const given = argumentsOf(invoke.site);
  const isSteered =
    given.length < parametersOf(body).length || given.some((argument) => constantOf(run.engine.classifier, argument));
  const isKeptOrGone = ({ fate, result, field }: Outcome): boolean =>
    !result && !field && (fate === "kept" || isGone(fate));
  const gone = returns.find(({ fate }) => isGone(fate));
  if (!gone || !isPlain || isSteered || !isIgnored(invoke.site) || !returns.every(isKeptOrGone)) return undefined;

  const consumed = meet(gone);
  const isUndecided = before.anchor.node.decisions === run.graph.nodes.at(-1)?.decisions && !summary.inspects;
  return [
    { ...consumed, ending: consumed.ending && { ...consumed.ending, isConditional: true } },
    isUndecided ? before : released(before),
  ];
}

/** The one fate that claims no more than all of these have in common. */
function weakest(outcomes: readonly Outcome[]): Fate {
  if (outcomes.length > 0 && isKept(outcomes)) return "kept";
  const isLentOrUnknown = ({ fate, result, field }: Outcome): boolean =>
    !result && !field && (fate === "kept" || fate === "unknown");
  return outcomes.length > 0 && outcomes.every(isLentOrUnknown) ? "unknown" : "escaped";
}

function isKept(outcomes: readonly Outcome[]): boolean {
  return outcomes.every(({ fate, result, field }) => fate === "kept" && !result && !field);
}

/** Whether the callee always passes the value on in its result, so that a rejection loses nothing new. */
function isSettled(returns: readonly Outcome[]): boolean {
  return returns.length > 0 && returns.every(({ result }) => result);
}

export function isGone(fate: Fate): boolean {
  return fate === "consumed" || fate === "moved";
}

function isSameOutcome(left: Outcome, right: Outcome): boolean {
  const isSame = (key: "result" | "field"): boolean =>
    left[key] === right[key] || (!!left[key] && !!right[key] && samePath(left[key], right[key]));
  return (left.fate === right.fate || (isGone(left.fate) && isGone(right.fate))) && isSame("result") && isSame("field");
}
