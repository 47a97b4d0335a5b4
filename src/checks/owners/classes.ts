/** Finds the values that a class stores and then loses, and the listeners that it means to remove and does not. */
import ts from "typescript";
import { releases } from "../../contracts/lexicon.js";
import { listenerPair, listeners } from "../../contracts/names.js";
import { memberRunning } from "../../host/class-layout.js";
import { type Input, inputsOf } from "../../host/conditions.js";
import { graphOwner } from "../../host/promises.js";
import { type Call, type FunctionNode, argumentsOf, classOfThis, nameOf, nameOfCallee } from "../../host/syntax.js";
import { callsIn } from "../../host/walk.js";
import { futileRemovalOf, isMadeOnTheSpot } from "../../infer/listeners.js";
import { allocationOfPair, secondHalvesIn } from "../../infer/pairs.js";
import { isInTest, livesWithProcess } from "../../infer/runs.js";
import { needsRemoval } from "../../infer/started.js";
import { isUnreferencedTimeout } from "../../infer/timeouts.js";
import type { Engine } from "../../ownership/engine.js";
import { followCoarsely } from "../../ownership/follow.js";
import { originOfAllocation } from "../../ownership/owned-origins.js";
import { endsOf, graphOfClass } from "../../ownership/owners.js";
import type { Origin } from "../../ownership/problem.js";
import type { Solution } from "../../ownership/solution.js";
import { Assumption, assuming } from "../../ownership/state.js";
import type { Subject } from "../findings.js";
import { type LeakOptions, narrowing, sparesHarmless } from "../leaks.js";
import { excusesIn } from "./excuses.js";
import { type Fault, faultOfStore, isReleasedByCallback, leftIn } from "./faults.js";
import { type Store, originOfStore, storesIn } from "./stores.js";

export interface ClassLeak extends Subject {
  readonly fault: Fault;
  /** Where the class stores the value. Absent for a listener. */
  readonly store?: Store;
}

export function findClassLeaks(engine: Engine, owner: ts.ClassLikeDeclaration, options: LeakOptions): ClassLeak[] {
  const stores = storesIn(engine, owner);
  // Without an end, the only fault of a listener is a removal that removes nothing, and few are worth following.
  const additions = listenersAddedBy(engine, owner).filter(
    (call) => endsItsListeners(engine, owner, options) || futileRemovalOf(engine, call, owner),
  );
  if (stores.length + additions.length === 0) return [];
  const removals = additions.length > 0 ? callsIn(owner).filter(mayRemoveListener) : [];
  const sites = [...stores.map(({ site }) => site), ...additions, ...removals];
  const graph = graphOfClass(engine, owner, new Set(stores.map(({ field }) => field)), sites);
  const follow = (origin: Origin): Solution =>
    followCoarsely({
      engine,
      graph,
      origin: { ...origin, state: assuming(origin.state, Assumption.again) },
      purpose: "report",
    });

  const ofStores = stores.flatMap((store): ClassLeak | [] => {
    const { field, protocol, isEntry, source, state } = store;
    const origin = originOfStore(graph, store);
    const coarse = origin && follow(origin);
    const isSpared = !coarse || (sparesHarmless(options, protocol) && isUnreferencedTimeout(coarse));
    const fault = isSpared ? undefined : faultOfStore(owner, store, coarse, options);
    const site = isEntry && !ts.isParameter(source) ? state.acquired.site : store.site;
    const name = `this.${field}`;
    return fault
      ? { site, protocol, fault, store, ...(isEntry ? { name: undefined, container: name } : { name }) }
      : [];
  });
  const ofListeners = additions.flatMap((site): ClassLeak | [] => {
    const allocation = allocationOfPair(engine, site);
    const copies = graph.sites.get(site)?.filter(({ operation }) => operation.kind === "invoke") ?? [];
    const [node] = copies;
    if (node?.operation.kind !== "invoke") return [];
    const origin = { ...originOfAllocation(engine, node, node.operation, allocation), copies };
    const fault = faultOfListener(owner, site, follow(origin), options);
    return fault ? { site, protocol: allocation.protocol, name: undefined, fault } : [];
  });
  const isHarmless = ({ fault: { how }, protocol }: ClassLeak): boolean =>
    sparesHarmless(options, protocol) &&
    how !== "overwritten" &&
    how !== "emptied" &&
    (isInTest(engine, owner) || livesWithProcess(engine, owner));
  return [...ofStores, ...ofListeners].filter((leak) => !isHarmless(leak));
}

function faultOfListener(
  owner: ts.ClassLikeDeclaration,
  addition: Call,
  coarse: Solution,
  options: LeakOptions,
): Fault | undefined {
  const { engine, origin } = coarse.problem;
  if (coarse.settlements().length === 0) {
    const at = futileRemovalOf(engine, addition, owner);
    // If one function both adds and removes the listener, the check of paired calls reports it.
    return at && graphOwner(at) !== graphOwner(addition) ? { how: "futile", at } : undefined;
  }
  const removals = coarse.events("release");
  const isPaired = removals.some(({ node }) =>
    origin.copies?.some(({ hook, index }) => hook === node.hook && index < node.index),
  );
  if (!endsItsListeners(engine, owner, options) || removals.length === 0 || isPaired || isReleasedByCallback(coarse))
    return undefined;
  const rebindings = coarse.events("replace").map(({ node }) => node);
  return leftIn(
    owner,
    narrowing({ coarse, counts: () => true }, { excused: [...excusesIn(coarse), ...rebindings] }),
    options,
  );
}

/** Whether the class has an end that must remove its listeners. One that is only stopped may go on listening. */
function endsItsListeners(engine: Engine, owner: ts.ClassLikeDeclaration, { owningFields }: LeakOptions): boolean {
  const mayPause = (end: FunctionNode): boolean => releases.ambiguous.test(nameOf(memberRunning(end) ?? end) ?? "");
  return endsOf(engine, owner).length > 0 && (owningFields === "strict" || !endsOf(engine, owner).some(mayPause));
}

/** The calls that add a listener which the class means to remove, since it also passes the handler to a removal. */
export function listenersAddedBy(engine: Engine, owner: ts.ClassLikeDeclaration): Call[] {
  const removals = engine.inference ? secondHalvesIn(owner, listenerPair) : [];
  const handlerOf = (call: Call): Input[] =>
    [...inputsOf(engine, argumentsOf(call).slice(1, 2))].filter((own) => typeof own === "string");
  const removed = new Set(removals.flatMap(handlerOf));
  const isMeant = (call: Call): boolean =>
    argumentsOf(call).slice(1, 2).some(isMadeOnTheSpot)
      ? futileRemovalOf(engine, call, owner) !== undefined
      : handlerOf(call).some((member) => removed.has(member));
  return (removals.length > 0 ? callsIn(owner) : []).filter(
    (call) =>
      listeners.adding.test(nameOfCallee(call)) &&
      classOfThis(call) === owner &&
      isMeant(call) &&
      needsRemoval(engine, call, owner),
  );
}

function mayRemoveListener(call: Call): boolean {
  return listeners.removing.test(nameOfCallee(call)) || releases.endingPairs.test(nameOfCallee(call));
}
