/** Tells a call that makes a value from one that only looks it up. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { acquisitions } from "../contracts/names.js";
import type { Project } from "../host/project.js";
import { chainLinkAt } from "../host/promises.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  isAccess,
  isCall,
  nameOfCallee,
  receiverOf,
  unwrap,
} from "../host/syntax.js";
import { alternativesOf, constructionsReturnedBy, isGivenListForResult } from "../host/values.js";
import { type Graph, type Node, operandsOf, writesTo } from "../ir/graph.js";
import { AWAITED } from "../ir/paths.js";
import { type Engine, OWNERSHIP } from "../ownership/engine.js";
import type { Noted } from "../ownership/solution.js";
import type { Releaser } from "../protocols/evidence.js";
import { type Recursion, query } from "../query/table.js";
import { givesReceiver, probe } from "./probe.js";

/**
 * How far a caller owns a call's result, from least to most.
 * - `kept`: a field, a cache or a collection has it under a key, or it is an argument.
 * - `lent`: it is taken off a list, or put on one, as a pool does.
 * - `presumed`: it comes from a function that is named like a lookup, and whose code does not show what it is.
 */
const FRESHNESS = ["kept", "lent", "presumed", "fresh"] as const;
type Freshness = (typeof FRESHNESS)[number];

const FRESH_UNTIL_SHOWN: Recursion<Freshness> = {
  stratum: OWNERSHIP,
  least: "fresh",
  fallback: "kept",
  digest: String,
};

/**
 * Whether the caller must release the result of `creator`. A `lent` result counts only if `releaser` gives it back,
 * as `release` does. A `presumed` one also counts if it is released in a `finally` block.
 */
export function isCallersToRelease(engine: Engine, creator: Call, releaser: Releaser, isInFinally: boolean): boolean {
  const isGivenBack = releaser.form !== "call" && releases.returning.test(releaser.name);
  const least: Freshness = isGivenBack ? "lent" : isInFinally ? "presumed" : "fresh";
  return FRESHNESS.indexOf(freshnessOf(engine, creator)) >= FRESHNESS.indexOf(least);
}

/** How far the caller owns the result of `call`: see `FRESHNESS`. */
export function freshnessOf(engine: Engine, call: Call): Freshness {
  const { callees } = engine;
  if (callees.hasRole(call, "runAtOnce") || chainLinkAt(call)?.onFulfilled) return "presumed";
  if (ts.isNewExpression(call)) return "fresh";
  const passed = passedThrough(engine, call);
  if (passed) return weakestOf(alternativesOf(passed).map((own) => (isCall(own) ? freshnessOf(engine, own) : "kept")));
  const name = nameOfCallee(call);
  if (callees.hasRole(call, "collection")) return callees.hasRole(call, "remove") ? "lent" : "kept";
  if (acquisitions.keeping.test(name) || isGivenListForResult(engine, call)) return "kept";
  const body = callees.bodyOf(call);
  // A lender keeps track of what it makes, so only one that gives out a value which it already had is known to share it.
  if (acquisitions.lending.test(name))
    return body && sourcesOfResult(engine, engine.graphOf(body)).includes(undefined) ? "lent" : "fresh";
  const freshness = body ? freshnessOfResult(engine, body) : "fresh";
  // A function named like a lookup may return a cached value, unless its body returns a `new` expression.
  const mayBeCached = acquisitions.lookup.test(name) && !(body && constructionsReturnedBy(engine, body).length > 0);
  return mayBeCached ? weakestOf([freshness, "presumed"]) : freshness;
}

export function isNamedLikeLookup({ callees }: Project, call: Call): boolean {
  const name = nameOfCallee(call);
  return callees.hasRole(call, "collection") || acquisitions.keeping.test(name) || acquisitions.lookup.test(name);
}

/** The freshness of what `body` returns: that of its least fresh source, lowered if the body also stores it. */
export const freshnessOfResult = query((engine: Engine, body: FunctionNode): Freshness => {
  const graph = engine.graphOf(body);
  const freshnessAfter = ({ node: { operation }, reason }: Noted<"escape">): Freshness => {
    if (reason !== "stored") return "fresh";
    return operation.kind === "invoke" && engine.callees.hasRole(operation.site, "append") ? "lent" : "kept";
  };
  return weakestOf(
    sourcesOfResult(engine, graph).flatMap((source) => {
      if (!source) return "kept";
      const own = source.operation.kind === "invoke" ? freshnessOf(engine, source.operation.site) : "fresh";
      return own === "kept" ? own : [own, ...probe(engine, graph, source).events("escape").map(freshnessAfter)];
    }),
  );
}, FRESH_UNTIL_SHOWN);

/** The calls and literals whose value a graph may return, with `undefined` for a value that comes from elsewhere. */
function sourcesOfResult(engine: Engine, graph: Graph): (Node | undefined)[] {
  const places = new Set(
    graph.nodes.flatMap(({ operation }) => (operation.kind === "return" && operation.operand?.place) || []),
  );
  const sources: (Node | undefined)[] = [];
  for (const place of places) {
    const writes = [...writesTo(graph, place), ...(graph.writes.get(place.child(AWAITED)) ?? [])];
    const isOutside = place.variable.role === "outer" || place.variable.role === "this";
    if (isOutside || writes.length === 0) sources.push(undefined);
    for (const node of isOutside ? [] : writes) {
      const { operation } = node;
      const isCopy = operation.kind === "bind" || operation.kind === "await";
      const passed = operation.kind === "invoke" ? passedThrough(engine, operation.site) : undefined;
      const from = operandsOf(operation).find((operand) => isCopy || (passed && operand?.site === unwrap(passed)));
      if (from) places.add(from.place);
      else if (operation.kind === "invoke" || (operation.kind === "create" && !isAccess(operation.site)))
        sources.push(node);
      else if (!isCopy) sources.push(undefined);
    }
  }
  return sources;
}

/** The operand that a call gives back: the receiver of a chained method, or the value of a promise. */
function passedThrough({ callees }: Project, call: Call): ts.Expression | undefined {
  if (callees.hasRole(call, "resolve")) return argumentsOf(call)[0];
  const link = chainLinkAt(call);
  return (link ? !link.onFulfilled : givesReceiver(callees, call)) ? receiverOf(call) : undefined;
}

function weakestOf(all: readonly Freshness[]): Freshness {
  return FRESHNESS.find((freshness) => all.includes(freshness)) ?? "fresh";
}
