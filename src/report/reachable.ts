/** Reachability in the control-flow graph, regardless of the state of any value. */
import type ts from "typescript";
import { type Edge, type Node, callsAround } from "../ir/graph.js";

/** The nodes that `start` leads to, by the edges that `follows` accepts. */
export function nodesAfter(start: Node, follows: (edge: Edge) => boolean): Set<Node> {
  const reached = new Set<Node>();
  const leave = ({ edges }: Node): void => {
    for (const edge of edges) if (follows(edge) && (edge.isPossible?.() ?? true)) reached.add(edge.to);
  };
  leave(start);
  for (const node of reached) leave(node);
  return reached;
}

/** The syntax that a graph node stands for. For a node of an inlined function, the name in the outermost call. */
export function siteOf({ operation, call }: Node): ts.Node | undefined {
  const outermost = callsAround(call).at(-1);
  if (outermost) return outermost.name;
  if ("site" in operation) return operation.site;
  if (operation.kind === "return") return operation.value;
  return operation.kind === "use" ? operation.operand.site : undefined;
}
