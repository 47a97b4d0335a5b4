/** What iterating does to a value that is iterated, or that is an element of what is. */
import ts from "typescript";
import { hasWayOut } from "../../dataflow/control.js";
import type { Iterate } from "../../ir/graph.js";
import { AWAITED, ELEMENT, PAYLOAD, type Path, afterAwait, isElement } from "../../ir/paths.js";
import { isViewOfValue } from "../../models/containers.js";
import { effectsOfIteration } from "../../models/members.js";
import { CONSUME_REPEATABLY, type Effects, USE, escapes } from "../../protocols/effects.js";
import {
  Assumption,
  type Holder,
  type State,
  assuming,
  emptied,
  heldIn,
  isReleased,
  takenOut,
  withHolder,
} from "../state.js";
import type { Step, Successors } from "./step.js";

/** A path step, under a loop's temporary, that marks an iterator which the loop runs to its end. */
const DRAINING = "<draining>";
/** Like `DRAINING`, for a loop that can exit early and so may leave the iterator unfinished. */
const DRAWING = "<drawing>";

export function transferIterate(step: Step, iterate: Iterate, before: State): Successors {
  const { step: phase, source, target, site } = iterate;
  const held = heldIn(before, source.place);
  if (phase === "next") {
    // The loop's body has consumed the iterator, so there is no next iteration.
    const isDrawnOn = held.some(({ inside }) => inside[0] === DRAINING || inside[0] === DRAWING);
    if (isDrawnOn && isReleased(before)) return { next: [] };
    const waiting = emptied(before, target);
    const element = held.find(({ inside }) => inside[0] === ELEMENT);
    if (!element) return { next: [waiting] };
    const taken = withHolder(emptied(waiting, source.place), { place: target.at(element.inside.slice(1)) });
    const acquired = { node: step.node, site: ts.isForOfStatement(site) ? site.initializer : site, isNamed: false };
    return { next: [waiting, takenOut(taken, acquired)] };
  }
  if (phase === "end") {
    // A loop that runs to its end has met every element.
    if (held.some(({ inside }) => inside[0] === ELEMENT)) return { next: [] };
    const after = emptied(before, source.place);
    const drained = held.find(({ inside }) => inside[0] !== DRAWING);
    return {
      next: [drained ? step.apply(after, [CONSUME_REPEATABLY], { site: source.site, holder: drained.holder }) : after],
    };
  }

  let state = phase === "start" ? emptied(before, target) : before;
  for (const { holder, inside } of held) state = begin(step, iterate, holder, inside, state);
  const next = [source.place.isTemporary ? emptied(state, source.place) : state];
  // `yield*` of a Result suspends only for an error, which holds no value.
  const unwraps = phase === "delegate" && held.some(({ inside }) => afterAwait(inside)[0] === PAYLOAD);
  return { next, thrown: unwraps ? [] : next };
}

function begin(
  step: Step,
  { step: phase, source, target, site }: Iterate,
  holder: Holder,
  inside: Path,
  state: State,
): State {
  const { protocol, engine, node } = step;
  const [first, ...rest] = inside;
  const apply = (...effects: Effects): State => step.apply(state, effects, { site: source.site, holder });
  if (first === undefined) {
    const { effects, drains } = effectsOfIteration(engine, protocol);
    if (!drains) return apply(...effects);
    if (phase !== "start" || !ts.isForOfStatement(site)) return apply(...effects, CONSUME_REPEATABLY);
    return withHolder(apply(...effects), { place: target.child(hasWayOut(step.graph, site) ? DRAWING : DRAINING) });
  }
  if (isViewOfValue(engine, { protocol, container: source.site, inside })) return apply(USE);
  if (protocol.usage === "atLeastOnce" && phase !== "start") return apply(CONSUME_REPEATABLY);

  const unwrapped = first === AWAITED ? rest : inside;
  if (phase === "delegate" && unwrapped[0] === PAYLOAD)
    return takenOut(step.hold(state, target.at(unwrapped.slice(1))), { node, site, isNamed: false });
  if (phase === "delegate" || !isElement(first)) return apply(escapes("container"));
  const element = ts.isForOfStatement(site) && site.awaitModifier ? afterAwait(rest) : rest;
  const moved = step.hold(state, target.at([ELEMENT, ...element]));
  return phase === "start" ? assuming(moved, Assumption.unreached) : moved;
}
