/**
 * Lets the solver pass over the parts of a graph that do not concern a value, in a logarithmic number of steps.
 * The nodes are grouped into aligned blocks of 2, 4, 8… and the edges that leave a block are worked out once for all
 * values. Without this, a function's cost would be its length times the number of values alive in it.
 */
import type { Edge, Graph, Node } from "../graph/graph.js";

export class Shortcuts {
  readonly #follows: (edge: Edge) => boolean;
  readonly #size: number;
  readonly #exits = new Map<number, readonly Edge[]>();

  constructor(graph: Graph, follows: (edge: Edge) => boolean) {
    this.#follows = follows;
    this.#size = graph.nodes.length;
  }

  edgesOf(node: Node): readonly Edge[] {
    return this.#exitsOf(node, 0);
  }

  /** The edges by which paths from `node` leave the largest block around it that lies within `low` to `high`. */
  past(node: Node, low: number, high: number): readonly Edge[] {
    const fits = (level: number): boolean => {
      const start = (node.index >> level) << level;
      return start >= low && start + (1 << level) - 1 <= high;
    };
    let level = 0;
    while (fits(level + 1)) level++;
    return this.#exitsOf(node, level);
  }

  #exitsOf(entry: Node, level: number): readonly Edge[] {
    const key = level * this.#size + entry.index;
    let exits = this.#exits.get(key);
    if (!exits) this.#exits.set(key, (exits = level === 0 ? this.#possibleEdges(entry) : this.#explore(entry, level)));
    return exits;
  }

  #possibleEdges({ edges }: Node): Edge[] {
    return edges.filter((edge) => this.#follows(edge) && (edge.isPossible?.() ?? true));
  }

  #explore(entry: Node, level: number): Edge[] {
    const reached = new Set([entry]);
    const exits = new Map<Node, Edge>();
    for (const node of reached) {
      for (const edge of this.#exitsOf(node, level - 1)) {
        if (edge.to.index >> level === entry.index >> level) reached.add(edge.to);
        // Of the edges to one node, a message should name the first.
        else if (edge.from.index < (exits.get(edge.to)?.from.index ?? Infinity)) exits.set(edge.to, edge);
      }
    }
    return [...exits.values()];
  }
}
