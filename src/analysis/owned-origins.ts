/** Where in a function's graph each value that it comes to own begins. */
import ts from "typescript";
import type { Kind } from "../classify/kinds.js";
import { lazy } from "../classify/memo.js";
import { AWAITED, LOCK, afterAwait } from "../classify/paths.js";
import { type Product, productsOfLiteral } from "../classify/products.js";
import { resultsIgnoredBy } from "../classify/results.js";
import { makingSitesIn } from "../classify/screen/making-sites.js";
import type { Unit } from "../classify/syntax.js";
import type { Graph, Invoke, Node } from "../graph/graph.js";
import type { Place } from "../graph/places.js";
import { type Arrival, arrivalsIn, makesAnything, productsOf } from "./acquisitions.js";
import type { Engine } from "./engine.js";
import { FRESH, KEPT, type Provenance, provenanceOf } from "./freshness.js";
import type { Origin, Run } from "./run.js";
import { Excuse, excused, initialState } from "./state.js";
import { summaryOf } from "./summaries.js";

export interface OwnedOrigin extends Origin {
  /** Worked out on demand: it takes the callee's code, and matters only if something goes wrong with the value. */
  readonly provenance: () => Provenance;
}

export function originAt(kind: Kind, node: Node, site: ts.Node, places: readonly Place[], isOwed: boolean): Origin {
  return { kind, node, state: initialState("live", isOwed, places, { node, site, isNamed: false }) };
}

export function ownedOrigins(engine: Engine, unit: Unit, purpose: Run["purpose"] = "summary"): OwnedOrigin[] {
  const arrivals = arrivalsIn(engine, unit);
  // Most functions that pass the screen own nothing, and a graph costs more than finding that out.
  if (arrivals.length === 0 && !makesAnything(engine, unit, purpose)) return [];
  const graph = engine.graphOf(unit);
  const sites = makingSitesIn(engine.classifier, unit);
  const making = graph.nodes.filter(({ operation }) => "site" in operation && sites.has(operation.site));
  const made = making.flatMap((node) => {
    const { operation } = node;
    if (operation.kind === "invoke") return madeByCall(engine, node, operation, purpose);
    if (operation.kind !== "create") return [];
    return productsOfLiteral(engine.classifier, operation.site).map(({ kind }) => ({
      ...originAt(kind, node, operation.site, [operation.target], true),
      provenance: () => FRESH,
    }));
  });
  return [...arrivals.flatMap((arrival) => received(graph, arrival)), ...made];
}

function received(graph: Graph, arrival: Arrival): OwnedOrigin | [] {
  const { kind, path, parameter, index, ownership, provenance } = arrival;
  const [entry, argument] = [graph.nodes[0], graph.arguments[index]];
  if (!entry || !argument) return [];
  const isOwed = ownership === "owed" && kind.discipline === "linear";
  const origin = originAt(kind, entry, parameter, [argument.at(path)], isOwed);
  return { ...withReach(origin, arrival), isBorrowed: ownership === "borrowed", provenance: () => provenance };
}

function madeByCall(engine: Engine, node: Node, invoke: Invoke, purpose: Run["purpose"]): OwnedOrigin[] {
  const { site, target, receiver, isAwaited } = invoke;
  const ignored = resultsIgnoredBy(engine.classifier, site).map(({ kind, callback }) => ({
    ...originAt(kind, node, callback, [target], true),
    provenance: () => FRESH,
  }));
  if (ignored.length > 0) return ignored;
  return productsOf(engine, site, purpose).map((product) => {
    // A lock is also in the result, so that a promise that rejects or a `tryLock` that fails shows it was not taken.
    const { kind, path = [AWAITED, LOCK], locksReceiver } = product;
    const places = [target.at(isAwaited || !isPromise(engine, invoke, product) ? afterAwait(path) : path)];
    if (locksReceiver && receiver) places.push(receiver.place.child(LOCK));
    const provenance = lazy(() => (isHandedOutWhileMade(engine, invoke, kind) ? KEPT : provenanceOf(engine, product)));
    return { ...withReach(originAt(kind, node, site, places, true), product), provenance };
  });
}

function withReach(origin: Origin, { isLazy }: { readonly isLazy?: boolean }): Origin {
  return isLazy ? { ...origin, state: excused(origin.state, Excuse.unreached) } : origin;
}

/** A library type's constructor that registers the instance somewhere has given it another owner. */
function isHandedOutWhileMade(engine: Engine, { site }: Invoke, kind: Kind): boolean {
  const unit = kind.rulebook && ts.isNewExpression(site) ? engine.classifier.callees.bodyOf(site) : undefined;
  const summary = unit && summaryOf(engine, { unit, input: "this", path: [], kind, isConsumed: false });
  return summary?.returns.some(({ fate }) => fate === "escaped") ?? false;
}

function isPromise({ classifier: { callees, holdings } }: Engine, { site }: Invoke, { path }: Product): boolean {
  return path !== undefined || holdings.promisedType(callees.resultTypeOf(site)) !== undefined;
}
