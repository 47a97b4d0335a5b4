/** What giving a value another place does to it. */
import ts from "typescript";
import { EXAMINED, failsOnAnyUse } from "../classify/effects.js";
import { isPrivateContainer, outlivesModuleBody } from "../classify/lifetimes.js";
import { ELEMENT, LOCK, type Path } from "../classify/paths.js";
import { isConstant } from "../classify/scope.js";
import type { Bind, Node } from "../graph/graph.js";
import type { Operand, Place } from "../graph/places.js";
import { closureRunsOf } from "./captures.js";
import type { Run } from "./run.js";
import { type Holder, type State, changed, emptied, heldIn, released, takenOut, withHolder } from "./state.js";

/** A value that is buried deeper than this in containers is given up, which also bounds recursive wrapping. */
const MAX_DEPTH = 6;

export function stepBind(run: Run, node: Node, bind: Bind, before: State): State {
  const { target, source, form } = bind;
  if (target && target === source?.place) return before;
  const isOutside = target !== undefined && (target.path.length > 0 || target.variable.role === "outer");
  if (form !== "spread" && isOutside && heldIn(before, target).length > 0) run.trace.isReplaced = true;

  const adds = form === "spread" || (form === "literal" && target?.path.at(-1) === ELEMENT);
  let state = adds ? before : emptied(before, target);
  if (!source) return state;
  const carried = heldIn(before, source.place).filter(
    ({ inside }) => inside.length === 0 || !bind.omits?.includes(inside[0]),
  );
  for (const { holder, inside } of carried) state = carry(run, node, bind, source, holder, inside, state);
  return source.place.isTemporary ? emptied(state, source.place) : state;
}

/** Lets `place` hold the value too, unless that is too deep to follow. */
export function heldAlso(state: State, place: Place, site?: ts.Node): State {
  return place.path.length > MAX_DEPTH ? released(state) : withHolder(state, { place, site });
}

/** Remembers that the variable `holder` has shared its value at `site`, so that using it again can be reported. */
export function shared(run: Run, state: State, holder: Holder, site: ts.Node): State {
  const { place } = holder;
  const isStillHeld = state.holders.some((other) => other.place === place);
  const matters = run.purpose === "report" && !run.origin.isBorrowed && state.phase !== "consumed";
  return isName(place) && isStillHeld && matters ? withHolder(state, { place, sharedAt: site }) : state;
}

function isReassignable(binding: ts.Node | undefined): boolean {
  return binding !== undefined && ts.isVariableDeclaration(binding) && !isConstant(binding);
}

function isName({ path, variable: { role } }: Place): boolean {
  return path.length === 0 && (role === "local" || role === "outer");
}

function carry(run: Run, node: Node, bind: Bind, source: Operand, holder: Holder, inside: Path, before: State): State {
  const { kind } = run;
  const { target, form, site } = bind;
  const use = { node, site: source.site, holder };
  if (kind.discipline === "mustUse" && form !== "variable" && form !== "temporary") {
    return run.undergo(before, node, source.site, holder, EXAMINED);
  }

  const outlives = !target || outlivesFunction(run, bind, target);
  // Choosing between values, or taking one out of a container, does not use them.
  const isNamed = !source.place.isTemporary && (source.place.path.length === 0 || form !== "variable");
  const fails = isNamed && form !== "temporary" && failsOnAnyUse(kind, inside);
  let state = run.undergo(before, node, source.site, holder, {
    fate: form === "using" && run.origin.isBorrowed ? "consumed" : outlives ? "stored" : "kept",
    fails,
  });
  if (form === "spread" && inside.length === 0) {
    run.alias({ ...use, site }, "copy");
    return state;
  }
  if (inside.length === 0 && form !== "temporary" && form !== "using") {
    // An outer variable that can be assigned is a slot: values are stored in it and taken from it, as with a field.
    const isSlot = (place?: Place): boolean =>
      place?.variable.role === "outer" && isReassignable(place.variable.binding);
    const isSecondName =
      form === "variable" &&
      isName(holder.place) &&
      !isSlot(target) &&
      !isSlot(holder.place) &&
      state.phase !== "consumed";
    if (isSecondName) run.alias(use, "variable");
    state = shared(run, state, holder, source.site);
  }
  if (!target) return state;

  const place = target.at(inside);
  if (form === "field" && target.variable.role === "this" && before.isOwed && target.path.length === 1) {
    run.trace.fieldStores.push({ node, site, path: place.path });
  }
  if (outlives && form === "field" && target.variable.role !== "this") return state;
  state = heldAlso(state, place, target.isTemporary ? (holder.site ?? source.site) : undefined);
  if (form === "using" || (form === "variable" && isAlreadyCaptured(run, node, target))) return released(state);

  const isFirstName = form === "variable" && !state.anchor.isNamed;
  const isTakenOut = form === "variable" && source.place.path.length > 0;
  if ((!isFirstName && !isTakenOut) || inside.includes(LOCK)) return state;
  const anchor = { node, site, isNamed: true, isContainer: inside.length > 0 };
  // Naming a generator reaches none of its elements.
  return anchor.isContainer && !isTakenOut ? changed(state, { anchor }) : takenOut(state, anchor);
}

function outlivesFunction(run: Run, { form, site }: Bind, { variable, path }: Place): boolean {
  const { classifier } = run.engine;
  if (form === "field") {
    // A constructor's summary says which field holds the value, since the new instance carries the obligation.
    const { unit } = run.graph;
    const isConstructing =
      run.purpose === "summary" && (ts.isConstructorDeclaration(unit) || ts.isPropertyDeclaration(unit));
    if (variable.role === "this") return !(isConstructing && path.length === 1);
    return path.length > 1 || !isPrivateContainer(classifier, variable.binding, site);
  }
  if (form !== "variable" || !variable.binding) return false;
  return variable.role === "outer" || outlivesModuleBody(classifier, variable.binding);
}

/** A closure that was handed on before the variable got its value will find that value when it runs. */
function isAlreadyCaptured({ engine, graph }: Run, node: Node, { variable }: Place): boolean {
  return closureRunsOf(engine, graph, variable).some(
    ({ index, operation }) =>
      index < node.index &&
      (operation.kind !== "invoke" || operation.closures.some(({ position }) => position !== "callee")),
  );
}
