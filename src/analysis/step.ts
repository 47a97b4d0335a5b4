/** What each operation does to the state of one value. */
import ts from "typescript";
import { effectOfContainerAccess, isViewOfValue } from "../classify/container-effects.js";
import { isBlockScoped } from "../classify/declared-names.js";
import { type DirectEffect, ESCAPES, EXAMINED, failsOnAnyUse } from "../classify/effects.js";
import { effectOfAccess } from "../classify/member-effects.js";
import { AWAITED, ELEMENT, LOCK, afterAwait, isElement, isIndex, promised } from "../classify/paths.js";
import { isResultIgnored } from "../classify/results.js";
import { contains, isAsync } from "../classify/syntax.js";
import { isUsing } from "../classify/scope.js";
import {
  type Access,
  type Await,
  type Boundary,
  type Channel,
  type Jump,
  type Node,
  type Return,
  type Use,
  closuresOf,
  operandsOf,
} from "../graph/graph.js";
import { capturersOf } from "./captures.js";
import type { Loss } from "./findings.js";
import type { Run } from "./run.js";
import type { Successors } from "./solver.js";
import {
  Excuse,
  type State,
  emptied,
  excused,
  heldIn,
  released,
  takenOut,
  withHolder,
  withoutHolders,
} from "./state.js";
import { stepAssume } from "./step-assume.js";
import { stepBind } from "./step-bind.js";
import { stepClosure } from "./step-closure.js";
import { stepInvoke } from "./step-invoke.js";
import { stepIterate } from "./step-iterate.js";

export function step(run: Run, node: Node, before: State, cause: () => Jump | undefined): Successors<State> {
  const { next, thrown } = apply(run, node, noteUseOfSharedName(run, node, before), cause);
  if (run.purpose === "summary") return { next, thrown };
  const isHeld = ({ holders }: State): boolean => holders.length > 0;
  for (const state of next) if (!isHeld(state)) run.drop(state, node, lossAt(node, state, cause));
  return { next: next.filter(isHeld), thrown: thrown?.filter(isHeld) };
}

function apply(run: Run, node: Node, state: State, cause: () => Jump | undefined): Successors<State> {
  const { operation } = node;
  switch (operation.kind) {
    case "join":
      return { next: [state] };
    case "create":
      return { next: [emptied(state, operation.target)] };
    case "bind":
      return { next: [stepBind(run, node, operation, state)] };
    case "access":
      return { next: stepAccess(run, node, operation, state) };
    case "use":
      return { next: [stepUse(run, node, operation, state)] };
    case "invoke":
      return stepInvoke(run, node, operation, state);
    case "handOn":
      return stepClosure(run, node, operation.closure, state);
    case "await":
      return stepAwait(run, node, operation, state);
    case "iterate":
      return stepIterate(run, node, operation, state);
    case "return":
      return { next: [stepReturn(run, node, operation, state)] };
    case "assume":
      return { next: stepAssume(run, operation, state) };
    case "boundary":
      return { next: [stepBoundary(operation, state)] };
    case "exit":
      stepExit(run, node, operation.channel, state, cause);
      return { next: [] };
  }
}

/** How a value was lost that has no holder left after `node`. */
function lossAt({ operation }: Node, { anchor }: State, cause: () => Jump | undefined): Loss {
  if (!anchor.isNamed) return { how: "discarded" };
  const jump = operation.kind === "boundary" ? cause() : undefined;
  if (jump) return { how: "iteration", jump };
  return operation.kind === "bind" ? { how: "overwritten", at: operation.site } : { how: "discarded" };
}

function noteUseOfSharedName(run: Run, node: Node, state: State): State {
  const { operation } = node;
  if (operation.kind === "assume" || (operation.kind === "use" && operation.manner === "dispose")) return state;
  return state.holders.reduce((current, holder) => {
    const { place, sharedAt } = holder;
    if (!sharedAt) return current;
    const use =
      operandsOf(operation).find((operand) => operand?.place === place) ??
      closuresOf(operation).find(({ code }) => capturersOf(run.engine, place.variable).has(code));
    if (!use) return current;
    run.alias({ node, site: sharedAt, holder }, "stored", use.site);
    return withHolder(current, { place });
  }, state);
}

function stepAccess(run: Run, node: Node, { object, member, site }: Access, before: State): State[] {
  const { kind, engine } = run;
  let states = [before];
  for (const { holder, inside } of heldIn(before, object.place)) {
    const [first, ...rest] = inside;
    if (first !== undefined && first === member) continue;
    if (first === ELEMENT && member !== undefined && isIndex(member)) {
      // It may be this element, or one that nothing has named yet.
      const named = { place: object.place.at([member, ...rest]) };
      const pick = (state: State): State => takenOut(withHolder(emptied(state, holder.place), named), state.anchor);
      states = states.flatMap((state) => [pick(state), excused(state, Excuse.unreached)]);
      continue;
    }
    const effect =
      first === undefined
        ? effectOfAccess(engine.classifier, kind, member, site)
        : effectOfContainerAccess(engine.classifier, { kind, container: object.site, inside, member });
    states = states.map((state) => {
      const after = run.undergo(state, node, object.site, holder, effect);
      if (effect.result && member !== undefined)
        return withHolder(after, { place: object.place.at([member, ...effect.result]) });
      // What reaches into a container by an unknown key may as well replace the value.
      return effect === ESCAPES && first !== undefined ? run.replaced(after, holder) : after;
    });
  }
  return states;
}

