/** Follows what depends on a value without holding it: the promises of pending work, borrowed views, a callback's error. */
import type ts from "typescript";
import { passes } from "../../host/constants.js";
import { contains } from "../../host/syntax.js";
import { type Assume, type Node, callsAround, closuresOf, isInTask, operandsOf, targetOf } from "../../ir/graph.js";
import type { Operand } from "../../ir/places.js";
import { capturersOf } from "../captures.js";
import { type Dependent, type State, disposerOf, isReleased, releaseSiteOf, withDependents } from "../state.js";
import type { Step } from "./step.js";

/** Updates the dependents for one operation. Undefined where a callback's error is set, since no value exists there. */
export function transferDependents(step: Step, state: State): State | undefined {
  if (state.dependents.length === 0) return state;
  const { operation } = step.node;
  if (operation.kind === "assume")
    return state.dependents.some((own) => isSetError(own, operation)) ? undefined : state;
  if (operation.kind === "exit") endLoan(step, state);
  const target = targetOf(operation);
  const dependents = state.dependents.flatMap((dependent) => {
    const { role, place } = dependent;
    if (!place) return dependent;
    // Binding the error parameter does not overwrite that dependent, nor does a task's result overwrite its promise.
    const isOverwritten =
      target?.pathTo(place) &&
      !(operation.kind === "bind" && (operation.site.parent === dependent.site || target === step.node.task?.promise));
    const stays = isOverwritten ? [] : [dependent];
    const operand = operandsOf(operation).find((own) => own && (own.place.pathTo(place) ?? place.pathTo(own.place)));
    if (
      role === "pending" &&
      closuresOf(operation).some(({ code }) => capturersOf(step.engine, place.variable).has(code))
    )
      return [];
    if (!operand || role === "error") return stays;
    if (role === "pending") return pendingAfter(step, state, dependent, operand);
    return [
      ...(place.isTemporary && operation.kind !== "access" ? [] : stays),
      ...viewAfter(step, state, dependent, operand),
    ];
  });
  return withDependents(state, dependents);
}

function isSetError({ role, place }: Dependent, { tests, outcome }: Assume): boolean {
  return (
    role === "error" &&
    tests.some((test) => {
      if (test.subject.place !== place) return false;
      if (test.kind !== "value") return outcome;
      return test.check.kind === "truthy"
        ? outcome
        : outcome !== (passes(null, test.check) || passes(undefined, test.check));
    })
  );
}

/** Pending work after a use of its promise: kept if that is put in a local, returned or dropped, else assumed done. */
function pendingAfter(step: Step, state: State, pending: Dependent, { place }: Operand): Dependent[] {
  const { operation } = step.node;
  if (operation.kind === "bind") {
    const isLocal =
      operation.target &&
      (operation.form === "temporary" || operation.target.variable.role === "local") &&
      operation.target.path.length === 0;
    return isLocal && place.isTemporary ? [{ ...pending, place: operation.target }] : [];
  }
  if (operation.kind === "return") {
    const disposer = disposerOf(state);
    if (disposer) reportOutliving(step, state, pending, disposer);
    return [{ ...pending, place: step.graph.result }];
  }
  const isLetGo = operation.kind === "use" && (operation.manner === "discard" || operation.manner === "void");
  return isLetGo ? [{ ...pending, place: undefined }] : [];
}

/** The new dependents that an operation makes by copying or returning a view. Also notes a use after the release. */
function viewAfter(step: Step, state: State, view: Dependent, { place, site }: Operand): Dependent[] {
  const { operation } = step.node;
  const inside = view.place && place.pathTo(view.place);
  const isUse = operation.kind !== "use" || operation.manner !== "discard";
  if (state.status.is === "released" && isUse && view.place?.pathTo(place))
    step.misuse({ site, holder: { place: view.place, site } }, { how: "released", by: state.status.by });
  if (!inside || isReleased(state)) return [];
  if (operation.kind === "bind" || operation.kind === "await")
    return operation.target ? [{ ...view, place: operation.target.at(inside) }] : [];
  if (operation.kind !== "return") return [];
  const returned = { ...view, place: step.graph.result, site };
  const disposer = disposerOf(state);
  if (disposer) reportOutliving(step, state, returned, disposer);
  return [returned];
}

/** Notes a misuse for each dropped promise that uses a lent value. The lender awaits only the returned promise. */
function endLoan(step: Step, state: State): void {
  if (step.origin.borrowed !== "loan" || step.node.operation.kind !== "exit" || step.node.operation.exit !== "return")
    return;
  const [holder] = state.holders;
  for (const { role, place, site } of state.dependents)
    if (role === "pending" && !place && holder)
      step.misuse({ site, holder }, { how: "outlivesLoan", at: step.origin.state.acquired.site });
}

/** After an operation that has released the value, reports what still needed it. */
export function checkDependents(step: Step, before: State, after: State): State {
  const by = releaseSiteOf(after);
  if (by?.node !== step.node || releaseSiteOf(before) === by || before.dependents.length === 0) return after;
  const { graph, node } = step;
  for (const dependent of after.status.is === "released" ? after.dependents : []) {
    const { role, place, site } = dependent;
    // If earlier code reads the promise, assume that it is awaited: only an early exit can have skipped that.
    const isWaitedFor = (mention: Node): boolean => mention.index < node.index && targetOf(mention.operation) !== place;
    // Which of two tasks ends first is not known.
    const isBefore = !node.task || (isInTask(node.task, site) && place !== node.task.promise);
    const isPending =
      role === "pending" &&
      isBefore &&
      !contains(site, by.site) &&
      (!place || place.isTemporary || !graph.mentions.get(place.variable)?.some(isWaitedFor));
    if (isPending || (role === "view" && place === graph.result)) reportOutliving(step, after, dependent, by.site);
  }
  return withDependents(
    after,
    after.dependents.filter(({ role }) => role === "view"),
  );
}

function reportOutliving(step: Step, { holders }: State, { role, site, call }: Dependent, at: ts.Node): void {
  const holder = holders.find(({ place }) => !place.isTemporary) ?? holders[0];
  const how = role === "view" ? "outlivesOwner" : step.protocol.compiled.contract.guardsWork ? "unguarded" : "pending";
  // A local function that leaves work behind is reported where it is called.
  const blamed = callsAround(call).findLast((own) => !callsAround(step.node.call).includes(own))?.name.parent ?? site;
  if (holder) step.misuse({ site: blamed, holder }, { how, at });
}
