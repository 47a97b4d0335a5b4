/** What iterating does to a value that is iterated, or that is an element of what is. */
import ts from "typescript";
import { isViewOfValue } from "../classify/container-effects.js";
import { ESCAPES, EXAMINED } from "../classify/effects.js";
import { effectOfIteration } from "../classify/member-effects.js";
import { AWAITED, ELEMENT, PAYLOAD, type Path, afterAwait, isElement } from "../classify/paths.js";
import { hasWayOut } from "../classify/walk.js";
import type { Iterate, Node } from "../graph/graph.js";
import type { Run } from "./run.js";
import type { Successors } from "./solver.js";
import { Excuse, type Holder, type State, advance, emptied, excused, heldIn, takenOut, withHolder } from "./state.js";
import { heldAlso } from "./step-bind.js";

/** Marks, under a loop's temporary, the iterator that the loop is running to its end. */
const DRAINING = "<draining>";
/** The same for a loop that has a way out, and so may leave some of it. */
const DRAWING = "<drawing>";

export function stepIterate(run: Run, node: Node, iterate: Iterate, before: State): Successors<State> {
  const { step, source, target, site } = iterate;
  const held = heldIn(before, source.place);
  if (step === "next") {
    // The loop's own body has taken the rest.
    const isDrawnOn = held.some(({ inside }) => inside[0] === DRAINING || inside[0] === DRAWING);
    if (isDrawnOn && before.phase === "consumed") return { next: [] };
    const waiting = emptied(before, target);
    const element = held.find(({ inside }) => inside[0] === ELEMENT);
    if (!element) return { next: [waiting] };
    const taken = withHolder(emptied(waiting, source.place), { place: target.at(element.inside.slice(1)) });
    const anchor = { node, site: ts.isForOfStatement(site) ? site.initializer : site, isNamed: false };
    return { next: [waiting, takenOut(taken, anchor)] };
  }
  if (step === "end") {
    // A loop that runs to its end has met every element.
    if (held.some(({ inside }) => inside[0] === ELEMENT)) return { next: [] };
    const ending = { node, site: source.site, fate: "consumed" } as const;
    const after = emptied(before, source.place);
    return { next: [held.some(({ inside }) => inside[0] !== DRAWING) ? advance(after, ending) : after] };
  }

  let state = step === "start" ? emptied(before, target) : before;
  for (const { holder, inside } of held) state = begin(run, node, iterate, holder, inside, state);
  const next = [source.place.isTemporary ? emptied(state, source.place) : state];
  // `yield*` of a Result suspends only for an error, which holds no value.
  const unwraps = step === "delegate" && held.some(({ inside }) => afterAwait(inside)[0] === PAYLOAD);
  return { next, thrown: unwraps ? [] : next };
}

function begin(
  run: Run,
  node: Node,
  { step, source, target, site }: Iterate,
  holder: Holder,
  inside: Path,
  state: State,
): State {
  const { kind, engine } = run;
  const [first, ...rest] = inside;
  const undergo = (effect: Parameters<Run["undergo"]>[4]): State =>
    run.undergo(state, node, source.site, holder, effect);
  if (first === undefined) {
    const { drains, ...effect } = effectOfIteration(engine.classifier, kind);
    if (step !== "start") return undergo(drains ? { ...effect, fate: "consumed" } : effect);
    if (!drains || !ts.isForOfStatement(site)) return undergo(effect);
    return withHolder(undergo(effect), { place: target.child(hasWayOut(site) ? DRAWING : DRAINING) });
  }
  if (isViewOfValue(engine.classifier, { kind, container: source.site, inside }))
    return undergo({ fate: "kept", fails: true });
  if (kind.discipline === "mustUse" && step !== "start") return undergo(EXAMINED);

  const unwrapped = first === AWAITED ? rest : inside;
  if (step === "delegate" && unwrapped[0] === PAYLOAD) {
    return takenOut(heldAlso(state, target.at(unwrapped.slice(1))), { node, site, isNamed: false });
  }
  if (step === "delegate" || !isElement(first)) return undergo(ESCAPES);
  const element = ts.isForOfStatement(site) && site.awaitModifier ? afterAwait(rest) : rest;
  const moved = heldAlso(state, target.at([ELEMENT, ...element]));
  return step === "start" ? excused(moved, Excuse.unreached) : moved;
}
