/** Finds the values that are used after they are released, or in a way that their owner has not allowed. */
import type ts from "typescript";
import { type Noted, UNBORN } from "../ownership/solution.js";
import { isReleased } from "../ownership/state.js";
import { type Reuse, findingAt } from "./findings.js";
import { type Values, refine } from "./values.js";

export function findReuses(values: Values): Reuse[] {
  return values.all().flatMap((value) => {
    const solution = refine(value, value.coarse.events("misuse"));
    if (!solution) return [];
    const reachedIntact = new Set(solution.events("reach").map(({ site }) => site));
    return solution
      .events("misuse")
      .map((event) => ({ ...findingAt(solution, event), misuse: classify(event, reachedIntact) }));
  });
}

function classify(
  { misuse, site, node, visit }: Noted<"misuse">,
  reachedIntact: ReadonlySet<ts.Node>,
): Reuse["misuse"] {
  if (misuse.how !== "released") return misuse.how === "earlierRun" ? { ...misuse, fate: "consumed" } : misuse;
  const { by } = misuse;
  // Only a loop brings a released value to a node that is not after its release.
  const hasComeRound = by.node.index >= node.index && visit.state !== UNBORN && isReleased(visit.state);
  const isUncertain = by.isConditional === true || (reachedIntact.has(site) && by.site !== site);
  return { how: hasComeRound ? "earlierIteration" : isUncertain ? "maybeAfter" : "after", fate: by.how, at: by.site };
}
