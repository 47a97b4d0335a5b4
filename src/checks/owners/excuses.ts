/** Where an owner's code may know better than the analysis that it has nothing to release. */
import { controlOf } from "../../dataflow/control.js";
import type { Input } from "../../host/conditions.js";
import { decidesOnlyRelease, keepingArmsOf } from "../../infer/intent.js";
import { type Edge, type Hook, type Node, isFailure } from "../../ir/graph.js";
import { inputsTestedAt, mayChange } from "../../models/guards.js";
import { type Solution, UNBORN } from "../../ownership/solution.js";
import type { Candidate } from "../leaks.js";
import type { Store } from "./stores.js";

/** The nodes past which a value is not followed. An owner cannot choose to keep a value that always needs a release. */
export function excusesIn(solution: Solution, { field, alwaysNeedsRelease }: Partial<Store> = {}): Node[] {
  const { engine, graph } = solution.problem;
  const inputsAt = (arm: Node): Input[] => inputsTestedAt(engine, arm).filter((input) => input !== field);

  // `if (this.#isClosed) return` may skip the release because it has been made. A field that never changes says no such thing.
  const skipsKnowingly = (arm: Node): boolean => {
    const inputs = inputsAt(arm);
    const isFixed = (input: Input): boolean =>
      typeof input === "string" && !mayChange(engine, input, arm.condition ?? graph.unit);
    return arm.hook?.phase !== "setUp" && (inputs.length === 0 || !inputs.every(isFixed));
  };
  // `if (this.#isRunning) return` may let a slot be filled, or cleared, only where it is empty.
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

/** An exception in a hook is its caller's to deal with, and one that is caught may have come from the release itself. */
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
