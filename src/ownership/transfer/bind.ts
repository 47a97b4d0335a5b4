/** The transfer function for `bind`: an assignment or initialization, which puts a value in another place. */
import ts from "typescript";
import { isConstant } from "../../host/syntax.js";
import { type Bind, type Node, isInTask } from "../../ir/graph.js";
import { ELEMENT, LOCK, type Path } from "../../ir/paths.js";
import type { Operand, Place } from "../../ir/places.js";
import { effectsOfAssigning } from "../../models/members.js";
import { effectsOfTouching } from "../../models/rules.js";
import { CONSUME_REPEATABLY, escapes } from "../../protocols/effects.js";
import { closureRunsOf, mayReadLater } from "../captures.js";
import {
  type Holder,
  type State,
  discharge,
  emptied,
  heldIn,
  isOwned,
  isReleased,
  takenOut,
  withHolder,
} from "../state.js";
import { constructs } from "../summary.js";
import { isPrivateContainer, isShownByOwnElement, outlivesModuleBody } from "./locality.js";
import type { Step } from "./step.js";

export function transferBind(step: Step, bind: Bind, before: State): State {
  const { target, source, form } = bind;
  if (target && target === source?.place) return before;
  const isOutside =
    target !== undefined && (target.path.length > 0 || target.variable.role === "outer" || step.graph.isSlot?.(target));
  if (form !== "spread" && isOutside && heldIn(before, target).length > 0) step.note({ kind: "replace" });

  const adds = form === "spread" || (form === "literal" && target?.path.at(-1) === ELEMENT);
  let state = adds ? before : emptied(before, target);
  if (!source) return state;
  const carried = heldIn(before, source.place).filter(
    ({ inside }) => inside.length === 0 || !bind.omits?.includes(inside[0]),
  );
  for (const { holder, inside } of carried) state = carry(step, bind, source, holder, inside, state);
  return source.place.isTemporary ? emptied(state, source.place) : state;
}

/** Remembers that the variable `holder` has shared its value at `site`, so that using it again can be reported. */
export function shared(step: Step, state: State, holder: Holder, site: ts.Node): State {
  const { place } = holder;
  const isStillHeld = state.holders.some((other) => other.place === place);
  const matters = step.purpose === "report" && !step.node.hook && !step.origin.borrowed && !isReleased(state);
  return isName(place) && isStillHeld && matters ? withHolder(state, { place, sharedAt: site }) : state;
}

function isReassignable(binding: ts.Node | undefined): boolean {
  return binding !== undefined && ts.isVariableDeclaration(binding) && !isConstant(binding);
}

function isName({ path, variable: { role } }: Place): boolean {
  return path.length === 0 && (role === "local" || role === "outer");
}

function carry(step: Step, bind: Bind, source: Operand, holder: Holder, inside: Path, before: State): State {
  const { protocol, node } = step;
  const { target, form, site } = bind;
  const mention = { site: source.site, holder };
  if (protocol.usage === "atLeastOnce" && form !== "variable" && form !== "temporary") {
    return step.apply(before, [CONSUME_REPEATABLY], mention);
  }

  const outlives = !target || outlivesFunction(step, bind, target);
  // Choosing between values, or taking one out of a container, does not use them.
  const isNamed = !source.place.isTemporary && (source.place.path.length === 0 || form !== "variable");
  const touch = isNamed && form !== "temporary" ? effectsOfTouching(protocol, inside) : [];
  const taking = form === "using" && step.origin.borrowed ? [CONSUME_REPEATABLY] : outlives ? [escapes("stored")] : [];
  const assigning = form === "field" && inside.length === 0 ? effectsOfAssigning(step.engine, protocol, site) : [];
  let state = step.apply(before, [...touch, ...assigning, ...taking], mention);
  if (form === "spread" && inside.length === 0) {
    step.note({ kind: "alias", how: "copy", site, holder });
    return state;
  }
  if (inside.length === 0 && form !== "temporary" && form !== "argument" && form !== "using") {
    // An outer variable that can be assigned is a slot: values are stored in it and taken from it, as with a field.
    const isSlot = (place?: Place): boolean =>
      place?.variable.role === "outer" && isReassignable(place.variable.binding);
    const isSecondName =
      form === "variable" && isName(holder.place) && !isSlot(target) && !isSlot(holder.place) && !isReleased(state);
    if (isSecondName) step.note({ kind: "alias", how: "variable", ...mention });
    state = shared(step, state, holder, source.site);
  }
  if (!target) return state;

  const place = target.at(inside);
  const isField = form === "field" && target.variable.role === "this" && target.path.length === 1;
  if ((step.graph.isSlot?.(target) ?? isField) && isOwned(before) && !inside.includes(LOCK))
    step.note({ kind: "store", site, place, isEntry: false });
  if (outlives && form === "field" && target.variable.role !== "this") return state;
  state = step.hold(state, place, target.isTemporary ? (holder.site ?? source.site) : undefined);
  if (form === "using") return discharge(state);
  if (form === "variable" && !node.hook && isAlreadyCaptured(step, target)) return step.escape(state, "captured", site);

  const isFirstName = (form === "variable" || step.graph.isSlot?.(target)) && !state.acquired.isNamed;
  const isTakenOut = form === "variable" && source.place.path.length > 0;
  if ((!isFirstName && !isTakenOut) || inside.includes(LOCK)) return state;
  const acquired = { node, site, isNamed: true, isContainer: inside.length > 0 };
  // Naming a generator reaches none of its elements.
  return acquired.isContainer && !isTakenOut ? { ...state, acquired } : takenOut(state, acquired);
}

function outlivesFunction(step: Step, { form }: Bind, target: Place): boolean {
  const { engine } = step;
  const { variable, path } = target;
  if (step.graph.isSlot?.(target)) return false;
  if (form === "field") {
    // A constructor's summary says which field holds the value, since the new instance carries the obligation.
    const isConstructing = step.purpose === "summary" && constructs(step.graph.unit);
    if (variable.role === "this") return !(isConstructing && path.length === 1);
    return path.length > 1 || !(isPrivateContainer(step, variable) || isShownByOwnElement(engine, target));
  }
  if (form !== "variable" || !variable.binding) return false;
  return variable.role === "outer" || outlivesModuleBody(engine, variable.binding);
}

/** Whether a closure passed on earlier, or a task started earlier, may read the value that the variable gets here. */
function isAlreadyCaptured({ engine, graph, node }: Step, { variable }: Place): boolean {
  const isEarlierTask = ({ index, operation }: Node): boolean =>
    index < node.index && operation.kind === "settle" && !isInTask(operation.task, variable.binding ?? graph.unit);
  if (variable.binding && !isConstant(variable.binding) && graph.mentions.get(variable)?.some(isEarlierTask))
    return true;
  return closureRunsOf(engine, graph, variable).some(
    ({ index, operation }) =>
      index < node.index && (operation.kind !== "invoke" || mayReadLater(engine, operation, variable)),
  );
}
