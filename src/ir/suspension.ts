/** Finds where a function first awaits. The code after that point runs once the function has returned its promise. */
import { memoize } from "../support/memo.js";
import type { Graph } from "./graph.js";

export const firstSuspensionIn = memoize(({ nodes }: Graph) =>
  nodes.find(
    ({ edges, task }) =>
      !task &&
      edges.some(({ jump, isThrown, isPossible }) => isThrown && jump?.kind === "await" && (isPossible?.() ?? true)),
  ),
);

export function suspends(graph: Graph): boolean {
  return firstSuspensionIn(graph) !== undefined;
}
