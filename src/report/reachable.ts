/** Which code can run after which. What happens to a value there is for its solution to say. */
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

/** Where a reader sees the node run. For the copy of a local function's code, that is its call. */
export function siteOf({ operation, call }: Node): ts.Node | undefined {
  const outermost = callsAround(call).at(-1);
  if (outermost) return outermost.name;
  if ("site" in operation) return operation.site;
  if (operation.kind === "return") return operation.value;
  return operation.kind === "use" ? operation.operand.site : undefined;
}
