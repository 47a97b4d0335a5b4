/** The transfer function: what each operation does to the state of one value. It is pure. */
import ts from "typescript";
import type { Transfer } from "../../dataflow/solver.js";
import { accessOf } from "../../host/mentions.js";
import { isThrownAway } from "../../host/promises.js";
import type { Binding } from "../../host/scope.js";
import { contains, isAsync, isBlockScoped, isCalled } from "../../host/syntax.js";
import {
  type Access,
  type Await,
  type Boundary,
  type Node,
  type Return,
  type Use,
  closuresOf,
  operandsOf,
} from "../../ir/graph.js";
import { AWAITED, ELEMENT, LOCK, type Path, afterAwait, isElement, isIndex, promised } from "../../ir/paths.js";
import type { Operand, Place, Variable } from "../../ir/places.js";
import { returnsBorrowed } from "../../models/borrows.js";
import { effectsOfContainerAccess, isViewOfValue } from "../../models/containers.js";
import { effectsOfAccess } from "../../models/members.js";
import { isUsedByReading } from "../../models/results.js";
import { effectsOfTouching } from "../../models/rules.js";
import {
  CONSUME_REPEATABLY,
  DISCHARGE,
  type Effects,
  USE,
  effectOfKind,
  escapes,
  has,
  resultPathOf,
} from "../../protocols/effects.js";
import { declarationsOf } from "../../protocols/protocol.js";
import { capturersOf } from "../captures.js";
import type { Event } from "../events.js";
import type { ValueProblem } from "../problem.js";
import {
  Assumption,
  type State,
  assuming,
  discharge,
  disposerOf,
  emptied,
  heldIn,
  isOwned,
  isReleased,
  takenOut,
  withDependent,
  withDependents,
  withHolder,
  withoutHolders,
} from "../state.js";
import { transferAssume } from "./assume.js";
import { transferBind } from "./bind.js";
import { transferClosure } from "./closure.js";
import { checkDependents, transferDependents } from "./dependents.js";
import { transferInvoke } from "./invoke.js";
import { transferIterate } from "./iterate.js";
import { byPendingWork, transferSettle, withGuardedWork, withTaskUse } from "./pending.js";
import { Step, type Successors } from "./step.js";

export function transfer(problem: ValueProblem, node: Node, before: State): Transfer<State, Event> {
  const step = new Step(problem, node);
  const { events } = step;
  const state = transferDependents(step, noteUseOfSharedName(step, before));
  if (!state) return { next: [], events };
  const successors = successorsOf(step, state);
  const checked = (after: State): State =>
    problem.graph.isSlot ? forOwner(step, after) : withTaskUse(step, checkDependents(step, state, after));
  const next = successors.next.flatMap((after) => byPendingWork(withGuardedWork(step, checked(after))));
  const thrown = (successors.thrown ?? successors.next).map(checked).flatMap(byPendingWork);
  if (problem.purpose === "summary") return { next, thrown, events };
  const isHeld = (after: State): boolean =>
    after.holders.length > 0 || (!isOwned(after) && after.dependents.length > 0);
  for (const after of next) if (!isHeld(after)) step.note({ kind: "lose", state: after });
  return { next: next.filter(isHeld), thrown: thrown.filter(isHeld), events };
}

/**
 * Trims a state in an owner's graph of pending work, failure assumptions and dead temporaries. Only leaks without a
 * failure matter there, and the owner's loop would otherwise reach every combination of states.
 */
function forOwner({ graph, node }: Step, state: State): State {
  // Both arms of a branch name the tested temporary, so count the second arm's node as passed.
  const here = node.operation.kind === "assume" ? node.index + 1 : node.index;
  const isDead = ({ variable }: Place): boolean => {
    const last = variable.role === "temporary" ? graph.mentions.get(variable)?.at(-1) : undefined;
    return last !== undefined && last.index <= here && last.operation.kind !== "iterate";
  };
  const assumptions = state.assumptions & ~(Assumption.await | Assumption.known | Assumption.call | Assumption.skipped);
  return withoutHolders(
    withDependents(assumptions === state.assumptions ? state : { ...state, assumptions }, []),
    isDead,
  );
}

