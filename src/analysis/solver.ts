/**
 * Finds every state that can reach every node, each with the combinations of flags under which it does.
 * It knows nothing of ownership: states are opaque and kept apart, and only their facts are merged.
 */
import { cached } from "../classify/memo.js";
import { partitionPoint } from "../classify/sorted.js";
import type { Edge, Graph, Jump, Node } from "../graph/graph.js";
import { enforce } from "../graph/limits.js";
import { type Diagram, EMPTY, FULL } from "./decision-diagram.js";
import type { Facts } from "./facts.js";
import type { Shortcuts } from "./shortcuts.js";

export interface Successors<S> {
  readonly next: readonly S[];
  /** Where the operation throws, if that differs. */
  readonly thrown?: readonly S[];
}

/** Gives the jump that brought a state to its node, looking back through `finally` blocks. */
export type Cause<S> = (resembles: (other: S) => boolean) => Jump | undefined;

export interface Problem<S> {
  keyOf(state: S): string;
  /** The nodes that can change `state`, as ordered lists. It passes through all others unchanged. */
  stopsOf(state: S): readonly (readonly Node[])[];
  shortcutsOf(state: S): Shortcuts;
  /** Whether nothing of interest can happen to `state` from `node` on. */
  isSpent(state: S, node: Node): boolean;
  step(node: Node, state: S, cause: Cause<S>): Successors<S>;
}

interface Entry<S> {
  readonly node: Node;
  readonly state: S;
  readonly key: string;
  /** The edge by which it first arrived. */
  readonly via: Edge | undefined;
  facts: Diagram;
  isQueued: boolean;
}

export function solve<S>(graph: Graph, problem: Problem<S>, start: Node, initial: S, flags?: Facts): void {
  const solver = new Solver(graph, problem, flags);
  solver.arrive(start, initial, problem.keyOf(initial), FULL, undefined);
  for (let entry = solver.queue.pop(); entry; entry = solver.queue.pop()) solver.visit(entry);
}

class Solver<S> {
  /** Latest node first, so that popping visits a join only after all that leads to it. */
  readonly queue: Entry<S>[] = [];
  readonly #entries = new Map<Node, Map<string, Entry<S>>>();

  constructor(
    readonly graph: Graph,
    readonly problem: Problem<S>,
    readonly flags: Facts | undefined,
  ) {}

  arrive(node: Node, state: S, key: string, facts: Diagram, via: Edge | undefined): void {
    if (this.problem.isSpent(state, node)) return;
    const known = cached(this.#entries, node, () => new Map<string, Entry<S>>());
    const entry = cached(known, key, () => ({ node, state, key, via, facts: EMPTY, isQueued: false }));
    enforce("states", known.size);
    const merged = this.flags?.diagrams.union(entry.facts, facts) ?? FULL;
    if (merged === entry.facts) return;
    entry.facts = merged;
    if (entry.isQueued) return;
    entry.isQueued = true;
    const position = partitionPoint(this.queue, (queued) => queued.node.index > node.index);
    this.queue.splice(position, 0, entry);
  }

  visit(entry: Entry<S>): void {
    const { node, state, key, facts } = entry;
    entry.isQueued = false;
    const shortcuts = this.problem.shortcutsOf(state);
    const quiet = { low: 0, high: this.graph.firstExit - 1 };
    for (const stops of this.problem.stopsOf(state)) narrow(quiet, node, stops);
    if (this.flags) narrow(quiet, node, this.flags.stops);
    if (node.index > quiet.high) this.#stepThrough(entry, shortcuts.edgesOf(node));
    else for (const edge of shortcuts.past(node, quiet.low, quiet.high)) this.arrive(edge.to, state, key, facts, edge);
  }

  #stepThrough({ node, state, key, via, facts }: Entry<S>, edges: readonly Edge[]): void {
    const { problem } = this;
    const remaining = this.flags?.after(node, facts) ?? facts;
    if (remaining === EMPTY) return;
    const { next, thrown = next } = problem.step(node, state, (resembles) => this.#causeOf(via, resembles));
    for (const edge of edges) {
      for (const successor of edge.isThrown ? thrown : next) {
        this.arrive(edge.to, successor, successor === state ? key : problem.keyOf(successor), remaining, edge);
      }
    }
  }

  #causeOf(via: Edge | undefined, resembles: (other: S) => boolean): Jump | undefined {
    let edge = via;
    while (edge?.resumes) {
      const earlier = [...(this.#entries.get(edge.resumes)?.values() ?? [])].find(({ state }) => resembles(state));
      if (!earlier?.via) break;
      edge = earlier.via;
    }
    return edge?.jump;
  }
}

/** Shrinks a range of indices around `node` until it holds none of `stops`. It ends before `node` if that is one. */
function narrow(range: { low: number; high: number }, node: Node, stops: readonly Node[]): void {
  const next = partitionPoint(stops, ({ index }) => index < node.index);
  range.low = Math.max(range.low, (stops[next - 1]?.index ?? -1) + 1);
  range.high = Math.min(range.high, (stops[next]?.index ?? Infinity) - 1);
}
