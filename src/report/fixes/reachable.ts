/** Which code can run after which. What happens to a value there is for its solution to say. */
import type ts from "typescript";
import type { Reuse } from "../../checks/findings.js";
import type { Edge, Node } from "../../ir/graph.js";
import { type Noted, UNBORN } from "../../ownership/solution.js";
import { isReleased } from "../../ownership/state.js";
import { distinctBy } from "../../support/collections.js";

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
  let outermost = call;
  while (outermost?.outer) outermost = outermost.outer;
  if (outermost) return outermost.name;
  if ("site" in operation) return operation.site;
  if (operation.kind === "return") return operation.value;
  return operation.kind === "use" ? operation.operand.site : undefined;
}

/** Each of many reuses would otherwise search the function for each of many releases. */
const MAX_EVENTS = 50;

/** The releases that can come before a reuse. */
export function releasesBefore({ solution, event }: Reuse): Noted<"release">[] {
  const { origin } = solution.problem;
  if (solution.events("release").length + solution.events("misuse").length > MAX_EVENTS) return [];
  return distinctBy(solution.events("release"), ({ node }) => node).filter(({ node, visit }) => {
    // A send that throws has sent nothing.
    const holdsIfThrown = visit.transfer?.thrown?.some((state) => state !== UNBORN && isReleased(state)) ?? true;
    const follows = ({ from, isThrown }: Edge): boolean =>
      from !== origin.node && from.horizon <= event.node.index && (from !== node || !isThrown || holdsIfThrown);
    return nodesAfter(node, follows).has(event.node);
  });
}
