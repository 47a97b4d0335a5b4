/** The ways in which a class loses a value that it owns. Each method is followed with the slot full at its entry. */
import ts from "typescript";
import { entries } from "../../contracts/lifetimes.js";
import { layoutOf, memberRunning } from "../../host/class-layout.js";
import { type Input, testedIn } from "../../host/conditions.js";
import { hostOf } from "../../host/promises.js";
import {
  type FunctionNode,
  type Unit,
  argumentsOf,
  isCall,
  isFunction,
  nameOf,
  nameOfCallee,
  parametersOf,
  unwrap,
} from "../../host/syntax.js";
import { isPrimitive, nonNullable } from "../../host/types.js";
import type { Node } from "../../ir/graph.js";
import { followEachJump, followToExits } from "../../ownership/follow.js";
import { originAt } from "../../ownership/problem.js";
import type { Noted, Solution } from "../../ownership/solution.js";
import { Assumption, OWNED, type State } from "../../ownership/state.js";
import { constructs, effectsLeadingTo } from "../../ownership/summary.js";
import { valueTypeOf } from "../../protocols/inference/destinations.js";
import type { Finding, Loss } from "../findings.js";
import { endingsOf } from "./releases.js";
import { type Run, isCalledBy, isGuarded, isRunByCallback, runAgain, runByUser } from "./runs.js";
import type { Slot, Store } from "./stores.js";

/** A way through a method on which the value is lost. */
export type Trace = Pick<Finding, "solution" | "event">;

export type Fault =
  /** No method releases it. */
  | { readonly how: "never" }
  /** The method that ends the instance can return without releasing it, which the code at `release` does. */
  | {
      readonly how: "left";
      readonly method: FunctionNode;
      readonly release: ts.Node;
      readonly trace: Trace;
      readonly losses: readonly Loss[];
    }
  /** `at` deletes it, or puts another in its place. */
  | { readonly how: "removed" | "overwritten"; readonly at: ts.Node; readonly run: Run; readonly trace: Trace }
  /** `at` is meant to remove a listener, and is given another function. */
  | { readonly how: "futile"; readonly at: ts.Node };

/** `releases` are where the class releases the slot, and `filler` is the function that fills it. */
export function leftByEnding(slot: Slot, releases: readonly ts.Node[], filler: Unit): Fault | undefined {
  const [release] = releases;
  const methods = endingsOf(slot.owner);
  if (!release || methods.includes(filler as FunctionNode)) return undefined;
  // A member with a computed name, such as `[disposeSymbol]`, may be called from anywhere.
  if (releases.some(isInNamelessMember)) return undefined;
  // Following a method that calls a helper for each field, once for each field, would cost their square.
  if (methods.some((method) => isCalledBy(slot, releases, method))) return undefined;
  const traces = methods.map((method): Trace | undefined => {
    const solution = followFromEntry(slot, method);
    const exits = returnsOf(solution);
    const event = exits.find(isLeft);
    const isMeant = event && exits.some(({ state }) => !isStillOwed(state)) && mayBeMeant(slot, solution, filler);
    return event && !isMeant ? { solution, event } : undefined;
  });
  const [[method], [trace]] = [methods, traces];
  if (!method || !trace || !traces.every(Boolean) || isRunByCallback(slot, releases, filler)) return undefined;
  return { how: "left", method, release, trace, losses: returnsLeaving(trace.solution) };
}

function isLeft({ state }: Noted<"exit">): boolean {
  return isStillOwed(state) && isInInstance(state);
}

/** Each `return` that leaves the value in the instance. */
function returnsLeaving(merged: Solution): Loss[] {
  const solution = followEachJump(merged, "explicit");
  return returnsOf(solution)
    .filter(isLeft)
    .flatMap((event) => solution.approachesTo(event))
    .flatMap((event) => solution.jumpTo(event) ?? [])
    .map((jump) => ({ how: "exit", jump }));
}

function isInNamelessMember(site: ts.Node): boolean {
  const member = memberRunning(hostOf(site));
  return member?.name !== undefined && nameOf(member) === undefined;
}

/** A method that releases on some paths may know by its tests that there is nothing to release on the others. */
function mayBeMeant({ engine, owner, field }: Slot, solution: Solution, filler: Unit): boolean {
  const { unit } = solution.problem.graph;
  const isFixed = (input: Input): boolean =>
    typeof input === "string" && layoutOf(owner).fixedFields.has(input) && !testedIn(engine, filler).has(input);
  const others = [...testedIn(engine, unit).keys()].filter((input) => input !== field);
  return (
    others.length === 0 ||
    !others.every(isFixed) ||
    solution.events("inspect").length + solution.events("enter").length > 0
  );
}

