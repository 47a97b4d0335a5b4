/** Turns a callee's summary into the states that its caller goes on with. */
import ts from "typescript";
import { isIgnored } from "../../host/awaits.js";
import { type Input, inputsOf, testedIn, testsAny, writtenIn } from "../../host/conditions.js";
import { passesConstants } from "../../host/constant-arguments.js";
import { type FunctionNode, argumentsOf, contains, receiverOf } from "../../host/syntax.js";
import type { Invoke } from "../../ir/graph.js";
import { suspends } from "../../ir/suspension.js";
import { type Effects, OPAQUE, escapes, has } from "../../protocols/effects.js";
import type { Mention } from "../events.js";
import { type State, isOwned, isReleased } from "../state.js";
import { type Query, type Summary, outcomesOf } from "../summary.js";
import { applyAtCall } from "./call-effects.js";
import type { Step, Successors } from "./step.js";

export interface SummarisedCall {
  readonly mention: Mention;
  readonly invoke: Invoke;
  readonly body: FunctionNode;
  readonly query: Query;
  readonly summary: Summary;
  /** No hidden state, such as a wrapper's `closed` flag, decides what the body does. */
  readonly isPlain: boolean;
}

const UNDECIDED: Effects = [escapes("undecided")];

export function applySummary(step: Step, before: State, call: SummarisedCall): Successors {
  const { mention, invoke, query, summary } = call;
  const { holder, site } = mention;
  const { returns, throws } = outcomesSeenBy(step, call);
  step.note({ kind: "enter", site, query, summary });
  const apply = (outcome: Effects, isConditional = false): State => {
    // Whether the callee fails on a released value is in its summary, and not in its outcomes.
    const effects = isReleased(before) ? outcome.filter(({ kind }) => kind !== "release") : outcome;
    const state = applyAtCall(step, invoke, mention, before, effects, { within: summary.release, isConditional });
    if (!summary.replaces || holder.place.isTemporary) return state;
    return step.replace(step.escape(state, "undecided", site), holder);
  };
  if (step.purpose === "summary")
    return { next: returns.map((own) => apply(own)), thrown: throws.map((own) => apply(own)) };

  // The unawaited callee may reject before its release. The graph has no edge for that, so note an escape.
  if (step.protocol.isMoveOnly && summary.isAsync && !invoke.isAwaited && summary.failsBeforeRelease && isOwned(before))
    step.note({ kind: "escape", reason: "undecided", site });

  const merged = (outcomes: readonly Effects[]): State[] | undefined => {
    const [first] = outcomes;
    return first && outcomes.every((outcome) => isSameOutcome(outcome, first)) ? [apply(first)] : undefined;
  };
  const perhapsReleased = (outcomes: readonly Effects[], exit: "return" | "throw"): State | undefined => {
    const release = outcomes.find((outcome) => has(outcome, "release"));
    return release && call.isPlain && !mayKnowOutcome(step, call, exit) ? apply(release, true) : undefined;
  };
  const forked = (): State[] | undefined => {
    const released =
      areInert(returns.filter((outcome) => !has(outcome, "release"))) && perhapsReleased(returns, "return");
    return released ? [released, summary.inspects ? apply(UNDECIDED) : before] : undefined;
  };
  const afterThrow = (): State[] => {
    if (throws.length === 0) return [];
    const isLent = returns.every((outcome) =>
      outcome.every((effect) => effect.kind === "alias" && effect.into === "result"),
    );
    const blamed = isLent ? throws : throws.map((outcome) => (outcome.length === 0 ? UNDECIDED : outcome));
    const states = merged(blamed) ?? [
      perhapsReleased(throws, "throw") ?? apply(weakest(isLent ? throws : [...returns, ...throws])),
    ];
    // A helper that can throw before its release leaves the value to its caller.
    const isLeft = !isLent && summary.failsBeforeRelease && call.isPlain && !mayKnowOutcome(step, call, "throw");
    return isLeft ? [...states, before] : states;
  };
  return { next: merged(returns) ?? forked() ?? [apply(weakest(returns))], thrown: afterThrow() };
}

/** The outcomes as they appear at the call. */
function outcomesSeenBy(step: Step, { invoke, body, summary }: SummarisedCall): Pick<Summary, "returns" | "throws"> {
  const { returns, throws } = summary;
  // A generator's body runs when it is iterated, if ever.
  if (body.asteriskToken) return { returns: [areInert(outcomesOf(summary)) ? [] : [escapes("captured")]], throws: [] };
  if (!summary.isAsync || invoke.isAwaited) return summary;
  if (returns.some((outcome) => has(outcome, "release")) && isSharedWhileWaiting(step, body))
    return { returns: [UNDECIDED], throws: [] };
  // A promise that is not awaited here may yet reject, after the callee has released the value.
  return { returns: [...returns, ...(areInert(returns) ? throws.filter(({ length }) => length > 0) : [])], throws: [] };
}

/** Whether the value is an iterator and `body` suspends. Such workers can share it, as only its end consumes it. */
export function isSharedWhileWaiting({ engine, protocol: { compiled } }: Step, body: FunctionNode): boolean {
  return (
    compiled.rules.some(({ action }) => "iteration" in action && action.iteration === "complete") &&
    suspends(engine.graphOf(body))
  );
}

/**
 * Whether the caller may know if the callee released the value: it uses the result, passes a constant, or tests
 * something that the callee depends on, such as `keep` in `finish(client, keep); if (keep) client.release()`.
 * Both outcomes are followed only if it cannot know.
 */
function mayKnowOutcome(
  { engine, graph }: Step,
  { invoke, body, mention }: SummarisedCall,
  exit: "return" | "throw",
): boolean {
  const { site } = invoke;

  if (exit === "return" && (!isIgnored(site) || passesConstants(engine, site, body))) return true;
  const isCaught = (input: Input): boolean => typeof input !== "string" && ts.isCatchClause(input.parent);
  if (exit === "throw" && [...testedIn(engine, graph.unit).keys()].some(isCaught)) return true;
  const operands = [receiverOf(site) ?? [], argumentsOf(site)]
    .flat()
    .filter((operand) => !contains(operand, mention.site));
  const shared = [...inputsOf(engine, operands), ...testedIn(engine, body).keys(), ...writtenIn(engine, body)];
  return testsAny(engine, graph.unit, body, shared);
}

/** The one outcome that claims no more than all of these have in common. */
function weakest(outcomes: readonly Effects[]): Effects {
  const others = outcomes.filter((outcome) => outcome.length !== 1 || !has(outcome, "opaque"));
  if (outcomes.length === 0 || !areInert(others)) return UNDECIDED;
  return areInert(outcomes) ? [] : [OPAQUE];
}

function areInert(outcomes: readonly Effects[]): boolean {
  return outcomes.every(({ length }) => length === 0);
}

/** Whether two outcomes are equal, counting all releases as alike: a caller cannot tell consumed from moved. */
function isSameOutcome(left: Effects, right: Effects): boolean {
  const digest = (effects: Effects): string =>
    JSON.stringify(effects.map((effect) => (effect.kind === "release" ? effect.kind : effect)));
  return digest(left) === digest(right);
}
