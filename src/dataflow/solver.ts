/**
 * Finds every state that can reach every node, each with the path condition under which it does.
 * It knows nothing of ownership: states are opaque and kept apart, and only their path conditions are merged.
 */
import type { Graph, Node } from "../ir/graph.js";
import { enforce } from "../ir/limits.js";
import { distinctBy, partitionPoint } from "../support/collections.js";
import { cached } from "../support/memo.js";
import { type Diagram, EMPTY, FULL } from "./decision-diagram.js";
import type { PathConditions } from "./path-conditions.js";
import type { Route, SparseEdges } from "./sparse-edges.js";

/** What a node does to a state. */
export interface Transfer<S, E> {
  readonly next: readonly S[];
  /** The states on the edges taken when the operation throws, if they differ from `next`. */
  readonly thrown?: readonly S[] | undefined;
  readonly events: readonly E[];
}

export interface Problem<S, E> {
  keyOf(state: S): string;
  /** The nodes that can change `state`, as ordered lists. The state passes through all other nodes unchanged. */
  stopsOf(state: S): readonly (readonly Node[])[];
  edgesFor(state: S): SparseEdges;
  /** Whether nothing of interest can happen to `state` from `node` on. */
  isSpent(state: S, node: Node): boolean;
  /** What `node` does to `state`. It must be pure: it is called once for each pair, however many paths lead there. */
  transfer(node: Node, state: S): Transfer<S, E>;
}

/** One state at one node. */
export interface Visit<S, E> {
  readonly node: Node;
  readonly state: S;
  /** The transfer function's result. Nothing if the node cannot change the state, or no feasible path leaves it. */
  readonly transfer: Transfer<S, E> | undefined;
}

/** One stretch of a path: from a visit, along a route. */
export interface Leg<S, E> {
  readonly from: Visit<S, E>;
  readonly route: Route;
}

export interface Solved<S, E> {
  /** The visits at which the transfer function was applied, in the order in which it was first applied. */
  readonly visits: readonly Visit<S, E>[];
  /** The surest feasible path to a visit that ends with `approach`, from its last leg to its first. */
  readonly pathTo: (visit: Visit<S, E>, approach?: Approach<S, E>) => Iterable<Leg<S, E>>;
  /** The feasible approaches to a visit: one for each jump that leads there, if `stopsOf` keeps those jumps apart. */
  readonly approachesTo: (visit: Visit<S, E>) => Approach<S, E>[];
  /** Every leg on any path to `visits`, each once, ignoring path conditions. */
  readonly legsBefore: (visits: readonly Visit<S, E>[]) => Leg<S, E>[];
}

/** A path's arrival at a visit, then its arrivals at the `finally` blocks that it came through, latest first. */
export type Approach<S, E> = readonly Arrival<S, E>[];

interface Entry<S, E> extends Visit<S, E> {
  readonly key: string;
  transfer: Transfer<S, E> | undefined;
  condition: Diagram;
  /** The least doubt of any of its arrivals. */
  doubt: number;
  isQueued: boolean;
  /** Each way in which the state reached the node, in the order found. */
  readonly arrivals: Arrival<S, E>[];
}

export interface Arrival<S, E> {
  readonly condition: Diagram;
  /** The doubt of the surest path that was known to arrive in this way. */
  readonly doubt: number;
  /** The leg by which the state arrived. Nothing at the start node. */
  readonly leg?: { readonly from: Entry<S, E>; readonly route: Route };
}

export function solve<S, E>(
  graph: Graph,
  problem: Problem<S, E>,
  start: Node,
  initial: S,
  conditions?: PathConditions,
): Solved<S, E> {
  const solver = new Solver(graph, problem, conditions);
  solver.arrive(start, initial, problem.keyOf(initial), { condition: FULL, doubt: 0 });
  for (let entry = solver.queue.pop(); entry; entry = solver.queue.pop()) solver.visit(entry);
  const paths = new Paths<S, E>(conditions);
  return {
    visits: solver.visits,
    pathTo: (visit, approach) => paths.legsTo(visit as Entry<S, E>, approach),
    approachesTo: (visit) => paths.approachesTo(visit as Entry<S, E>),
    legsBefore: (visits) => legsBefore(visits as Entry<S, E>[]),
  };
}

class Solver<S, E> {
  /** The worklist, highest node index first, so that popping visits a join only after its predecessors. */
  readonly queue: Entry<S, E>[] = [];
  readonly visits: Entry<S, E>[] = [];
  readonly #entries = new Map<Node, Map<string, Entry<S, E>>>();

  constructor(
    readonly graph: Graph,
    readonly problem: Problem<S, E>,
    readonly conditions: PathConditions | undefined,
  ) {}

