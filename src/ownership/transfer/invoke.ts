/** What a call does to a value that it is given: as its callee, its receiver or an argument, or through a closure. */
import type ts from "typescript";
import { passesConstants } from "../../host/constant-arguments.js";
import { type Call, type FunctionNode, contains, isCall, receiverOf } from "../../host/syntax.js";
import type { Invoke } from "../../ir/graph.js";
import { enforce } from "../../ir/limits.js";
import { COMPANION, type Path, RELEASER } from "../../ir/paths.js";
import type { Operand } from "../../ir/places.js";
import { effectsOfPassing, effectsOfResolving } from "../../models/arguments.js";
import { givesViewOf } from "../../models/borrows.js";
import { effectsOfCompanion } from "../../models/companions.js";
import { effectsOfContainerMethod, isViewOfValue } from "../../models/containers.js";
import { effectsOfCalling, effectsOfMethod } from "../../models/members.js";
import {
  CONSUME,
  type CallEffect,
  type Effects,
  NEVER_THROWS,
  effectOfKind,
  failsWhenReleased,
  has,
  resultPathOf,
  useIf,
} from "../../protocols/effects.js";
import { type CallUse, isCallable } from "../../protocols/protocol.js";
import { distinctBy } from "../../support/collections.js";
import type { Engine } from "../engine.js";
import type { Mention } from "../events.js";
import {
  type Holder,
  type State,
  emptied,
  heldIn,
  isReleased,
  stateKey,
  withDependent,
  withDependents,
  withHolder,
  withoutHolders,
} from "../state.js";
import type { Query, Summary } from "../summary.js";
import { shared } from "./bind.js";
import { applyAtCall } from "./call-effects.js";
import { transferClosure } from "./closure.js";
import { applySummary } from "./outcomes.js";
import { afterStartingWork, startsWork } from "./pending.js";
import { type Step, type Successors, stores } from "./step.js";

/** One occurrence of the value in a call's callee, receiver or arguments, with the call's effects on it. */
interface Involvement extends Mention {
  readonly position: CallUse["position"];
  readonly inside: Path;
  readonly effects: Effects;
}

type Stage = (state: State) => Successors;

export function transferInvoke(step: Step, invoke: Invoke, before: State): Successors {
  const involvements = involvementsIn(step, invoke, before);
  // `postMessage(buffer, [buffer])` reads its first argument before it transfers the second, whatever their order.
  const ends = ({ effects }: Involvement): number => Number(effectOfKind(effects, "release")?.how === "consumed");
  const stages: Stage[] = [
    ...involvements
      .toSorted((left, right) => ends(left) - ends(right))
      .map(
        (involvement) => (state: State) =>
          withWhatItLeaves(step, invoke, involvement, applyInvolvement(step, invoke, involvement, state)),
      ),
    ...invoke.closures.map(
      (closure) => (state: State) => transferClosure(step, closure, state, { invoke, position: closure.position }),
    ),
  ];

  let next: readonly State[] = [emptied(before, invoke.target)];
  let thrown = next;
  for (const stage of stages) {
    const outcomes = next.map(stage);
    // A stage that does not change the state keeps the `thrown` states of the earlier stages.
    if (outcomes.some((outcome, index) => outcome.thrown !== undefined || outcome.next[0] !== next[index])) {
      thrown = distinctStates(outcomes.flatMap((outcome) => outcome.thrown ?? outcome.next));
    }
    next = distinctStates(outcomes.flatMap((outcome) => outcome.next));
  }

  const read = new Set([invoke.callee, invoke.receiver, ...invoke.arguments].map((operand) => operand?.place.variable));
  const isStore = involvements.some(({ effects }) => stores(effects));
  const tidy = (state: State): State =>
    withoutHolders(isStore ? state : unshared(state, invoke), (place) => place.isTemporary && read.has(place.variable));
  return { next: next.map(tidy), thrown: thrown.map(tidy) };
}

/** Removes duplicate states and enforces their limit, since each stage of a call may multiply them. */
function distinctStates(states: readonly State[]): readonly State[] {
  const distinct = states.length > 1 ? distinctBy(states, stateKey) : states;
  enforce("states", distinct.length);
  return distinct;
}

function involvementsIn({ engine, protocol }: Step, invoke: Invoke, state: State): Involvement[] {
  const { site: call, callee, receiver, member, callback } = invoke;
  const involve = (
    operand: Operand | undefined,
    position: CallUse["position"],
    effectsAt: (inside: Path, container: ts.Node) => Effects | false,
  ): Involvement[] => {
    const held = heldIn(state, operand?.place);
    // If the operand is the value itself, ignore holders inside it, such as the back reference `this.timer.owner`.
    const whole = held.find(({ inside }) => inside.length === 0);
    return (whole ? [whole] : held).flatMap(({ holder, inside }) => {
      const effects =
        operand &&
        ((callback ? undefined : protocol.effectsOf?.({ call, position, inside })) ?? effectsAt(inside, operand.site));
      return operand && effects ? { site: holder.site ?? operand.site, holder, position, inside, effects } : [];
    });
  };
  return [
    ...involve(callee, "callee", (inside) => {
      if (inside[0] === RELEASER) return [CONSUME, NEVER_THROWS];
      if (inside[0] === COMPANION) return effectsOfCompanion(protocol, call);
      return inside.length === 0 && effectsOfCalling(protocol, callback ? undefined : call);
    }),
    ...involve(receiver, "receiver", (inside, container) => {
      if (inside.length === 0) return effectsOfMethod(engine, protocol, member, call);
      return inside[0] !== member && effectsOfContainerMethod(engine, { protocol, container, inside, member }, call);
    }),
    ...invoke.arguments.flatMap((argument, index) =>
      involve(argument, index, (inside, container) => {
        if (callback) return effectsOfResolving(engine, protocol, callback, inside);
        const isView = isViewOfValue(engine, { protocol, container, inside }) && !engine.callees.onlyLooks(call);
        return [...useIf(isView), ...effectsOfPassing(engine, protocol, { call, index, inside })];
      }),
    ),
  ];
}

