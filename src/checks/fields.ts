/** Finds the values that a class stores and then loses. */
import { isNeverConsumed } from "../ownership/owning-classes.js";
import type { Solution } from "../ownership/solution.js";
import type { Leak } from "./findings.js";

export function fieldLeaks(solution: Solution): Leak[] {
  const {
    engine,
    graph,
    origin: { protocol },
  } = solution.problem;
  return solution
    .events("store")
    .filter(({ path }) => protocol.usage === "exactlyOnce" && isNeverConsumed(engine, graph.unit, protocol, path))
    .map((event) => ({
      site: event.site,
      protocol,
      name: `this.${event.path[0] ?? ""}`,
      loss: { how: "field" },
      solution,
      event,
    }));
}
