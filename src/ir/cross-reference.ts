/** Lists the nodes of a finished graph under the variables that they name and the closures that they run. */
import type ts from "typescript";
import { record } from "../support/collections.js";
import { type Graph, type Node, closuresOf, operandsOf, targetOf } from "./graph.js";
import type { Place, Variable } from "./places.js";

export function crossReference(nodes: readonly Node[]): Pick<Graph, "mentions" | "writes" | "runs"> {
  const mentions = new Map<Variable, Node[]>();
  const writes = new Map<Place, Node[]>();
  const runs = new Map<ts.Node, Node[]>();
  nodes.forEach((node) => {
    const { operation } = node;
    for (const operand of operandsOf(operation)) if (operand) record(mentions, operand.place.variable, node);
    const target = targetOf(operation);
    if (target) record(mentions, target.variable, node);
    if (target) record(writes, target, node);
    for (const { code } of closuresOf(operation)) record(runs, code, node);
  });
  return { mentions, writes, runs };
}
