/** What a call does to a value that it is given: as its callee, its receiver or an argument, or through a closure. */
import { effectOfPassing } from "../classify/argument-effects.js";
import { effectOfContainerMethod, isViewOfValue } from "../classify/container-effects.js";
import { type BodyEffect, type DirectEffect, type Effect, isCallable } from "../classify/effects.js";
import { isPrivateContainer } from "../classify/lifetimes.js";
import { effectOfCalling, effectOfMethod } from "../classify/member-effects.js";
import { LOCK, type Path, afterAwait } from "../classify/paths.js";
import { contains } from "../classify/syntax.js";
import type { Invoke, Node } from "../graph/graph.js";
import type { Operand } from "../graph/places.js";
import { afterBody } from "./outcomes.js";
import type { Run, Use } from "./run.js";
import type { Successors } from "./solver.js";
import {
  Excuse,
  type Holder,
  type State,
  changed,
  emptied,
  excused,
  heldIn,
  released,
  takenOut,
  withHolder,
  withoutHolders,
} from "./state.js";
import { heldAlso, shared } from "./step-bind.js";
import { stepClosure } from "./step-closure.js";
import { summaryOf } from "./summaries.js";

interface Involvement {
  readonly operand: Operand;
  readonly holder: Holder;
  readonly inside: Path;
  readonly effect: Effect;
}

type Stage = (state: State) => Successors<State>;

export function stepInvoke(run: Run, node: Node, invoke: Invoke, before: State): Successors<State> {
  const involvements = involvementsIn(run, invoke, before);
  // `postMessage(buffer, [buffer])` reads its first argument before it transfers the second, whatever their order.
  const ends = ({ effect }: Involvement): number => Number("fate" in effect && effect.fate === "consumed");
  const stages: Stage[] = [
    ...involvements
      .toSorted((left, right) => ends(left) - ends(right))
      .map((involvement) => (state: State) => apply(run, node, invoke, involvement, state)),
    ...invoke.closures.map(
      (closure) => (state: State) => stepClosure(run, node, closure, state, { invoke, position: closure.position }),
    ),
  ];

  let next: readonly State[] = [emptied(before, invoke.target)];
  let thrown = next;
  for (const stage of stages) {
    const outcomes = next.map(stage);
    // A stage that leaves the value alone leaves alone what the earlier ones do when they throw.
    if (outcomes.some((outcome, index) => outcome.thrown !== undefined || outcome.next[0] !== next[index])) {
      thrown = outcomes.flatMap((outcome) => outcome.thrown ?? outcome.next);
    }
    next = outcomes.flatMap((outcome) => outcome.next);
  }

  const read = new Set([invoke.callee, invoke.receiver, ...invoke.arguments].map((operand) => operand?.place.variable));
  const isStore = involvements.some(({ effect }) => "fate" in effect && effect.fate === "stored");
  const tidy = (state: State): State =>
    withoutHolders(isStore ? state : unshared(state, invoke), (place) => place.isTemporary && read.has(place.variable));
  return { next: next.map(tidy), thrown: thrown.map(tidy) };
}

function involvementsIn({ engine: { classifier }, kind }: Run, invoke: Invoke, state: State): Involvement[] {
  const { site: call, callee, receiver, member } = invoke;
  const found: Involvement[] = [];
  const involve = (
    operand: Operand | undefined,
    effectAt: (inside: Path, operand: Operand) => Effect | false,
  ): void => {
    const held = heldIn(state, operand?.place);
    // A value may be kept inside itself, as in `this.timer.owner`. A callee that is given it whole needs no more.
    const whole = held.find(({ inside }) => inside.length === 0);
    for (const { holder, inside } of whole ? [whole] : held) {
      const effect = operand && effectAt(inside, operand);
      if (operand && effect) found.push({ operand, holder, inside, effect });
    }
  };
  involve(callee, (inside) => inside.length === 0 && effectOfCalling(kind, call));
  involve(receiver, (inside, { site: container }) => {
    if (inside.length === 0) return effectOfMethod(classifier, kind, member, call);
    return inside[0] !== member && effectOfContainerMethod(classifier, { kind, container, inside, member }, call);
  });
  for (const [index, argument] of invoke.arguments.entries()) {
    involve(argument, (inside, { site: container }) => {
      const effect = effectOfPassing(classifier, kind, { call, index, inside });
      const isDeadView = state.phase === "consumed" && isViewOfValue(classifier, { kind, container, inside });
      return isDeadView && !classifier.callees.onlyLooks(call) ? { ...effect, fails: true } : effect;
    });
  }
  return found;
}

