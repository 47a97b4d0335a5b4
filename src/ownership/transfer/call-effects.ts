/** Applies a call's effects to a state, including those that put the value in the call's result or receiver. */
import ts from "typescript";
import type { Invoke } from "../../ir/graph.js";
import { LOCK, type Path, afterAwait } from "../../ir/paths.js";
import type { Place } from "../../ir/places.js";
import { type Effect, type Effects, escapes, has } from "../../protocols/effects.js";
import type { Mention } from "../events.js";
import { Assumption, type Holder, type ReleaseSite, type State, assuming, takenOut } from "../state.js";
import { isPrivateContainer } from "./locality.js";
import type { Step } from "./step.js";

export function applyAtCall(
  step: Step,
  invoke: Invoke,
  mention: Mention,
  before: State,
  effects: Effects,
  details?: Partial<ReleaseSite>,
): State {
  const collection = has(effects, "collect") ? privateCollectionOf(step, invoke) : undefined;
  const isStored = has(effects, "collect") && !collection;
  const state = step.apply(before, isStored ? [...effects, escapes("stored")] : effects, mention, details);
  return effects.reduce((current, effect) => place(step, invoke, mention, current, effect, collection), state);
}

function place(
  step: Step,
  invoke: Invoke,
  { site, holder }: Mention,
  state: State,
  effect: Effect,
  collection?: Place,
): State {
  const resultAt = (path: Path): Place => invoke.target.at(invoke.isAwaited ? afterAwait(path) : path);
  switch (effect.kind) {
    case "alias": {
      const instance = ts.isNewExpression(invoke.site) ? invoke.target : invoke.receiver?.place;
      if (effect.into === "result") return step.hold(state, resultAt(effect.path), site);
      // After `super(value)`, the base class answers for the value.
      if (instance?.variable.role === "this" && step.purpose === "report") return step.escape(state, "stored", site);
      return instance ? step.hold(state, instance.at(effect.path)) : state;
    }
    case "move": {
      const into = resultAt(effect.path);
      const inside = pathInOperand(invoke, holder);
      const beginsAnew = into.path.length < inside.length && !inside.includes(LOCK);
      return step.hold(
        beginsAnew ? takenOut(state, { node: step.node, site: invoke.site, isNamed: false }) : state,
        into,
        site,
      );
    }
    case "collect": {
      if (!collection) return state;
      const entry = collection.at([effect.step, ...pathInOperand(invoke, holder)]);
      if (step.graph.isSlot?.(collection)) step.note({ kind: "store", site: invoke.site, place: entry, isEntry: true });
      const held = assuming(step.hold(state, entry), Assumption.collected);
      return { ...held, acquired: { ...held.acquired, isNamed: true } };
    }
    case "copy":
      step.note({ kind: "alias", how: "copy", site: invoke.site, holder });
      return state;
    case "replace":
      return step.replace(state, holder);
    default:
      return state;
  }
}

/** The receiver, if it is a collection that nobody outside the function, or the owner, can reach. */
function privateCollectionOf(step: Step, { receiver }: Invoke): Place | undefined {
  const collection = receiver?.place;
  if (collection && step.graph.isSlot?.(collection)) return collection;
  return collection?.path.length === 0 && isPrivateContainer(step, collection.variable) ? collection : undefined;
}

/** The path to `holder` from the argument or the receiver that contains it. */
function pathInOperand({ arguments: given, receiver }: Invoke, holder: Holder): Path {
  return [...given, receiver].map((operand) => operand?.place.pathTo(holder.place)).find(Boolean) ?? [];
}