function stepUse(run: Run, node: Node, { manner, operand }: Use, before: State): State {
  const { kind, engine } = run;
  let state = before;
  for (const { holder, inside } of manner === "discard" ? [] : heldIn(before, operand.place)) {
    const fails =
      failsOnAnyUse(kind, inside) || isViewOfValue(engine.classifier, { kind, container: operand.site, inside });
    const effects: Record<Use["manner"], DirectEffect> = {
      read: { fate: "kept", fails },
      void: { fate: "kept", fails: false },
      escape: { fate: ts.isJsxExpression(operand.site.parent) ? "escaped" : "stored", fails },
      yield: { fate: run.purpose === "report" ? "stored" : "kept", fails },
      discard: { fate: "kept", fails: false },
      dispose: { fate: inside.length === 0 ? "consumed" : "escaped", fails: false },
    };
    // Naming a library Result as a statement, or comparing it, does not look at its error.
    const isExamined = kind.discipline === "mustUse" && (manner !== "read" || !kind.rulebook);
    state = run.undergo(state, node, operand.site, holder, isExamined ? EXAMINED : effects[manner]);
    if (manner === "yield" && run.purpose === "summary")
      state = withHolder(state, { place: run.graph.result.at([ELEMENT, ...inside]) });
  }
  const { variable } = operand.place;
  return operand.place.isTemporary ? withoutHolders(state, (place) => place.variable === variable) : state;
}

function stepAwait(run: Run, node: Node, { operand, target, site }: Await, before: State): Successors<State> {
  const held = heldIn(before, operand?.place);
  const waiting = emptied(emptied(before, target), operand?.place.isTemporary ? operand.place : undefined);
  const isPromised = held.some(({ inside }) => inside[0] === AWAITED);
  const isTakenOut = isPromised
    ? !held.some(({ inside }) => inside.includes(LOCK))
    : held.length > 0 && run.kind.discipline === "mustUse";
  const next = held.reduce(
    (state, { holder, inside }) => withHolder(state, { place: target.at(afterAwait(inside)), site: holder.site }),
    isTakenOut ? takenOut(waiting, { node, site, isNamed: false }) : waiting,
  );
  // A promise that rejects has no value.
  return { next: [next], thrown: isPromised ? [] : [before] };
}

function stepReturn(run: Run, node: Node, { operand, value }: Return, before: State): State {
  const { graph, kind, origin } = run;
  let state = before;
  for (const { holder, inside } of heldIn(before, operand?.place)) {
    const use = { node, site: holder.site ?? operand?.site ?? value, holder };
    // An object of the function's own is no more whole than its fields, but a drained array is still an array.
    const isRecord = holder.place.variable.role === "local" && !inside.some(isElement);
    state = run.undergo(state, node, use.site, holder, {
      fate: "kept",
      fails: failsOnAnyUse(kind, isRecord ? [] : inside),
    });
    const disposer = state.holders.find(({ place }) => isUsing(place.variable.binding))?.place.variable.binding;
    if (state.phase !== "consumed" && disposer) run.misuse(use, { how: "disposedOnReturn", at: disposer });
    if (origin.isBorrowed) run.misuse(use, { how: "borrowed", at: origin.state.anchor.site, fate: "returned" });
    if (state.isOwed && run.purpose === "report" && isResultIgnored(run.engine.classifier, graph.unit)) {
      run.drop(state, node, { how: "ignored" });
    }
    const place = graph.result.at(isAsync(graph.unit) ? promised(inside) : inside);
    state = withHolder(run.purpose === "report" ? released(state) : state, { place, site: use.site });
  }
  const temporary = operand?.place.isTemporary ? operand.place.variable : undefined;
  return withoutHolders(state, (place) => place.variable === temporary);
}

function stepBoundary({ event, scope }: Boundary, state: State): State {
  // Wrapping code in `try` adds no report for the values acquired inside it.
  if (event !== "leave") return contains(scope, state.anchor.site) ? excused(state, Excuse[event]) : state;
  return withoutHolders(state, ({ variable: { role, binding } }) => {
    return role === "local" && binding !== undefined && contains(scope, binding) && isBlockScoped(binding);
  });
}

function stepExit(run: Run, node: Node, channel: Channel, state: State, cause: () => Jump | undefined): void {
  if (run.purpose === "summary") run.trace.exits.push({ channel, state });
  const jump = state.isOwed ? cause() : undefined;
  if (!jump) return;
  const excuse = channel === "await" || channel === "call" ? Excuse[channel] : Excuse.none;
  const isDiscarded =
    channel === "return" && !state.anchor.isNamed && !state.holders.some(({ place }) => place.path.includes(LOCK));
  run.drop(state, node, isDiscarded ? { how: "discarded" } : { how: "exit", jump }, excuse);
}
