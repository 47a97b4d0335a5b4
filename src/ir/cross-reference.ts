/** Lists the nodes of a finished graph under the variables that they name and the closures that they run. */
import type ts from "typescript";
import { record } from "../support/collections.js";
import { cached } from "../support/memo.js";
import { type Graph, type Node, type Task, closuresOf, operandsOf, targetOf } from "./graph.js";
import type { Place, Variable } from "./places.js";

export function crossReference(
  nodes: readonly Node[],
): Pick<Graph, "mentions" | "writes" | "runs" | "sites" | "tasks"> {
  const mentions = new Map<Variable, Node[]>();
  const writes = new Map<Place, Node[]>();
  const runs = new Map<ts.Node, Node[]>();
  const sites = new Map<ts.Node, Node[]>();
  const tasks = new Map<ts.Node, Task>();
  const namedInTask = new Map<Task, Set<Variable>>();
  for (const node of nodes) {
    const { operation, task } = node;
    const target = targetOf(operation);
    const places = [...operandsOf(operation).map((operand) => operand?.place), target];
    // The node that ends a task counts as a mention of every variable that the task names.
    const variables =
      operation.kind === "settle"
        ? (namedInTask.get(operation.task) ?? [])
        : places.flatMap((place) => place?.variable ?? []);
    for (const variable of "variables" in operation ? (operation.variables ?? []) : variables) {
      record(mentions, variable, node);
      if (task) cached(namedInTask, task, () => new Set()).add(variable);
    }
    if (operation.kind === "settle") tasks.set(operation.task.site, operation.task);
    if ("site" in operation) record(sites, operation.site, node);
    if (target) record(writes, target, node);
    for (const { code } of closuresOf(operation)) record(runs, code, node);
  }
  return { mentions, writes, runs, sites, tasks };
}