function successorsOf(step: Step, state: State): Successors {
  const { operation } = step.node;
  switch (operation.kind) {
    case "join":
      return { next: [state] };
    case "create":
      return { next: [emptied(state, operation.target)] };
    case "bind":
      return { next: [transferBind(step, operation, state)] };
    case "access":
      return { next: transferAccess(step, operation, state) };
    case "use":
      return { next: [transferUse(step, operation, state)] };
    case "invoke":
      return transferInvoke(step, operation, state);
    case "handOn":
      return transferClosure(step, operation.closure, state);
    case "await":
      return transferAwait(step, operation, state);
    case "iterate":
      return transferIterate(step, operation, state);
    case "return":
      return { next: [transferReturn(step, operation, state)] };
    case "assume":
      return { next: transferAssume(step, operation, state) };
    case "boundary":
      return { next: [transferBoundary(step, operation, state)] };
    case "settle":
      return { next: [transferSettle(step, operation, state)] };
    case "exit":
      step.note({ kind: "exit", exit: operation.exit, state });
      return { next: [] };
  }
}

function noteUseOfSharedName(step: Step, state: State): State {
  const { operation } = step.node;
  if (operation.kind === "assume" || (operation.kind === "use" && operation.manner === "dispose")) return state;
  return state.holders.reduce((current, holder) => {
    const { place, sharedAt } = holder;
    if (!sharedAt) return current;
    const use =
      operandsOf(operation).find((operand) => operand?.place === place) ??
      closuresOf(operation).find(({ code }) => capturersOf(step.engine, place.variable).has(code));
    if (!use) return current;
    step.note({ kind: "alias", how: "stored", site: sharedAt, holder, usedAgainAt: use.site });
    return withHolder(current, { place });
  }, state);
}

function transferAccess(step: Step, { object, member, site }: Access, before: State): State[] {
  const { protocol, engine } = step;
  let states = [before];
  for (const { holder, inside } of heldIn(before, object.place)) {
    const [first, ...rest] = inside;
    if (first !== undefined && first === member) continue;
    if (first === ELEMENT && member !== undefined && isIndex(member)) {
      // Fork: the value is either the element at this index, or an element that no index has reached yet.
      const named = { place: object.place.at([member, ...rest]) };
      const pick = (state: State): State => takenOut(withHolder(emptied(state, holder.place), named), state.acquired);
      states = states.flatMap((state) => [pick(state), assuming(state, Assumption.unreached)]);
      continue;
    }
    const effects =
      first === undefined
        ? effectsOfAccess(engine, protocol, member, site)
        : effectsOfContainerAccess(engine, { protocol, container: object.site, inside, member });
    // A method that is read and then discarded, as in `client.release;`, can never be called.
    if (effectOfKind(effects, "escape")?.reason === "detached" && isThrownAway(site)) continue;
    const result = resultPathOf(effects);
    states = states.map((state) => {
      const after = step.apply(state, effects, { site: object.site, holder });
      if (
        first === undefined &&
        member !== undefined &&
        declarationsOf(engine, protocol, member).some((own) => ts.isGetAccessor(own) && returnsBorrowed(engine, own))
      )
        return withDependent(after, { role: "view", place: object.place.child(member), site });
      if (result && member !== undefined) return withHolder(after, { place: object.place.at([member, ...result]) });
      // An access that lets the value escape its container, as by an unknown key, may also overwrite it.
      return first !== undefined && has(effects, "escape") ? step.replace(after, holder) : after;
    });
  }
  return states;
}

function transferUse(step: Step, { manner, operand }: Use, before: State): State {
  let state = before;
  for (const { holder, inside } of manner === "discard" ? [] : heldIn(before, operand.place)) {
    state = step.apply(state, effectsOfUse(step, manner, operand, inside), { site: operand.site, holder });
    if (manner === "yield" && step.purpose === "summary")
      state = withHolder(state, { place: step.graph.result.at([ELEMENT, ...inside]) });
  }
  const { variable } = operand.place;
  return operand.place.isTemporary ? withoutHolders(state, (place) => place.variable === variable) : state;
}