/** Adds what depends on the value once the call has returned: its pending work, or the view that it gives. */
function withWhatItLeaves(
  step: Step,
  invoke: Invoke,
  { effects, position, inside }: Involvement,
  { next, thrown }: Successors,
): Successors {
  const { site, target, isAwaited } = invoke;
  if (inside.length === 0 && !invoke.callback && givesViewOf(step.engine, site, position))
    return {
      next: next.map((state) => withDependent(state, { role: "view", place: target, site })),
      thrown: thrown ?? next,
    };
  // With `releaseDoesNotWait`, calls on the value run in order, so awaiting one also ends the earlier ones.
  const isFlushed =
    isAwaited && !step.node.task && position === "receiver" && step.protocol.compiled.contract.releaseDoesNotWait;
  const flush = (state: State): State =>
    withDependents(
      state,
      state.dependents.filter(
        ({ role, site: start }) => role !== "pending" || !isCall(start) || !isCallOn(step.engine, start, site),
      ),
    );
  if (isFlushed && has(effects, "use")) [next, thrown] = [next.map(flush), (thrown ?? next).map(flush)];
  if (!startsWork(step, invoke, effects, { position, inside })) return { next, thrown };
  return { next: afterStartingWork(step, invoke, next), thrown: thrown ?? next };
}

function isCallOn({ scopes }: Engine, earlier: Call, later: Call): boolean {
  const [one, other] = [receiverOf(earlier), receiverOf(later)];
  return one !== undefined && other !== undefined && scopes.areSame(one, other);
}

function applyInvolvement(step: Step, invoke: Invoke, involvement: Involvement, before: State): Successors {
  const { effects, inside, holder, site } = involvement;
  const call = effectOfKind(effects, "call");
  if (call) return applyCallee(step, invoke, involvement, call, before);

  const endingIn = (exit: "return" | "throw"): State[] => {
    const own = effects.filter(({ on = exit }) => on === exit);
    if (has(own, "unreachable")) return [];
    const state = applyAtCall(step, invoke, involvement, before, own);
    // Code that cannot be seen may have put a new value in the container.
    if (inside.length > 0 && isReleased(state) && has(own, "opaque", "escape")) return [step.replace(state, holder)];
    return [stores(own) && inside.length === 0 ? shared(step, state, holder, site) : state];
  };
  const next = endingIn("return");
  return effects.some(({ on }) => on) ? { next, thrown: endingIn("throw") } : { next };
}

function applyCallee(
  step: Step,
  invoke: Invoke,
  involvement: Involvement,
  effect: CallEffect,
  state: State,
): Successors {
  const { engine, protocol } = step;
  const { inside, effects, site } = involvement;
  const { body, input, path } = effect;
  const query = { unit: body, input, path, protocol, isReleased: isReleased(state) };
  const summary = effect.isCallback ? engine.summaryOf(query) : summaryAt(engine, query, invoke.site, body);
  if (state.status.is === "released") {
    const { by } = state.status;
    // A callee that released it only on some paths may be guarding against this very case.
    const fails =
      summary.failures.length > 0 &&
      (!by.isConditional || actsAlike(engine.summaryOf({ ...query, isReleased: false })));
    if (fails || failsWhenReleased(effects)) step.misuse(involvement, { how: "released", by });
  } else if (summary.failures.length > 0 && isCallable(protocol) && inside.length === 0) {
    step.misuse(involvement, { how: "earlierRun", at: site });
  } else if (
    protocol.general &&
    summary.failures.length > engine.summaryOf({ ...query, protocol: protocol.general }).failures.length
  ) {
    // The helper is right for other values of the type, so the fault is in giving it this one.
    step.misuse(involvement, { how: "inHelper", at: invoke.site });
  }
  if (effect.isCallback && summary.returns.some(resultPathOf)) return { next: [step.escape(state, "container", site)] };
  const isPlain = inside.length === 0 && input !== "this" && !step.node.hook;
  return applySummary(step, state, { mention: involvement, invoke, body, query, summary, isPlain });
}

/** The callee's summary, specialized to constant arguments where they may matter, as in `finish(client, false)`. */
function summaryAt(engine: Engine, query: Query, call: Call, body: FunctionNode): Summary {
  const general = engine.summaryOf(query);
  const mayDiffer = query.isReleased ? general.failures.length > 0 : !actsAlike(general);
  return mayDiffer && passesConstants(engine, call, body) ? engine.summaryOf({ ...query, call }) : general;
}

function actsAlike({ returns }: Summary): boolean {
  return new Set(returns.map((effects) => effects.find(({ kind }) => kind !== "alias")?.kind)).size === 1;
}

/** Clears the `sharedAt` marks made in a call's arguments: the literal in `f({ client })` is no lasting alias. */
function unshared(state: State, { site }: Invoke): State {
  const inArguments = ({ sharedAt }: Holder): boolean => sharedAt !== undefined && contains(site, sharedAt);
  return state.holders.filter(inArguments).reduce((current, { place }) => withHolder(current, { place }), state);
}
