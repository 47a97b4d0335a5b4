/**
 * Lets the solver pass over the parts of a graph that do not concern a value, in a logarithmic number of steps.
 * The nodes are grouped into aligned blocks of 2, 4, 8… and the edges that leave a block are worked out once for all
 * values. Without this, a function's cost would be its length times the number of values alive in it.
 */
import { cached } from "../classify/memo.js";
import type { Edge, Graph, Node } from "../graph/graph.js";

/** A range shorter than this is quicker to walk than to cut into blocks. */
const SHORT_RANGE = 128;

export class Shortcuts {
  readonly #isOpen: (edge: Edge) => boolean;
  readonly #edges: (readonly Edge[] | undefined)[];
  readonly #exits = new Map<number, readonly Edge[]>();

  constructor(graph: Graph, follows: (edge: Edge) => boolean) {
    this.#isOpen = (edge) => follows(edge) && (edge.isPossible?.() ?? true);
    this.#edges = new Array<undefined>(graph.nodes.length);
  }

  edgesOf(node: Node): readonly Edge[] {
    return (this.#edges[node.index] ??= node.edges.filter(this.#isOpen));
  }

  /** The edges by which paths from `node` leave the range `low` to `high`, or else the largest block around it there. */
  past(node: Node, low: number, high: number): readonly Edge[] {
    if (high - low < SHORT_RANGE) return this.#explore(node, low, high, 0);
    const fits = (level: number): boolean => {
      const start = (node.index >> level) << level;
      return start >= low && start + (1 << level) - 1 <= high;
    };
    let level = 0;
    while (fits(level + 1)) level++;
    return this.#exitsOf(node, level);
  }

  #exitsOf(entry: Node, level: number): readonly Edge[] {
    if (level === 0) return this.edgesOf(entry);
    const start = (entry.index >> level) << level;
    return cached(this.#exits, level * this.#edges.length + entry.index, () =>
      this.#explore(entry, start, start + (1 << level) - 1, level - 1),
    );
  }

  /** Goes from `entry` to the ends of a range, by blocks of `level`. */
  #explore(entry: Node, low: number, high: number, level: number): Edge[] {
    const reached = new Set([entry]);
    const exits = new Map<Node, Edge>();
    for (const node of reached) {
      for (const edge of this.#exitsOf(node, level)) {
        if (low <= edge.to.index && edge.to.index <= high) reached.add(edge.to);
        // Of the edges to one node, a message should name the first.
        else if (edge.from.index < (exits.get(edge.to)?.from.index ?? Infinity)) exits.set(edge.to, edge);
      }
    }
    return [...exits.values()];
  }
}
