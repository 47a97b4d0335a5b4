/**
 * Post-dominators and control dependence: which nodes must follow a node, and which branches decide whether it runs.
 *
 *     open();               // followed by `log`
 *     if (isDue) flush();   // `flush` is decided by the true arm
 *     log();                // decided by nothing
 *
 * An exception is no branch. Otherwise every call would decide all that comes after it.
 */
import type ts from "typescript";
import { type Edge, type Graph, type Jump, type Node, isExplicit, isFailure } from "../ir/graph.js";
import { record } from "../support/collections.js";
import { lazy, memoize } from "../support/memo.js";

/** Which paths count: `normal` paths end in a `return`, and `explicit` paths may also end in a written `throw`. */
type Paths = "normal" | "explicit";

export function controlOf(graph: Graph, paths: Paths = "normal"): Control {
  return controls(graph)[paths]();
}

/** Whether a `break`, a `continue` or a `return` can leave `loop` before its iterator ends. */
export function hasWayOut(graph: Graph, loop: ts.ForOfStatement): boolean {
  const [next, end] = ["next", "end"].map((step) =>
    graph.sites.get(loop)?.find(({ operation }) => operation.kind === "iterate" && operation.step === step),
  );
  return next !== undefined && end !== undefined && !controlOf(graph).postDominates(end, next);
}

const controls = memoize((graph: Graph) => ({
  normal: lazy(() => new Control(graph, isFailure)),
  explicit: lazy(() => new Control(graph, (jump) => !isExplicit(jump))),
}));

/** The virtual node that every exit leads to. */
const END = undefined;
type Point = Node | typeof END;

class Control {
  readonly #edges: readonly (readonly Edge[])[];
  /** Each node that can reach an exit, with its immediate post-dominator. */
  readonly #next = new Map<Point, Point>([[END, END]]);
  readonly #deciders = new Map<Node, Edge[]>();

  constructor({ nodes, firstExit }: Graph, isLeftOut: (jump: Jump) => boolean) {
    this.#edges = nodes.map(({ edges }) =>
      edges.filter(({ jump, isPossible }) => !(jump && isLeftOut(jump)) && (isPossible?.() ?? true)),
    );
    this.#findPostDominators(nodes.slice(firstExit));
    for (const edge of nodes.flatMap((node) => this.armsOf(node))) {
      const join = this.#next.get(edge.from);
      for (let node: Point = edge.to; node && node !== join; node = this.#next.get(node))
        record(this.#deciders, node, edge);
    }
  }

  /** Whether every path from `earlier` to an exit goes through `later`. */
  postDominates(later: Node, earlier: Node): boolean {
    let node: Point = earlier;
    while (node && node !== later) node = this.#next.get(node);
    return node === later;
  }

  /** The edges from `node` by which a path can get to an exit. */
  armsOf(node: Node): Edge[] {
    return (this.#edges[node.index] ?? []).filter(({ to }) => this.#next.has(to));
  }

  /** The edges on which `node` is control dependent: each ensures that it runs, from a branch that could skip it. */
  decidersOf(node: Node): readonly Edge[] {
    return this.#deciders.get(node) ?? [];
  }

  /** The edges on which `nodes` are transitively control dependent, stopping at any edge that is not `wanted`. */
  allDecidersOf(nodes: Iterable<Node>, wanted: (arm: Edge) => boolean = () => true): Edge[] {
    const arms = new Set([...nodes].flatMap((node) => this.decidersOf(node)));
    const found: Edge[] = [];
    for (const arm of arms) {
      if (!wanted(arm)) continue;
      found.push(arm);
      for (const outer of this.decidersOf(arm.from)) arms.add(outer);
    }
    return found;
  }

  /** The nodes between a branch's edge and the point where the branch's arms rejoin, nearest first. */
  nodesUnder({ from, to }: Edge): Generator<Node> {
    const join = this.#next.get(from);
    return this.nodesFrom(to, (node) => node === join);
  }

  /** The nodes reachable from `start`, nearest first, stopping short of any node for which `ends` is true. */
  *nodesFrom(start: Node, ends: (node: Node) => boolean): Generator<Node> {
    const reached = new Set([start]);
    for (const node of reached) {
      if (ends(node)) continue;
      yield node;
      for (const { to } of this.armsOf(node)) reached.add(to);
    }
  }

  /** The iterative algorithm of Cooper, Harvey and Kennedy, on the reversed graph. */
  #findPostDominators(exits: readonly Node[]): void {
    const order = this.#postorderFrom(exits);
    const ranks = new Map<Point, number>(order.map((node, rank) => [node, rank]));
    const rankOf = (point: Point): number => ranks.get(point) ?? Infinity;
    const meet = (left: Point, right: Point): Point => {
      while (left !== right) {
        if (rankOf(left) < rankOf(right)) left = this.#next.get(left);
        else right = this.#next.get(right);
      }
      return left;
    };
    order.reverse();
    for (let hasChanged = true; hasChanged;) {
      hasChanged = false;
      for (const node of order) {
        const successors = this.armsOf(node).map(({ to }): Point => to);
        const next = successors.reduce(meet, successors[0]);
        hasChanged ||= this.#next.get(node) !== next;
        this.#next.set(node, next);
      }
    }
  }

  #postorderFrom(exits: readonly Node[]): Node[] {
    const unvisited = new Map<Node, Node[]>();
    for (const { from, to } of this.#edges.flat()) record(unvisited, to, from);
    const [order, seen, stack] = [new Array<Node>(), new Set(exits), [...exits]];
    for (let node = stack.at(-1); node; node = stack.at(-1)) {
      const predecessor = unvisited.get(node)?.pop();
      if (!predecessor) order.push(...stack.splice(-1));
      else if (seen.size < seen.add(predecessor).size) stack.push(predecessor);
    }
    return order;
  }
}
