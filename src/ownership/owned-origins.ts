/** Where in a function's graph each value that it comes to own begins. */
import ts from "typescript";
import { callTakingFunction } from "../host/mentions.js";
import { chainLinkAt } from "../host/promises.js";
import { type Unit, isCall, parametersOf } from "../host/syntax.js";
import { givesPromise, isGivenListForResult } from "../host/values.js";
import { callsAny } from "../host/walk.js";
import type { Create, Graph, Invoke, Node, Operation } from "../ir/graph.js";
import { AWAITED, ELEMENT, LISTENER, LOCK, RELEASER, afterAwait } from "../ir/paths.js";
import { givesView } from "../models/borrows.js";
import { resultsIgnoredBy } from "../models/ignored-results.js";
import type { Allocation } from "../protocols/allocation.js";
import { has } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { lazy } from "../support/memo.js";
import { type Arrival, allocationSitesIn, allocationsAt, arrivalsIn, provenanceOf } from "./acquisitions.js";
import { type Engine, FRESH, KEPT, type Provenance } from "./engine.js";
import { type Origin, type ValueProblem, originAt } from "./problem.js";
import { Assumption, OWNED, UNOWNED, assuming, withDependent } from "./state.js";

export interface OwnedOrigin extends Origin {
  /** Whether the value is fresh or kept. Lazy, since that needs the callee's body and matters only after a fault. */
  readonly provenance: () => Provenance;
}

export function ownedOrigins(
  engine: Engine,
  graph: Graph,
  purpose: ValueProblem["purpose"] = "summary",
): OwnedOrigin[] {
  const arrivals = arrivalsIn(engine, graph.unit, purpose).flatMap((arrival) => received(graph, arrival));
  return [...arrivals, ...originsMadeBy(engine, graph, graph.unit, purpose)];
}

/** The origins at the calls and literals of `unit`, which is the graph's function or a function inlined into it. */
export function originsMadeBy(
  engine: Engine,
  graph: Graph,
  unit: Unit,
  purpose: ValueProblem["purpose"],
): OwnedOrigin[] {
  const nodes = [...allocationSitesIn(unit)].flatMap((site) => graph.sites.get(site) ?? []);
  return nodes.flatMap((node) => {
    const { operation } = node;
    if (!givesValueOfSite(operation)) return [];
    if (operation.kind === "invoke") return madeByCall(engine, graph, node, operation, purpose);
    const { site, target } = operation;
    return (isCall(site) ? [] : allocationsAt(engine, site, purpose)).map(({ protocol }) => ({
      ...originAt(protocol, node, site, [target], OWNED),
      provenance: () => FRESH,
    }));
  });
}

/** Whether an operation produces its site's value. Of a chain's callbacks, only the first argument of `then` does. */
function givesValueOfSite(operation: Operation): operation is Create | Invoke {
  if (operation.kind !== "invoke") return operation.kind === "create";
  return !operation.callback || operation.callback === chainLinkAt(operation.site)?.onFulfilled;
}

function received(graph: Graph, arrival: Arrival): OwnedOrigin | [] {
  const { protocol, path, parameter, index, ownership, provenance, creator } = arrival;
  const [entry, argument] = [graph.nodes[0], graph.arguments[index]];
  if (!entry || !argument) return [];
  const mustRelease = ownership === "owned" && protocol.usage === "exactlyOnce";
  const releaser = graph.arguments[creator?.releaserParameter ?? -1]?.child(RELEASER);
  const origin = originAt(
    protocol,
    entry,
    parameter,
    [argument.at(path), ...(releaser ? [releaser] : [])],
    mustRelease ? OWNED : UNOWNED,
  );
  const [error] = creator?.errorFirst ? parametersOf(parameter.parent) : [];
  const state = error
    ? withDependent(origin.state, { role: "error", place: graph.placeOf(error), site: error })
    : origin.state;
  const borrowed = ownership !== "borrowed" ? undefined : callTakingFunction(graph.unit) ? "loan" : "parameter";
  return { ...withReach({ ...origin, state }, arrival), borrowed, provenance: () => provenance };
}

