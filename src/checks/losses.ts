/** Says how a value is lost at an event: by which way out, and past which release. */
import { type Edge, type Graph, type Jump, isExplicit } from "../ir/graph.js";
import { LOCK } from "../ir/paths.js";
import { type Noted, type Solution, UNBORN, isOwnedAt } from "../ownership/solution.js";
import { Assumption, type State } from "../ownership/state.js";
import { memoize } from "../support/memo.js";
import type { Loss } from "./findings.js";

export type LossEvent = Noted<"lose" | "exit" | "return">;

export function lossAt(solution: Solution, event: LossEvent): Loss {
  const {
    state,
    node: { operation },
  } = event;
  if (event.kind === "return") return { how: "ignored" };
  const skip = state.assumptions & Assumption.skipped ? solution.skipBefore(event) : undefined;
  if (skip) return { how: "exit", jump: skip };
  const isAnonymous =
    !state.acquired.isNamed && (event.kind === "lose" || (event.exit === "return" && !isHeldOnReceiver(state)));
  if (isAnonymous) return { how: "discarded" };
  if (operation.kind === "bind") return { how: "overwritten", at: operation.site };
  const jump =
    operation.kind === "exit" || operation.kind === "boundary" || operation.kind === "settle"
      ? (exceptionPastRelease(solution, event) ?? solution.jumpTo(event))
      : undefined;
  return jump ? { how: operation.kind === "exit" ? "exit" : "iteration", jump } : { how: "discarded" };
}

/** The caught exception that skipped a release on the path to `event`. It is the cause of the leak, not the exit. */
function exceptionPastRelease(solution: Solution, event: Noted): Jump | undefined {
  for (const { edge, after } of mayHandlePastRelease(solution) ? solution.pathTo(event) : []) {
    if (after.state === UNBORN) break;
    if (edge.isThrown && passesRelease(solution, edge)) return edge.jump;
  }
  return undefined;
}

/** Whether any caught exception jumps past a release. If none does, a quadratic walk back from every exit is saved. */
const mayHandlePastRelease = memoize((solution: Solution): boolean =>
  handledExceptionsIn(solution.problem.graph).some((edge) => passesRelease(solution, edge)),
);

const handledExceptionsIn = memoize(({ nodes, firstExit }: Graph): Edge[] =>
  nodes.flatMap(({ edges }) => edges.filter(({ isThrown, to }) => isThrown && to.index < firstExit)),
);

function passesRelease(solution: Solution, { from, to }: Edge): boolean {
  return solution.events("release").some(({ node }) => from.index < node.index && node.index < to.index);
}

export function isHeldOnReceiver({ holders }: State): boolean {
  return holders.some(({ place }) => place.path.includes(LOCK));
}

/** The explicit jumps that skip a release on the way to one of the `losses`, and stay in the function. */
export function skipsBefore(solution: Solution, losses: readonly { readonly event: LossEvent }[]): Jump[] {
  return solution.solved
    .legsBefore(losses.map(({ event }) => event.visit))
    .flatMap(({ from: { state }, route: { edge } }) => {
      const { jump, resumes, to } = edge;
      const isSkip =
        jump && isExplicit(jump) && !resumes && to.operation.kind !== "exit" && passesRelease(solution, edge);
      return isOwnedAt(state) && isSkip ? jump : [];
    });
}