function effectsOfUse(
  { engine, protocol, purpose }: Step,
  manner: Use["manner"],
  { site }: Operand,
  inside: Path,
): Effects {
  if (protocol.usage === "atLeastOnce")
    return manner !== "read" || isUsedByReading(protocol) ? [CONSUME_REPEATABLY] : [];
  const touch = isViewOfValue(engine, { protocol, container: site, inside })
    ? [USE]
    : effectsOfTouching(protocol, inside);
  switch (manner) {
    case "read":
      return touch;
    case "escape":
      return [...touch, escapes(ts.isJsxExpression(site.parent) ? "unknownCallee" : "stored")];
    case "yield":
      return purpose === "report" ? [...touch, escapes("stored")] : touch;
    case "dispose":
      return [inside.length === 0 ? CONSUME_REPEATABLY : DISCHARGE];
    case "void":
    case "discard":
      return [];
  }
}

function transferAwait(step: Step, { operand, target, site }: Await, before: State): Successors {
  const held = heldIn(before, operand?.place);
  const waiting = emptied(emptied(before, target), operand?.place.isTemporary ? operand.place : undefined);
  const isPromised = held.some(({ inside }) => inside[0] === AWAITED);
  const isTakenOut = isPromised
    ? !held.some(({ inside }) => inside.includes(LOCK))
    : held.length > 0 && step.protocol.usage === "atLeastOnce";
  const next = held.reduce(
    (state, { holder, inside }) => withHolder(state, { place: target.at(afterAwait(inside)), site: holder.site }),
    isTakenOut ? takenOut(waiting, { node: step.node, site, isNamed: false }) : waiting,
  );
  // A promise that rejects has no value.
  return { next: [next], thrown: isPromised ? [] : [before] };
}

function transferReturn(step: Step, { operand, value }: Return, before: State): State {
  const { graph, protocol, origin } = step;
  let state = before;
  for (const { holder, inside } of heldIn(before, operand?.place)) {
    const mention = { site: holder.site ?? operand?.site ?? value, holder };
    // Returning a local object uses the values in its fields. Returning an array does not use its consumed elements.
    const isRecord = holder.place.variable.role === "local" && !inside.some(isElement);
    state = step.apply(state, effectsOfTouching(protocol, isRecord ? [] : inside), mention);
    const disposer = disposerOf(state);
    // For a Disposable with no contract of its own, `return value.method()` may cancel the disposal and return `this`.
    const isDetached =
      protocol.compiled.contract.typesWithMember !== undefined && isCalled(accessOf(mention.site) ?? mention.site);
    if (!isReleased(state) && disposer && !isDetached) step.misuse(mention, { how: "disposedOnReturn", at: disposer });
    if (origin.borrowed && origin.borrowed !== "view" && !returnsBorrowed(step.engine, graph.unit))
      step.misuse(mention, { how: "borrowed", at: origin.state.acquired.site, fate: "returned" });
    step.note({ kind: "return", site: mention.site, inside, state });
    const place = graph.result.at(isAsync(graph.unit) ? promised(inside) : inside);
    state = withHolder(step.purpose === "report" ? discharge(state) : state, { place, site: mention.site });
  }
  const temporary = operand?.place.isTemporary ? operand.place.variable : undefined;
  return withoutHolders(state, (place) => place.variable === temporary);
}

function transferBoundary({ engine, graph, node }: Step, boundary: Boundary, state: State): State {
  const { index } = state.acquired.node;
  // In an owner, a later hook may be a closure that reads the variable.
  const isEnded = ({ role, binding }: Variable): boolean =>
    role === "local" &&
    binding !== undefined &&
    !isHoisted(binding) &&
    !(graph.isSlot && engine.scopes.capturersOf(binding).size > 0);
  // Wrapping code in `try` adds no report for the values acquired inside it.
  if ("start" in boundary)
    return boundary.start <= index && index < node.index ? assuming(state, Assumption[boundary.event]) : state;
  if (boundary.event === "again") return assuming(state, Assumption.again);
  // Between hooks, drop all temporaries and ended locals, since an exception may have skipped their scope's end.
  if (boundary.event !== "leave") return withoutHolders(state, (place) => place.isTemporary || isEnded(place.variable));
  return withoutHolders(
    state,
    ({ variable }) => isEnded(variable) && contains(boundary.scope, variable.binding ?? boundary.scope),
  );
}

function isHoisted(binding: Binding): boolean {
  const declaration = ts.isBindingElement(binding) ? ts.walkUpBindingElementsAndPatterns(binding) : binding;
  return !ts.isParameter(declaration) && !isBlockScoped(declaration);
}
