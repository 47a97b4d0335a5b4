/** Finds the conditions that suppress a leak report for a class or an effect, which may have nothing to release. */
import { controlOf } from "../../dataflow/control.js";
import type { Input } from "../../host/conditions.js";
import { decidesOnlyRelease, keepingArmsOf } from "../../infer/intent.js";
import { type Edge, type Hook, type Node, isFailure } from "../../ir/graph.js";
import { inputsTestedAt, mayChange } from "../../models/guards.js";
import { type Solution, UNBORN } from "../../ownership/solution.js";
import type { Candidate } from "../leaks.js";
import type { Store } from "./stores.js";

/** The nodes at which a path is excused from releasing. With `alwaysNeedsRelease`, a deliberate skip is no excuse. */
export function excusesIn(solution: Solution, { field, alwaysNeedsRelease }: Partial<Store> = {}): Node[] {
  const { engine, graph } = solution.problem;
  const inputsAt = (arm: Node): Input[] => inputsTestedAt(engine, arm).filter((input) => input !== field);

  // `if (this.#isClosed) return` may mean that the release has run. A test of a constant field cannot mean that.
  const skipsKnowingly = (arm: Node): boolean => {
    const inputs = inputsAt(arm);
    const isFixed = (input: Input): boolean =>
      typeof input === "string" && !mayChange(engine, input, arm.condition ?? graph.unit);
    return arm.hook?.phase !== "setUp" && (inputs.length === 0 || !inputs.every(isFixed));
  };
  // A guard such as `if (this.#isRunning) return` may ensure that a field is overwritten only while it is empty.
  const isState = (input: Input): boolean => typeof input === "string" || engine.scopes.writersOf(input).size > 0;
  const guards = controlOf(graph)
    .allDecidersOf(
      solution.events("replace").map(({ node }) => node),
      ({ from }) => from.hook !== undefined,
    )
    .flatMap(({ to }) => (inputsAt(to).some(isState) ? to : []));
  const isExcused = (arm: Edge): boolean =>
    skipsKnowingly(arm.to) || (!alwaysNeedsRelease && decidesOnlyRelease(solution, arm));
  return [...keepingArmsOf(solution, isExcused), ...guards];
}

/**
 * Whether the value is lost with no exception in the last hook on its path. An uncaught exception is the caller's
 * to handle, and a caught one may have come from the release itself.
 */
export function isLostWithoutFailure({ solution, event }: Candidate): boolean {
  if (event.kind === "exit" && event.exit !== "return") return false;
  let last: Hook | undefined;
  for (const { edge, after } of solution.pathTo(event)) {
    const { from, jump } = edge;
    last ??= from.hook;
    if (after.state === UNBORN || (last && from.hook !== last)) break;
    if (jump && isFailure(jump)) return false;
  }
  return true;
}