function apply(run: Run, node: Node, invoke: Invoke, involvement: Involvement, state: State): Successors<State> {
  const { operand, holder, effect } = involvement;
  const use = { node, site: holder.site ?? operand.site, holder };
  return "body" in effect
    ? applyBody(run, invoke, use, involvement, effect, state)
    : applyDirect(run, invoke, use, involvement, effect, state);
}

function applyDirect(
  run: Run,
  invoke: Invoke,
  use: Use,
  { inside }: Involvement,
  effect: DirectEffect,
  before: State,
): Successors<State> {
  const { node, site, holder } = use;
  if (effect.copies) run.alias({ ...use, site: invoke.site }, "copy");
  if (effect.repeats && effect.fails && before.phase !== "consumed")
    run.misuse(use, { how: "earlierRun", fate: effect.fate, at: site });

  const collection = invoke.receiver?.place;
  const staysLocal =
    effect.collects !== undefined &&
    collection?.path.length === 0 &&
    isPrivateContainer(run.engine.classifier, collection.variable.binding, invoke.site);
  let state = run.undergo(
    before,
    node,
    site,
    holder,
    staysLocal && !run.origin.isBorrowed ? { ...effect, fate: "kept" } : effect,
  );
  if (effect.fate === "stored" && inside.length === 0) state = shared(run, state, holder, site);
  if (staysLocal) {
    state = excused(heldAlso(state, collection.at([effect.collects, ...inside])), Excuse.collected);
    state = changed(state, { anchor: { ...state.anchor, isNamed: true } });
  }
  // Code that cannot be seen may have put a new value in the container.
  if (inside.length > 0 && state.phase === "consumed" && (effect.fate === "unknown" || effect.fate === "escaped")) {
    state = run.replaced(state, holder);
  }

  const thrown = effect.takesOut || effect.cannotLose ? [] : [effect.onlyIfReturns ? before : state];
  if (!effect.result) return state === before && thrown.length > 0 ? { next: [state] } : { next: [state], thrown };
  const path = invoke.isAwaited ? afterAwait(effect.result) : effect.result;
  const beginsAnew = effect.takesOut && path.length < inside.length && !inside.includes(LOCK);
  if (beginsAnew) state = takenOut(state, { node, site: invoke.site, isNamed: false });
  return { next: [heldAlso(state, invoke.target.at(path), site)], thrown };
}

function applyBody(
  run: Run,
  invoke: Invoke,
  use: Use,
  { inside }: Involvement,
  effect: BodyEffect,
  state: State,
): Successors<State> {
  const { body, input, path } = effect;
  const isConsumed = state.phase === "consumed";
  const summary = summaryOf(run.engine, { unit: body, input, path, kind: run.kind, isConsumed });
  if (isConsumed) {
    // A callee that consumes only on some paths may be guarding against this very case.
    const fails =
      effect.fails || (summary.failures.length > 0 && !state.ending?.isConditional) || failsOnEveryRun(run, effect);
    if (fails) run.reuse(state, use);
  } else if (summary.failures.length > 0 && isCallable(run.kind) && inside.length === 0) {
    run.misuse(use, { how: "earlierRun", fate: "consumed", at: use.site });
  }
  if (effect.isCallback && summary.returns.some(({ result }) => result)) return { next: [released(state)] };
  return afterBody(run, state, { use, invoke, body, summary, isPlain: inside.length === 0 && input !== "this" });
}

function failsOnEveryRun({ engine, kind }: Run, { body: unit, input, path }: BodyEffect): boolean {
  const ask = (isConsumed: boolean): ReturnType<typeof summaryOf> =>
    summaryOf(engine, { unit, input, path, kind, isConsumed });
  return ask(true).failures.length > 0 && new Set(ask(false).returns.map(({ fate }) => fate)).size === 1;
}

/** A literal that is only an argument is gone after the call, so putting a value in it made no lasting alias. */
function unshared(state: State, { site }: Invoke): State {
  const inArguments = ({ sharedAt }: Holder): boolean => sharedAt !== undefined && contains(site, sharedAt);
  return state.holders.filter(inArguments).reduce((current, { place }) => withHolder(current, { place }), state);
}
