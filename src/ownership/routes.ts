/** Which edges of a graph count as paths for each sort of value. */
import { SparseEdges } from "../dataflow/sparse-edges.js";
import { type Edge, type Graph, isFailure } from "../ir/graph.js";
import { isImpossibleException } from "../models/exceptions.js";
import { isFailing } from "../models/failing-paths.js";
import type { Protocol } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import type { Engine } from "./engine.js";
import type { ValueProblem } from "./problem.js";

/** Whether an exception can happen takes the callee's code, so a `coarse` pass takes them all to. */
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

/** Which calls are a way out of the function is for `implicitThrows` to say. */
function leavesByCall({ to: { operation } }: Edge): boolean {
  return operation.kind === "exit" && operation.exit === "call";
}
