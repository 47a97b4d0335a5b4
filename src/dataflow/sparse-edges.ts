/**
 * Lets the solver pass over the parts of a graph that do not concern a value, in a logarithmic number of steps.
 * The nodes are grouped into aligned blocks of 2, 4, 8… and the ways out of a block are worked out once for all
 * values. Without this, a function's cost would be its length times the number of values alive in it.
 */
import { type Edge, type Graph, type Node, doubtOf } from "../ir/graph.js";
import { cached } from "../support/memo.js";

/** A way through the graph that ends in `edge`. Routes share their parts, so keeping one costs next to nothing. */
export interface Route {
  readonly edge: Edge;
  /** The two routes that this route joins, in order. Nothing for a single edge. */
  readonly parts?: readonly [Route, Route];
  /** The sum of `doubtOf` over the route's edges. */
  readonly doubt: number;
}

/** The edges of a route, from its last to its first. */
export function* edgesBack(route: Route): Generator<Edge> {
  const pending = [route];
  for (let part = pending.pop(); part; part = pending.pop()) {
    if (part.parts) pending.push(...part.parts);
    else yield part.edge;
  }
}

/** A range shorter than this is quicker to walk than to cut into blocks. */
const SHORT_RANGE = 128;

export class SparseEdges {
  readonly #isOpen: (edge: Edge) => boolean;
  readonly #direct: (readonly Route[] | undefined)[];
  readonly #exits = new Map<number, readonly Route[]>();
  readonly #walks = new Map<number, readonly Route[]>();

  constructor(graph: Graph, follows: (edge: Edge) => boolean) {
    this.#isOpen = (edge) => (edge.isPossible?.() ?? true) && follows(edge);
    this.#direct = new Array<undefined>(graph.nodes.length);
  }

  /** A route for each of the node's own edges. */
  from(node: Node): readonly Route[] {
    return (this.#direct[node.index] ??= node.edges
      .filter(this.#isOpen)
      .map((edge) => ({ edge, doubt: doubtOf(edge) })));
  }

  /** The routes from `node` out of the indices `low` to `high` or, in a long range, out of its largest block there. */
  past(node: Node, low: number, high: number): readonly Route[] {
    if (high - low < SHORT_RANGE)
      return cached(this.#walks, (node.index * SHORT_RANGE + node.index - low) * SHORT_RANGE + high - low, () =>
        this.#explore(node, low, high, 0),
      );
    const fits = (level: number): boolean => {
      const start = (node.index >> level) << level;
      return start >= low && start + (1 << level) - 1 <= high;
    };
    let level = 0;
    while (fits(level + 1)) level++;
    return this.#exitsOf(node, level);
  }

  #exitsOf(entry: Node, level: number): readonly Route[] {
    if (level === 0) return this.from(entry);
    const start = (entry.index >> level) << level;
    return cached(this.#exits, level * this.#direct.length + entry.index, () =>
      this.#explore(entry, start, start + (1 << level) - 1, level - 1),
    );
  }

  /** The routes from `entry` out of the indices `low` to `high`, found by crossing blocks of `2 ** level` nodes. */
  #explore(entry: Node, low: number, high: number, level: number): Route[] {
    const reached = new Map<Node, Route | undefined>([[entry, undefined]]);
    const exits = new Map<Node, Route>();
    for (const [node, before] of reached) {
      for (const last of this.#exitsOf(node, level)) {
        const { edge } = last;
        const route: Route = before ? { edge, parts: [before, last], doubt: before.doubt + last.doubt } : last;
        const routes = low <= edge.to.index && edge.to.index <= high ? reached : exits;
        if (edge.to === entry || !isPlainer(route, routes.get(edge.to))) continue;
        // Adding the node anew makes this loop come to it again, and pass the better route on.
        if (routes === reached) routes.delete(edge.to);
        routes.set(edge.to, route);
      }
    }
    return [...exits.values()];
  }
}

/** Whether `route` is better to report than `known`: it is surer or, in a tie, an earlier last edge. */
function isPlainer(route: Route, known: Route | undefined): boolean {
  return !known || (route.doubt - known.doubt || route.edge.from.index - known.edge.from.index) < 0;
}