export function removedWhileOwed(store: Store): Fault | undefined {
  const { engine, owner, field, path, protocol } = store;
  for (const unit of new Set(layoutOf(owner).accesses.get(field)?.map(hostOf))) {
    if (constructs(unit) || !engine.summaryOf({ unit, input: "this", path, protocol }).replaces) continue;
    if (store.isEntry && mayHaveEntry(store, unit)) continue;
    const loss = lossIn(followFromEntry(store, unit), empties);
    const run = loss && runByUser(store, loss.at);
    // A value that can end by itself tells its owner so by a callback, which then only has to forget it.
    if (run && (neverEndsByItself(store) || !isRunByCallback(store, [loss.at])))
      return { how: "removed", ...loss, run };
  }
  return undefined;
}

/** With `byAnyone`, a user of the class is taken to call any public method twice. */
export function overwrittenWhileOwed(store: Store, releases: readonly ts.Node[], byAnyone: boolean): Fault | undefined {
  const { engine, unit, node, site, field, isEntry, afterwards } = store;
  if (isEntry || testedIn(engine, unit).has(field) || isGuarded(store, site)) return undefined;
  const isStore = (own: Node): boolean => own === node;
  const inLoop = lossIn(afterwards, isStore);
  if (inLoop) return { how: "overwritten", ...inLoop, run: [] };
  const loss = constructs(unit) ? undefined : lossIn(followFromEntry(store, unit), isStore);
  if (!loss) return undefined;
  const run =
    (isRunByCallback(store, releases, unit) ? undefined : runAgain(store)) ??
    (byAnyone ? runByUser(store, site) : undefined);
  return run && { how: "overwritten", ...loss, run };
}

export function returnsOf(solution: Solution): Noted<"exit">[] {
  return solution.events("exit").filter(({ exit }) => exit === "return");
}

export function isInInstance({ holders }: State): boolean {
  return holders.some(({ place }) => place.variable.role === "this");
}

function followFromEntry({ engine, path, protocol }: Slot, unit: Unit): Solution {
  const graph = engine.graphOf(unit);
  const [entry] = graph.nodes as [Node];
  return followToExits({
    engine,
    graph,
    origin: originAt(protocol, entry, unit, [graph.placeOf("this").at(path)], OWNED),
  });
}

function isStillOwed(state: State): boolean {
  return state.assumptions === Assumption.none && effectsLeadingTo(state).length === 0;
}

/** A way to a normal end on which one of the `culprits` takes the value out of the instance, and nothing releases it. */
function lossIn(solution: Solution, isCulprit: (node: Node) => boolean): { at: ts.Node; trace: Trace } | undefined {
  if (solution.events("inspect").length > 0) return undefined;
  const replacements = new Map(solution.events("replace").map((event) => [event.visit, event]));
  for (const exit of returnsOf(solution).filter(({ state }) => isStillOwed(state) && !isInInstance(state)))
    for (const { after } of solution.pathTo(exit)) {
      const event = replacements.get(after);
      const { operation } = after.node;
      if (event && isCulprit(after.node) && "site" in operation)
        return { at: operation.site, trace: { solution, event } };
    }
  return undefined;
}

/** Whether a node that replaces a value puts none in its place. */
function empties({ operation }: Node): boolean {
  if (operation.kind !== "bind") return true;
  const value = operation.value && unwrap(operation.value);
  const isEmptyCollection =
    value !== undefined &&
    ((ts.isArrayLiteralExpression(value) && value.elements.length === 0) ||
      (ts.isNewExpression(value) && argumentsOf(value).length === 0 && entries.collections.test(nameOfCallee(value))));
  return operation.known !== undefined || isEmptyCollection;
}

/** A function that can name a value of the entry's type in some other way may be removing the one that it has. */
function mayHaveEntry({ engine: { types }, source, engine }: Store, unit: Unit): boolean {
  const type = isCall(source) ? valueTypeOf(engine, source) : types.of(source);
  const parameters = isFunction(unit) ? parametersOf(unit) : [];
  return parameters.some(({ name }) => nonNullable(types.of(name)) === type && !isPrimitive(type));
}

function neverEndsByItself({ engine, protocol, source }: Store): boolean {
  return protocol.isMoveOnly || (isCall(source) && engine.callees.plays(source, "runOnInterval"));
}
