/**
 * The tracked values that a function uses and does not own: a field, a captured variable, a library type's parameter,
 * the result of a lookup. The function need not release them, but it must not use them after a release.
 */
import ts from "typescript";
import { type Graph, type Node, writesTo } from "../ir/graph.js";
import type { Place } from "../ir/places.js";
import { companionPlaces } from "../models/companions.js";
import { distinctBy } from "../support/collections.js";
import { cached } from "../support/memo.js";
import type { Engine } from "./engine.js";
import { type Origin, originAt } from "./problem.js";
import type { Solution } from "./solution.js";
import { UNOWNED } from "./state.js";
import { type Scope, typedPlacesIn } from "./typed-places.js";

/**
 * Follows each observed value from the node where it first appears in a place, unless a `known` solution, or one that
 * this function found earlier, already puts a value in that place at that node.
 */
export function followObserved(
  engine: Engine,
  graph: Graph,
  scope: Scope,
  known: readonly Solution[],
  follow: (origin: Origin) => Solution,
): void {
  const delivered = new Map<Node, Set<Place>>();
  const note = (solution: Solution): void => {
    for (const { node, place } of solution.deliveries()) cached(delivered, node, () => new Set()).add(place);
  };
  known.forEach(note);

  const appearances = [...typedPlacesIn(engine, graph, scope)].flatMap(([place, protocols]) =>
    appearancesOf(engine, graph, place, scope).map((node) => ({ node, place, protocols })),
  );
  for (const { node, place, protocols } of appearances.sort((left, right) => left.node.index - right.node.index)) {
    if (delivered.get(node)?.has(place)) continue;
    for (const protocol of distinctBy(protocols, ({ compiled }) => compiled)) {
      const places = [place, ...(scope === "named" ? companionPlaces(engine, graph, place, protocol) : [])];
      note(follow(originAt(protocol, node, graph.unit, places, UNOWNED)));
    }
  }
}

/** The nodes after which `place` may hold a value that it did not hold before. */
function appearancesOf(engine: Engine, graph: Graph, place: Place, scope: Scope): Node[] {
  const { role, binding } = place.variable;
  const isFilledElsewhere =
    scope !== "sources" && binding !== undefined && role === "local" && engine.scopes.writersOf(binding).size > 0;
  const writes = writesTo(graph, place).filter(({ operation }) => {
    if (operation.kind === "invoke" || operation.kind === "create") return !isMadeEmpty(operation.site);
    if (operation.kind !== "bind") return false;
    return operation.source ? scope !== "sources" || !isMadeEmpty(operation.source.site) : isFilledElsewhere;
  });
  return role === "outer" || role === "this" ? [...graph.nodes.slice(0, 1), ...writes] : writes;
}

/** Whether `site` is an object or array literal, which holds only what this function puts in it. */
function isMadeEmpty(site: ts.Node): boolean {
  return ts.isObjectLiteralExpression(site) || ts.isArrayLiteralExpression(site);
}
