/** Reachability in the control-flow graph, ignoring path conditions. */
import type { Edge, Graph, Node } from "../ir/graph.js";

/**
 * The nodes that open edges lead to from `start`, up to the index `end`, each as soon as it is found. One pass in order
 * is enough, since an edge to an earlier node goes to the head of a loop that was entered there.
 */
export function* reachedFrom(
  { nodes }: Graph,
  start: Node,
  isOpen: (edge: Edge) => boolean,
  end = Infinity,
): Generator<Node> {
  const reached = new Set([start]);
  for (const node of nodes.slice(start.index, end)) {
    for (const edge of reached.has(node) ? node.edges : []) {
      const { to, resumes, isPossible } = edge;
      const isTaken = !reached.has(to) && (resumes ? reached.has(resumes) : (isPossible?.() ?? true) && isOpen(edge));
      if (!isTaken) continue;
      reached.add(to);
      yield to;
    }
  }
}
