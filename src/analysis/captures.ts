/** Where a graph runs, or hands on, the closures that can reach a variable. */
import type ts from "typescript";
import { memoize } from "../classify/memo.js";
import type { Graph, Node } from "../graph/graph.js";
import type { Variable } from "../graph/places.js";
import type { Engine } from "./engine.js";

const NONE: ReadonlySet<ts.Node> = new Set();

export function capturersOf({ classifier: { scopes } }: Engine, { role, binding }: Variable): ReadonlySet<ts.Node> {
  if (!binding) return NONE;
  return role === "this" ? scopes.capturersOfThis(binding) : scopes.capturersOf(binding);
}

const runsByVariable = memoize((engine: Engine) =>
  memoize((graph: Graph) =>
    memoize((variable: Variable): readonly Node[] => {
      const runs = [...capturersOf(engine, variable)].flatMap((closure) => graph.runs.get(closure) ?? []);
      return runs.sort((left, right) => left.index - right.index);
    }),
  ),
);

export function closureRunsOf(engine: Engine, graph: Graph, variable: Variable): readonly Node[] {
  return graph.runs.size === 0 || !variable.binding ? [] : runsByVariable(engine)(graph)(variable);
}
