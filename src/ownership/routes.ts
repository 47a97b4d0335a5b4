/** Which edges of a graph count as paths for each sort of value. */
import { SparseEdges } from "../dataflow/sparse-edges.js";
import type { Graph } from "../ir/graph.js";
import { isImpossibleException } from "../models/exceptions.js";
import { isFailing } from "../models/results.js";
import type { Protocol } from "../protocols/protocol.js";
import { memoize } from "../support/memo.js";
import type { Engine } from "./engine.js";

export const routesThrough = memoize((engine: Engine) =>
  memoize((graph: Graph) => {
    const all = new SparseEdges(graph, () => true);
    const succeeding = new SparseEdges(graph, (edge) => !isFailing(engine, edge));
    const plausible = new SparseEdges(graph, (edge) => !isImpossibleException(engine, edge));
    return (protocol?: Protocol): SparseEdges => {
      if (protocol?.usage === "atLeastOnce") return succeeding;
      return protocol && !protocol.isMoveOnly ? plausible : all;
    };
  }),
);
