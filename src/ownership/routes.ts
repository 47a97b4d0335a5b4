/** Which edges of a graph count as paths for each sort of value. */
import { SparseEdges } from "../dataflow/sparse-edges.js";
import { type Edge, type Graph, isFailure } from "../ir/graph.js";
import { isImpossibleException } from "../models/exceptions.js";
import { isFailing } from "../models/failing-paths.js";
import type { Protocol } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import type { Engine } from "./engine.js";
import type { ValueProblem } from "./problem.js";

/** Selects the edges to follow. `normal` omits failures. `coarse` keeps all, since ruling one out needs the callee. */
export type Pass = ValueProblem["purpose"] | "coarse" | "normal";

export const routesThrough = query((engine: Engine, graph: Graph) => {
  const isPossible = (edge: Edge): boolean => !isImpossibleException(engine, edge);
  const succeeding = new SparseEdges(graph, (edge) => !isFailing(engine, edge));
  const byPass = {
    coarse: new SparseEdges(graph, () => true),
    normal: new SparseEdges(graph, ({ jump }) => !jump || !isFailure(jump)),
    summary: new SparseEdges(graph, isPossible),
    report: new SparseEdges(graph, (edge) => leavesByCall(edge) || isPossible(edge)),
  };
  // Before a value exists, it has no protocol to go by.
  return (protocol: Protocol | undefined, pass: Pass): SparseEdges =>
    protocol?.usage === "atLeastOnce" ? succeeding : byPass[pass];
});

/** Whether an edge leads to the exit for a call that throws. Such edges stay, for `implicitThrows` to select later. */
function leavesByCall({ to: { operation } }: Edge): boolean {
  return operation.kind === "exit" && operation.exit === "call";
}
