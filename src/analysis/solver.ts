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

export interface Problem<S> {
  keyOf(state: S): string;
  /** The nodes that can change `state`, as ordered lists. It passes through all others unchanged. */
  stopsOf(state: S): readonly (readonly Node[])[];
  shortcutsOf(state: S): Shortcuts;
  /** Whether nothing of interest can happen to `state` from `node` on. */
  isSpent(state: S, node: Node): boolean;
  /** `cause` gives the jump that brought `state` here, looking back through `finally` blocks. */
  step(node: Node, state: S, cause: (resembles: (other: S) => boolean) => Jump | undefined): Successors<S>;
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
  const entries = new Map<Node, Map<string, Entry<S>>>();
  // Latest node first, so that popping visits a join only after all that leads to it.
  const queue: Entry<S>[] = [];
  const flagStops = flags ? [flags.stops] : [];

  function arrive(node: Node, state: S, key: string, facts: Diagram, via?: Edge): void {
    if (problem.isSpent(state, node)) return;
    const known = cached(entries, node, () => new Map<string, Entry<S>>());
    const entry = cached(known, key, () => ({ node, state, key, via, facts: EMPTY, isQueued: false }));
    enforce("states", known.size);
    const merged = flags?.diagrams.union(entry.facts, facts) ?? FULL;
    if (merged === entry.facts) return;
    entry.facts = merged;
    if (entry.isQueued) return;
    entry.isQueued = true;
    queue.splice(
      partitionPoint(queue, (queued) => queued.node.index > node.index),
      0,
      entry,
    );
  }

  function causeOf(via: Edge | undefined, resembles: (other: S) => boolean): Jump | undefined {
    let edge = via;
    while (edge?.resumes) {
      const earlier = [...(entries.get(edge.resumes)?.values() ?? [])].find(({ state }) => resembles(state));
      if (!earlier?.via) break;
      edge = earlier.via;
    }
    return edge?.jump;
  }

  function visit(entry: Entry<S>): void {
    const { node, state, key, facts } = entry;
    const shortcuts = problem.shortcutsOf(state);
    const { low, high } = quietRange(graph, node, problem.stopsOf(state).concat(flagStops));
    if (node.index > high) stepThrough(entry, shortcuts.edgesOf(node));
    else for (const edge of shortcuts.past(node, low, high)) arrive(edge.to, state, key, facts, edge);
  }

  function stepThrough({ node, state, key, via, facts }: Entry<S>, edges: readonly Edge[]): void {
    const remaining = flags?.after(node, facts) ?? facts;
    if (remaining === EMPTY) return;
    const { next, thrown = next } = problem.step(node, state, (resembles) => causeOf(via, resembles));
    for (const edge of edges) {
      for (const successor of edge.isThrown ? thrown : next) {
        arrive(edge.to, successor, successor === state ? key : problem.keyOf(successor), remaining, edge);
      }
    }
  }

  arrive(start, initial, problem.keyOf(initial), FULL);
  for (let entry = queue.pop(); entry; entry = queue.pop()) {
    entry.isQueued = false;
    visit(entry);
  }
}

/** The indices around `node` that hold no stop. The range ends before `node` if it is one itself. */
function quietRange(graph: Graph, node: Node, stops: readonly (readonly Node[])[]): { low: number; high: number } {
  let low = 0;
  let high = graph.firstExit - 1;
  for (const list of stops) {
    const next = partitionPoint(list, ({ index }) => index < node.index);
    low = Math.max(low, (list[next - 1]?.index ?? -1) + 1);
    high = Math.min(high, (list[next]?.index ?? Infinity) - 1);
  }
  return { low, high };
}