  arrive(node: Node, state: S, key: string, arrival: Arrival<S, E>): void {
    if (this.problem.isSpent(state, node)) return;
    const known = cached(this.#entries, node, () => new Map<string, Entry<S, E>>());
    const entry = cached(known, key, () => {
      return {
        node,
        state,
        key,
        transfer: undefined,
        condition: EMPTY,
        doubt: Infinity,
        isQueued: false,
        arrivals: [],
      };
    });
    enforce("states", known.size);
    const merged = this.conditions?.diagrams.union(entry.condition, arrival.condition) ?? FULL;
    entry.arrivals.push(arrival);
    entry.doubt = Math.min(entry.doubt, arrival.doubt);
    if (merged === entry.condition) return;
    entry.condition = merged;
    if (entry.isQueued) return;
    entry.isQueued = true;
    const position = partitionPoint(this.queue, (queued) => queued.node.index > node.index);
    this.queue.splice(position, 0, entry);
  }

  visit(entry: Entry<S, E>): void {
    const { node, state, key, condition } = entry;
    entry.isQueued = false;
    const edges = this.problem.edgesFor(state);
    const quiet = { low: 0, high: this.graph.firstExit - 1 };
    for (const stops of this.problem.stopsOf(state)) narrow(quiet, node, stops);
    if (this.conditions) narrow(quiet, node, this.conditions.stops);
    if (node.index > quiet.high) this.#transfer(entry, edges.from(node));
    else
      for (const route of edges.past(node, quiet.low, quiet.high))
        this.arrive(route.edge.to, state, key, arrivalBy(entry, route, condition));
  }

  #transfer(entry: Entry<S, E>, routes: readonly Route[]): void {
    const { problem } = this;
    const { node, state, key } = entry;
    const condition = this.conditions?.after(node, entry.condition) ?? entry.condition;
    if (condition === EMPTY) return;
    if (!entry.transfer) this.visits.push(entry);
    const { next, thrown = next } = (entry.transfer ??= problem.transfer(node, state));
    for (const route of routes) {
      const arrival = arrivalBy(entry, route, condition);
      for (const successor of route.edge.isThrown ? thrown : next)
        this.arrive(route.edge.to, successor, successor === state ? key : problem.keyOf(successor), arrival);
    }
  }
}

function arrivalBy<S, E>(from: Entry<S, E>, route: Route, condition: Diagram): Arrival<S, E> {
  return { condition, doubt: from.doubt + route.doubt, leg: { from, route } };
}

/** Walks back over the arrivals that a solver has recorded. `after` is the condition of the rest of the path. */
class Paths<S, E> {
  constructor(readonly conditions: PathConditions | undefined) {}

  *legsTo(last: Entry<S, E>, approach: Approach<S, E> = []): Generator<Leg<S, E>> {
    for (const { arrival } of this.#walk(last, FULL, approach)) if (arrival.leg) yield arrival.leg;
  }

  approachesTo(entry: Entry<S, E>, after = FULL): Approach<S, E>[] {
    const wanted = this.conditions?.before(entry.node, after) ?? FULL;
    return distinctBy(this.#feasible(entry, wanted).sort(byDoubt), ({ leg }) => leg?.route.edge).flatMap((arrival) => {
      // All the jumps that go through a `finally` block leave it by one edge, so they differ where they enter it.
      const landing = arrival.leg?.route.edge.resumes;
      for (const step of landing ? this.#walk(entry, after, [arrival]) : [])
        if (step.entry.node === landing)
          return this.approachesTo(step.entry, step.after).map((earlier) => [arrival, ...earlier]);
      return [[arrival]];
    });
  }

  /** Walks a path back from `last`, by the surest arrivals. Where it has been before it takes the earliest, to get out. */
  *#walk(last: Entry<S, E>, rest: Diagram, approach: Approach<S, E>) {
    const [chosen, seen] = [[...approach], new Set<Entry<S, E>>()];
    for (let entry = last, after = rest; ;) {
      const wanted = this.conditions?.before(entry.node, after) ?? FULL;
      const feasible =
        chosen[0] && entry.arrivals.includes(chosen[0]) ? chosen.splice(0, 1) : this.#feasible(entry, wanted);
      const [arrival] = seen.has(entry) ? feasible : feasible.sort(byDoubt);
      seen.add(entry);
      if (!arrival?.leg) return;
      yield { entry, after, arrival };
      [entry, after] = [arrival.leg.from, this.#meet(arrival.condition, wanted)];
    }
  }

  #feasible({ arrivals }: Entry<S, E>, wanted: Diagram): Arrival<S, E>[] {
    return arrivals.filter(({ condition }) => this.#meet(condition, wanted) !== EMPTY);
  }

  #meet(left: Diagram, right: Diagram): Diagram {
    return this.conditions?.diagrams.intersection(left, right) ?? FULL;
  }
}

function byDoubt(left: { readonly doubt: number }, right: { readonly doubt: number }): number {
  return left.doubt - right.doubt;
}

function legsBefore<S, E>(lasts: readonly Entry<S, E>[]): Leg<S, E>[] {
  const legs: Leg<S, E>[] = [];
  const entries = new Set(lasts);
  for (const { arrivals } of entries)
    for (const { leg } of arrivals) {
      if (!leg) continue;
      legs.push(leg);
      entries.add(leg.from);
    }
  return legs;
}

/** Shrinks a range of indices around `node` to exclude all `stops`. If `node` is a stop, the range ends before it. */
function narrow(range: { low: number; high: number }, node: Node, stops: readonly Node[]): void {
  const next = partitionPoint(stops, ({ index }) => index < node.index);
  range.low = Math.max(range.low, (stops[next - 1]?.index ?? -1) + 1);
  range.high = Math.min(range.high, (stops[next]?.index ?? Infinity) - 1);
}
