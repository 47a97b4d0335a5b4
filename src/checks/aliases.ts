/** Finds the values that get a second name, or are copied. */
import type ts from "typescript";
import type { Solution } from "../ownership/solution.js";
import { type Protocol, isInferred } from "../protocols/protocol.js";
import { type Alias, findingAt } from "./findings.js";
import { type Values, refine } from "./values.js";

export interface AliasOptions {
  readonly allowMoves: boolean;
  readonly libraryTypes: boolean;
}

export function findAliases(values: Values, { allowMoves, libraryTypes }: AliasOptions): Alias[] {
  const isChecked = (protocol: Protocol): boolean =>
    protocol.isMoveOnly || (libraryTypes && protocol.usage !== "atLeastOnce" && !isInferred(protocol));
  return values
    .all()
    .filter(({ coarse }) => isChecked(coarse.problem.origin.protocol))
    .flatMap((value) => {
      const solution = refine(value, value.coarse.events("alias"));
      return solution ? aliasesIn(solution) : [];
    })
    .filter(({ how, usedAgainAt }) => !allowMoves || how !== "variable" || usedAgainAt);
}

/** One alias per site. It merges the event for binding a second name with the event for reusing the first. */
function aliasesIn(solution: Solution): Alias[] {
  const bySite = new Map<ts.Node, Alias>();
  for (const event of solution.events("alias")) {
    const earlier = bySite.get(event.site) ?? { ...findingAt(solution, event), how: event.how };
    bySite.set(event.site, { ...earlier, usedAgainAt: earlier.usedAgainAt ?? event.usedAgainAt });
  }
  return [...bySite.values()];
}