function madeByCall(
  engine: Engine,
  graph: Graph,
  node: Node,
  invoke: Invoke,
  purpose: ValueProblem["purpose"],
): OwnedOrigin[] {
  const { site, target } = invoke;
  const ignored = resultsIgnoredBy(engine, site).map(({ protocol, callback }) => ({
    ...originAt(protocol, node, callback, [target], OWNED),
    provenance: () => FRESH,
  }));
  if (ignored.length > 0) return ignored;
  return allocationsAt(engine, site, purpose).map((allocation) =>
    originOfAllocation(engine, graph, node, invoke, allocation),
  );
}

/** The origin of the value that `node` puts in its target or, if the target is a promise, of what that resolves to. */
export function originOfResult(engine: Engine, graph: Graph, node: Node, protocol: Protocol): Origin {
  const { operation } = node;
  if (operation.kind === "invoke")
    return originOfAllocation(engine, graph, node, operation, {
      protocol,
      path: givesPromise(engine, operation.site) ? [AWAITED] : [],
    });
  const { site, target } = operation as Create;
  return originAt(protocol, node, site, [target], OWNED);
}

export function originOfAllocation(
  engine: Engine,
  graph: Graph,
  node: Node,
  invoke: Invoke,
  allocation: Allocation,
): OwnedOrigin {
  const { site, target, receiver, isAwaited, listener } = invoke;
  // A lock is also in the result, so that a promise that rejects or a `tryLock` that fails shows it was not taken.
  const { protocol, path = [AWAITED, LOCK], locksReceiver, unlockedBy } = allocation;
  const places = [target.at(isAwaited || !isPromise(engine, invoke, allocation) ? afterAwait(path) : path)];
  if (locksReceiver && receiver) places.push(receiver.place.child(LOCK));
  if (unlockedBy) places.push(graph.placeOf(unlockedBy).child(LOCK));
  if (locksReceiver && listener)
    places.push(...listener.handlers.map((own) => own.at([LISTENER, listener.event ?? ELEMENT, LOCK])));
  if (givesView(engine, site))
    return { ...originAt(protocol, node, site, places, UNOWNED), borrowed: "view", provenance: () => KEPT };
  const provenance = lazy(() =>
    isHandedOutWhileMade(engine, invoke, protocol) || isGivenListForResult(engine, site)
      ? KEPT
      : provenanceOf(engine, allocation),
  );
  const origin = originAt(protocol, node, site, places, isOwing(protocol) ? OWNED : UNOWNED);
  const state = isDormant(allocation) ? assuming(origin.state, Assumption.dormant) : origin.state;
  return { ...withReach({ ...origin, state }, allocation), provenance };
}

function isOwing({ usage }: Protocol): boolean {
  return usage === "exactlyOnce" || usage === "atLeastOnce";
}

/** Whether the value needs no release until it gets a call such as `connect`. A factory may have made that call already. */
function isDormant({ protocol, factory }: Allocation): boolean {
  const { owedAfter } = protocol.compiled.contract;
  return owedAfter !== undefined && !(factory && callsAny(factory.body, new Set(owedAfter)));
}

function withReach(origin: Origin, { isLazy }: { readonly isLazy?: boolean }): Origin {
  return isLazy ? { ...origin, state: assuming(origin.state, Assumption.unreached) } : origin;
}

/** Whether a library type's constructor lets `this` escape, as into a registry, which gives it another owner. */
function isHandedOutWhileMade(engine: Engine, { site }: Invoke, protocol: Protocol): boolean {
  const unit = !protocol.isMoveOnly && ts.isNewExpression(site) ? engine.callees.bodyOf(site) : undefined;
  const summary = unit && engine.summaryOf({ unit, input: "this", path: [], protocol });
  return summary?.returns.some((outcome) => has(outcome, "escape", "discharge", "opaque")) ?? false;
}

function isPromise({ callees, types }: Engine, { site }: Invoke, { path }: Allocation): boolean {
  return path !== undefined || types.promisedBy(callees.resultTypeOf(site)) !== undefined;
}
