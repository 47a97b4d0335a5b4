/**
 * Follows one value through a graph. A first pass ignores path conditions, and which exceptions cannot happen. Since those
 * only rule paths out, that pass is the last for a value that shows no fault; otherwise a second one follows just the
 * predicates that guard what was seen.
 */
import { PathConditions } from "../dataflow/path-conditions.js";
import { type Interest, predicatesGuarding } from "../dataflow/predicates.js";
import { type Problem, solve } from "../dataflow/solver.js";
import type { Call } from "../host/syntax.js";
import { type Node, type Predicate, type Region, byIndex, mayFail } from "../ir/graph.js";
import { memoize } from "../support/memo.js";
import { closureRunsOf } from "./captures.js";
import type { Event } from "./events.js";
import type { ValueProblem } from "./problem.js";
import { routesThrough } from "./routes.js";
import { type Noted, Solution, type Stage, UNBORN } from "./solution.js";
import { Assumption, type State, assuming, isOwned, opened, stateKey } from "./state.js";
import { jumpsIn, stopsAt, workReturnedPastCleanup } from "./stops.js";
import { effectsLeadingTo } from "./summary.js";
import { transfer } from "./transfer/transfer.js";

export function followCoarsely(problem: ValueProblem): Solution {
  return follow(problem);
}

/** The second pass. It follows the conditions that guard state changes and `nodes`, where `coarse` found faults. */
export function followPrecisely(coarse: Solution, { nodes, ...interest }: Omit<Interest, "start">): Solution {
  const { engine, graph, origin } = coarse.problem;
  const predicates = predicatesGuarding(graph, {
    ...interest,
    start: origin.node,
    nodes: [...coarse.turningPoints(), ...nodes],
  });
  const last = lastRefinements.get(coarse);
  if (last?.predicates.size === predicates.length && predicates.every((own) => last.predicates.has(own)))
    return last.solution;
  const conditions = new PathConditions(engine, graph, predicates, interest.call);
  const solution = follow(coarse.problem, conditions);
  lastRefinements.set(coarse, { predicates: new Set(predicates), solution });
  return solution;
}

/** Follows a value again with a stop at each jump, so that jumps to the same node get separate paths. */
export function followEachJump({ problem, conditions }: Solution, jumps: "explicit" | "all"): Solution {
  return follow(problem, conditions, jumpsIn(problem.graph)[jumps]());
}

/** The latest second pass for each first pass. It is cached because different checks often need the same predicates. */
const lastRefinements = new WeakMap<
  Solution,
  { readonly predicates: ReadonlySet<Predicate>; readonly solution: Solution }
>();

/** Follows a value to the exits, with path conditions if they could change the answer. */
export function followToExits(problem: Omit<ValueProblem, "purpose">, call?: Call): Solution {
  const coarse = followCoarsely({ ...problem, purpose: "summary" });
  if (isSettled(coarse)) return coarse;
  return followPrecisely(coarse, {
    nodes: coarse.events("misuse").map(({ node }) => node),
    end: Infinity,
    countsCalls: true,
    call,
  });
}

/**
 * Whether a first pass is final: it has no misuse, and all exits agree on what happened to the value. If the value
 * escapes at every `return`, exceptions that leave it untouched are ignored, since callers are not blamed for it.
 */
function isSettled(solution: Solution): boolean {
  const fatesAt = (exits: readonly Noted<"exit">[]): Set<string | undefined> =>
    new Set(exits.map(({ state }) => effectsLeadingTo(state).find(({ kind }) => kind !== "alias")?.kind));
  const exits = solution.events("exit");
  const [all, normal] = [fatesAt(exits), fatesAt(exits.filter(({ exit }) => exit === "return"))];
  if (normal.size === 1 && normal.has("escape")) all.delete(undefined);
  return all.size <= 1 && solution.events("misuse").length === 0;
}

function follow(problem: ValueProblem, conditions?: PathConditions, jumps: readonly Node[] = []): Solution {
  const { graph, origin } = problem;
  const start = (conditions && graph.nodes[0]) ?? origin.node;
  return new Solution(
    problem,
    solve(graph, lifetimeOf(problem, conditions !== undefined, jumps), start, UNBORN, conditions),
    conditions,
  );
}

/** Builds the dataflow problem for one value: its state keys, edges, stops and transfer function. */
function lifetimeOf(problem: ValueProblem, isPrecise: boolean, jumps: readonly Node[]): Problem<Stage, Event> {
  const { engine, graph, origin, purpose, ignoresFailures } = problem;
  const pass = isPrecise ? purpose : "coarse";
  const excused = problem.excused?.toSorted(byIndex) ?? [];
  const openings = problem.owedAfter?.toSorted(byIndex) ?? [];
  const births = [origin.node];
  const routes = routesThrough(engine, graph);
  const stopsAtHolders = memoize((holders: State["holders"]) =>
    holders.flatMap(({ place }) => stopsAt(engine, graph, origin.protocol, place)),
  );
  const stopsAtDependents = memoize((dependents: State["dependents"]) =>
    dependents.flatMap(({ place }) =>
      place ? [graph.mentions.get(place.variable) ?? [], closureRunsOf(engine, graph, place.variable)] : [],
    ),
  );
  const guarded = origin.protocol.compiled.contract.guardsWork ? [workReturnedPastCleanup(graph)] : [];
  const stopsOf = ({ holders, dependents }: State): (readonly Node[])[] => [
    ...stopsAtHolders(holders),
    ...stopsAtDependents(dependents),
    ...guarded,
  ];
  return {
    keyOf: (state) => (state === UNBORN ? state : stateKey(state)),
    edgesFor: (state) =>
      state === UNBORN ? routes(undefined, pass) : routes(origin.protocol, ignoresFailures ? "normal" : pass),
    stopsOf(state) {
      if (state === UNBORN) return [births];
      return isOwned(state)
        ? [...stopsOf(state), boundariesOver(state.acquired.node.region), jumps, excused, openings]
        : stopsOf(state);
    },
    isSpent(state, { horizon }) {
      if (state === UNBORN) return horizon > origin.node.index;
      // An owner's graph is only for leaks. Other faults are found when each hook is checked by itself.
      if (graph.isSlot ?? problem.isOnlyForLeaks) return !isOwned(state);
      if (isOwned(state) || purpose === "summary" || (origin.borrowed === "loan" && state.dependents.length > 0))
        return false;
      return (
        origin.protocol.usage === "atLeastOnce" ||
        stopsOf(state).every((nodes) => (nodes.at(-1)?.index ?? -1) < horizon)
      );
    },
    transfer(node, state) {
      if (state !== UNBORN) {
        const after = transfer(problem, node, state);
        if (openings.includes(node)) return { ...after, next: after.next.map(opened) };
        if (!isOwned(state) || !excused.includes(node)) return after;
        return mayFail(node) ? { ...after, thrown: [] } : { next: [], events: [] };
      }
      if (node !== origin.node) return { next: [state], events: [] };
      // Keep `UNBORN` too: a later iteration may make the value under another path condition.
      const again: Stage[] = isPrecise ? [UNBORN] : [];
      const born = problem.owedAfter ? assuming(origin.state, Assumption.dormant) : origin.state;
      return { next: [born, ...again], thrown: again, events: [] };
    },
  };
}

const boundariesOver = memoize((region: Region): readonly Node[] => {
  const outer = region.parent ? boundariesOver(region.parent) : [];
  return region.boundaries.length === 0 ? outer : [...region.boundaries, ...outer].sort(byIndex);
});
