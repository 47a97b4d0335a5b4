/** Finds the nodes at which a graph calls, passes, stores or returns the closures that capture a variable. */
import type ts from "typescript";
import { isFunction } from "../host/syntax.js";
import { scheduleOf } from "../host/timing.js";
import { type Graph, type Invoke, type Node, byIndex } from "../ir/graph.js";
import type { Variable } from "../ir/places.js";
import { suspends } from "../ir/suspension.js";
import { query } from "../query/table.js";
import type { Engine } from "./engine.js";

const NONE: ReadonlySet<ts.Node> = new Set();

export function capturersOf({ scopes }: Engine, { role, binding, capturers }: Variable): ReadonlySet<ts.Node> {
  if (capturers) return capturers;
  if (!binding) return NONE;
  return role === "this" ? scopes.capturersOfThis(binding) : scopes.capturersOf(binding);
}

const runsByVariable = query((engine: Engine, graph: Graph, variable: Variable): readonly Node[] => {
  const runs = [...capturersOf(engine, variable)].flatMap((closure) => graph.runs.get(closure) ?? []);
  // A task might use the variable indirectly, through a closure that it runs, so the solver stops at its end too.
  return [...new Set([...runs, ...runs.flatMap(({ task }) => task?.ends ?? [])])].sort(byIndex);
});

export function closureRunsOf(engine: Engine, graph: Graph, variable: Variable): readonly Node[] {
  return graph.runs.size === 0 || !variable.binding ? [] : runsByVariable(engine, graph, variable);
}

/** Whether a closure passed to a call may read `variable` after the call returns, as with a timer but not `forEach`. */
export function mayReadLater(engine: Engine, { site, closures }: Invoke, variable: Variable): boolean {
  const { binding } = variable;
  return closures.some(({ code, position }) => {
    if (position === "callee" || !binding || !capturersOf(engine, variable).has(code)) return false;
    const schedule = scheduleOf(engine, site, position) ?? "later";
    if (schedule === "later" || schedule === "repeatedly" || !isFunction(code) || code.asteriskToken) return true;
    const graph = engine.graphOf(code);
    const inner = closureRunsOf(engine, graph, graph.placeOf(binding).variable);
    return suspends(graph) || graph.tasks.size + inner.length > 0;
  });
}
