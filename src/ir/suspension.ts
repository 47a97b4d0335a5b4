/** Where a function first waits. What comes after that runs once it has returned its promise. */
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
