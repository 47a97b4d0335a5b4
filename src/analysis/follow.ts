/**
 * Follows one value through a graph. A first pass ignores flags. Since flags only rule paths out, that pass is the
 * last for a value that shows no fault; otherwise a second one follows just the flags that guard what was seen.
 */
import { memoize } from "../classify/memo.js";
import { type Flag, type Graph, type Node, type Region, targetOf } from "../graph/graph.js";
import { closureRunsOf } from "./captures.js";
import type { Engine } from "./engine.js";
import { Facts } from "./facts.js";
import { type Interest, flagsGuarding } from "./flags.js";
import { routesThrough } from "./routes.js";
import { type Origin, Run, type Trace } from "./run.js";
import type { Shortcuts } from "./shortcuts.js";
import { type Cause, type Problem, type Successors, solve } from "./solver.js";
import { type State, heldIn, keyOf } from "./state.js";
import { step } from "./step.js";

/** Before the value exists. Such a path matters only for the facts that it brings to the origin. */
const UNBORN = "unborn";
type Stage = State | typeof UNBORN;

export interface Journey {
  readonly engine: Engine;
  readonly graph: Graph;
  readonly origin: Origin;
  readonly purpose: Run["purpose"];
}

export function followCoarsely(journey: Journey): Trace {
  return follow(journey, journey.origin.node);
}

/** `nodes` are those of the faults that `coarse` showed. */
export function followPrecisely(
  journey: Journey,
  coarse: Trace,
  { nodes, end, countsCalls }: Omit<Interest, "start">,
): Trace {
  const { engine, graph, origin } = journey;
  const flags = flagsGuarding(graph, {
    start: origin.node,
    nodes: [...coarse.turningPoints, ...nodes],
    end,
    countsCalls,
  });
  // With no flag, and no code before the origin, a second pass would repeat the first.
  if (flags.length === 0 && origin.node.index === 0) return coarse;
  const last = lastRefinements.get(coarse);
  if (last?.flags.size === flags.length && flags.every((flag) => last.flags.has(flag))) return last.trace;
  const trace = follow(journey, graph.nodes[0] ?? origin.node, new Facts(engine.classifier, graph, flags));
  lastRefinements.set(coarse, { flags: new Set(flags), trace });
  return trace;
}

/** Each rule refines the first pass for its own faults, and the same flags often guard them all. */
const lastRefinements = new WeakMap<Trace, { readonly flags: ReadonlySet<Flag>; readonly trace: Trace }>();

function follow(journey: Journey, start: Node, facts?: Facts): Trace {
  const lifetime = new Lifetime(journey, facts !== undefined);
  solve(journey.graph, lifetime, start, UNBORN, facts);
  return lifetime.run.trace;
}

/** One value's states, as the solver sees them. */
class Lifetime implements Problem<Stage> {
  readonly run: Run;
  readonly #birth: Node;
  readonly #routesBefore: Shortcuts;
  readonly #routesAfter: Shortcuts;
  readonly #isMustUse: boolean;
  readonly #followsFlags: boolean;

  constructor({ engine, graph, origin, purpose }: Journey, followsFlags: boolean) {
    const routes = routesThrough(engine)(graph);
    this.run = new Run(engine, graph, origin, purpose);
    this.#birth = origin.node;
    this.#routesBefore = routes();
    this.#routesAfter = routes(origin.kind);
    this.#isMustUse = origin.kind.discipline === "mustUse";
    this.#followsFlags = followsFlags;
  }

  keyOf(state: Stage): string {
    return state === UNBORN ? state : keyOf(state);
  }

  stopsOf(state: Stage): readonly (readonly Node[])[] {
    if (state === UNBORN) return [[this.#birth]];
    const namings = this.#namingsOf(state.holders);
    return state.isOwed ? [...namings, boundariesOver(state.anchor.node.region)] : namings;
  }

  shortcutsOf(state: Stage): Shortcuts {
    return state === UNBORN ? this.#routesBefore : this.#routesAfter;
  }

  isSpent(state: Stage, { horizon }: Node): boolean {
    if (state === UNBORN) return horizon > this.#birth.index;
    if (state.isOwed || this.run.purpose === "summary") return false;
    return this.#isMustUse || this.#namingsOf(state.holders).every((nodes) => (nodes.at(-1)?.index ?? -1) < horizon);
  }

  step(node: Node, state: Stage, cause: Cause<Stage>): Successors<Stage> {
    if (state === UNBORN) return node === this.#birth ? this.#begin() : { next: [state] };
    const successors = step(this.run, node, state, () => cause((other) => other !== UNBORN && other.isOwed));
    if (successors.next.length !== 1 || successors.next[0] !== state) this.run.trace.turningPoints.add(node);
    this.#noteDeliveries(node, successors.next);
    return successors;
  }

  #begin(): Successors<Stage> {
    const { state } = this.run.origin;
    this.#noteDeliveries(this.#birth, [state]);
    // The next time round a loop, it may be made under other facts.
    const again: Stage[] = this.#followsFlags ? [UNBORN] : [];
    return { next: [state, ...again], thrown: again };
  }

  #noteDeliveries(node: Node, states: readonly State[]): void {
    const target = targetOf(node.operation);
    for (const state of target ? states : []) {
      for (const { holder } of heldIn(state, target)) this.run.trace.deliveries.push({ node, place: holder.place });
    }
  }

  readonly #namingsOf = memoize((holders: State["holders"]): (readonly Node[])[] => {
    const { engine, graph } = this.run;
    return holders.flatMap(({ place: { variable } }) => [
      graph.mentions.get(variable) ?? [],
      closureRunsOf(engine, graph, variable),
    ]);
  });
}

const boundariesOver = memoize((region: Region): readonly Node[] => {
  const outer = region.parent ? boundariesOver(region.parent) : [];
  return region.boundaries.length === 0
    ? outer
    : [...region.boundaries, ...outer].sort((left, right) => left.index - right.index);
});
