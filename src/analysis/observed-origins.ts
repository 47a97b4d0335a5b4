/**
 * The tracked values that a function uses and does not own: a field, a captured variable, a library type's parameter,
 * the result of a lookup. They owe nothing, but can be used after they are consumed.
 */
import ts from "typescript";
import { cached } from "../classify/memo.js";
import { type Graph, type Node, targetOf } from "../graph/graph.js";
import type { Place } from "../graph/places.js";
import type { Engine } from "./engine.js";
import { originAt } from "./owned-origins.js";
import type { Origin, Trace } from "./run.js";
import { type Scope, sightingsIn } from "./sightings.js";

/**
 * Follows each observed value from where it comes into view, unless one of the `known` traces, or an earlier one of
 * its own, has already put a value there.
 */
export function followObserved(
  engine: Engine,
  graph: Graph,
  scope: Scope,
  known: readonly Trace[],
  follow: (origin: Origin) => Trace,
): void {
  const delivered = new Map<Node, Set<Place>>();
  const note = ({ deliveries }: Trace): void => {
    for (const { node, place } of deliveries) cached(delivered, node, () => new Set()).add(place);
  };
  known.forEach(note);

  const appearances = [...sightingsIn(engine, graph, scope)].flatMap(([place, kind]) =>
    appearancesOf(engine, graph, place, scope).map((node) => ({ node, place, kind })),
  );
  for (const { node, place, kind } of appearances.sort((left, right) => left.node.index - right.node.index)) {
    if (!delivered.get(node)?.has(place)) note(follow(originAt(kind, node, graph.unit, [place], false)));
  }
}

/** The nodes after which `place` may hold a value that it did not hold before. */
function appearancesOf({ classifier }: Engine, graph: Graph, place: Place, scope: Scope): Node[] {
  const { role, binding } = place.variable;
  const isFilledElsewhere =
    scope !== "sources" && binding !== undefined && role === "local" && classifier.scopes.writersOf(binding).size > 0;
  const writes = (graph.mentions.get(place.variable) ?? []).filter(({ operation }) => {
    if (!targetOf(operation)?.pathTo(place)) return false;
    if (operation.kind === "invoke" || operation.kind === "create") return !isMadeEmpty(operation.site);
    if (operation.kind !== "bind") return false;
    return operation.source ? scope !== "sources" || !isMadeEmpty(operation.source.site) : isFilledElsewhere;
  });
  return role === "outer" || role === "this" ? [...graph.nodes.slice(0, 1), ...writes] : writes;
}

/** A literal holds only what this function is seen to put in it. */
function isMadeEmpty(site: ts.Node): boolean {
  return ts.isObjectLiteralExpression(site) || ts.isArrayLiteralExpression(site);
}
