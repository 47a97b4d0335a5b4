/** What following one value through a graph has shown. */
import type { PathConditions } from "../dataflow/path-conditions.js";
import type { Approach, Solved, Visit } from "../dataflow/solver.js";
import { edgesBack } from "../dataflow/sparse-edges.js";
import { type Edge, type Jump, type Node, targetOf } from "../ir/graph.js";
import type { Place } from "../ir/places.js";
import { record } from "../support/collections.js";
import { lazy } from "../support/memo.js";
import type { Event } from "./events.js";
import type { ValueProblem } from "./problem.js";
import { type State, heldIn, isOwned } from "./state.js";

/** The solver's state before the value exists. It only carries a path condition to the origin. */
export const UNBORN = "unborn";
export type Stage = State | typeof UNBORN;

export function isOwnedAt(stage: Stage): stage is State {
  return stage !== UNBORN && isOwned(stage);
}

/** An event, with the visit that it happened at. */
export type Noted<K extends Event["kind"] = Event["kind"]> = Extract<Event, { kind: K }> & {
  readonly visit: Visit<Stage, Event>;
  readonly node: Node;
  /** Selects one of the paths to the visit. The default is the surest. */
  readonly approach?: Approach<Stage, Event>;
};

type Destination = Pick<Noted, "visit" | "approach">;

export class Solution {
  readonly #events = new Map<Event["kind"], Noted[]>();

  constructor(
    readonly problem: ValueProblem,
    readonly solved: Solved<Stage, Event>,
    /** The path conditions that were followed. Undefined for a first pass, which ignores them. */
    readonly conditions: PathConditions | undefined,
  ) {
    for (const visit of solved.visits)
      for (const event of visit.transfer?.events ?? [])
        record(this.#events, event.kind, { ...event, visit, node: visit.node });
  }

  events<K extends Event["kind"]>(kind: K): readonly Noted<K>[] {
    return (this.#events.get(kind) ?? []) as unknown as Noted<K>[];
  }

  /** The nodes that changed the state. */
  readonly turningPoints = lazy((): Node[] =>
    this.solved.visits
      .filter(({ state, transfer }) => state !== UNBORN && (transfer?.next.length !== 1 || transfer.next[0] !== state))
      .map(({ node }) => node),
  );

  /** The nodes at which the obligation may end, because the value is released or handed over. */
  settlements(): Node[] {
    const settles = ({ state, transfer }: Visit<Stage, Event>): boolean =>
      isOwnedAt(state) && transfer?.next.every(isOwnedAt) === false;
    return this.solved.visits.filter(settles).map(({ node }) => node);
  }

  /** Every place that holds the value at some point. */
  readonly places = lazy((): Place[] => [
    ...new Set(
      this.solved.visits.flatMap(({ state }) => (state === UNBORN ? [] : state.holders.map(({ place }) => place))),
    ),
  ]);

  /** The places that each node put the value in. */
  deliveries(): { readonly node: Node; readonly place: Place }[] {
    return this.solved.visits.flatMap(({ node, transfer }) => {
      const target = targetOf(node.operation);
      const states = target ? (transfer?.next ?? []).filter((state) => state !== UNBORN) : [];
      return states.flatMap((state) => heldIn(state, target).map(({ holder }) => ({ node, place: holder.place })));
    });
  }

  /** The edges of a feasible path to an event, from the last to the first, each with the visit that it comes after. */
  *pathTo({ visit, approach }: Destination): Generator<{ readonly edge: Edge; readonly after: Visit<Stage, Event> }> {
    for (const { from, route } of this.solved.pathTo(visit, approach))
      for (const edge of edgesBack(route)) yield { edge, after: from };
  }

  /** A copy of `event` for each jump that brings the value to it. */
  approachesTo<N extends Noted>(event: N): N[] {
    return this.solved.approachesTo(event.visit).map((approach) => ({ ...event, approach }));
  }

  /** Whether a task or a callback releases the value, and other code does too. Which of them comes first is not known. */
  hasRivalReleases(): boolean {
    const agents = new Set(this.events("release").map(({ node, by }) => by.closure ?? node.task));
    return agents.size > 1;
  }

  /** The jump by which a task or a callback that could have released the value ended, on the way to an event. */
  skipBefore(event: Destination): Jump | undefined {
    const tasks = new Set(this.events("release").flatMap(({ node }) => node.task ?? []));
    if (tasks.size + this.events("skip").length === 0) return undefined;
    let ending: Jump | undefined;
    for (const { edge, after } of this.pathTo(event)) {
      const skip = after.transfer?.events.find((own) => own.kind === "skip");
      if (skip) return skip.jump;
      if (!edge.from.task || !tasks.has(edge.from.task) || !edge.jump || edge.resumes) continue;
      // Prefer a rejection, which explains the skip better than the end of the handler that swallowed it.
      if (edge.isThrown) return edge.jump;
      ending ??= edge.jump;
    }
    return ending;
  }

  /** The jump that brought the value to an event, looking back through `finally` blocks. */
  jumpTo(event: Destination): Jump | undefined {
    let resumed: Edge | undefined;
    for (const { edge } of this.pathTo(event)) {
      if (resumed && edge.to !== resumed.resumes) continue;
      // A task's exceptions land just before its end, so the step between the two adds nothing.
      if (!edge.jump && edge.to.operation.kind === "settle") continue;
      if (!edge.resumes) return edge.jump;
      resumed = edge;
    }
    return resumed?.jump;
  }
}

export function returnsOf(solution: Solution): Noted<"exit">[] {
  return solution.events("exit").filter(({ exit }) => exit === "return");
}
