/**
 * Follows one value through a graph. A first pass ignores flags. Since flags only rule paths out, that pass is the
 * last for a value that shows no fault; otherwise a second one follows just the flags that guard what was seen.
 */
import { memoize } from "../classify/memo.js";
import { type Graph, type Node, type Region, targetOf } from "../graph/graph.js";
import { closureRunsOf } from "./captures.js";
import type { Engine } from "./engine.js";
import { Facts } from "./facts.js";
import { type Interest, flagsGuarding } from "./flags.js";
import { routesThrough } from "./routes.js";
import { type Origin, Run, type Trace } from "./run.js";
import { type Problem, type Successors, solve } from "./solver.js";
import { type State, heldIn, keyOf } from "./state.js";
import { step } from "./step.js";

/** Before the value exists. Such a path matters only for the facts that it brings to the origin. */
const UNBORN = "unborn";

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
  return follow(journey, graph.nodes[0] ?? origin.node, new Facts(engine.classifier, graph, flags));
}

function follow({ engine, graph, origin, purpose }: Journey, start: Node, facts?: Facts): Trace {
  const run = new Run(engine, graph, origin, purpose);
  const routes = routesThrough(engine)(graph);
  const namings = memoize((holders: State["holders"]): (readonly Node[])[] =>
    holders.flatMap(({ place: { variable } }) => [
      graph.mentions.get(variable) ?? [],
      closureRunsOf(engine, graph, variable),
    ]),
  );

  function noteDeliveries(node: Node, { next }: Successors<State>): void {
    const target = targetOf(node.operation);
    for (const state of target ? next : []) {
      for (const { holder } of heldIn(state, target)) run.trace.deliveries.push({ node, place: holder.place });
    }
  }

  const problem: Problem<State | typeof UNBORN> = {
    keyOf: (state) => (state === UNBORN ? state : keyOf(state)),
    stopsOf: (state) => {
      if (state === UNBORN) return [[origin.node]];
      return state.isOwed
        ? [...namings(state.holders), boundariesOver(state.anchor.node.region)]
        : namings(state.holders);
    },
    shortcutsOf: (state) => routes(state === UNBORN ? undefined : origin.kind),
    isSpent: (state, { horizon }) => {
      if (state === UNBORN) return horizon > origin.node.index;
      if (state.isOwed || purpose === "summary") return false;
      return (
        origin.kind.discipline === "mustUse" ||
        namings(state.holders).every((nodes) => (nodes.at(-1)?.index ?? -1) < horizon)
      );
    },
    step: (node, state, cause) => {
      if (state === UNBORN) {
        if (node !== origin.node) return { next: [state] };
        noteDeliveries(node, { next: [origin.state] });
        // The next time round a loop, it may be made under other facts.
        const again = facts ? [state] : [];
        return { next: [origin.state, ...again], thrown: again };
      }
      const successors = step(run, node, state, () => cause((other) => other !== UNBORN && other.isOwed));
      if (successors.next.length !== 1 || successors.next[0] !== state) run.trace.turningPoints.add(node);
      noteDeliveries(node, successors);
      return successors;
    },
  };
  solve(graph, problem, start, UNBORN, facts);
  return run.trace;
}

const boundariesOver = memoize((region: Region): readonly Node[] => {
  const outer = region.parent ? boundariesOver(region.parent) : [];
  return region.boundaries.length === 0
    ? outer
    : [...region.boundaries, ...outer].sort((left, right) => left.index - right.index);
});
