/** The values of one function, each followed once for all checks. No check's options change what another sees. */
import type { Interest } from "../dataflow/predicates.js";
import type { Unit } from "../host/syntax.js";
import type { Node } from "../ir/graph.js";
import { checkedIn, localFunctionsIn } from "../models/copies.js";
import { type Engine, isOwn } from "../ownership/engine.js";
import { followCoarsely, followPrecisely } from "../ownership/follow.js";
import { isWorthAGraph } from "../ownership/gate.js";
import { followObserved } from "../ownership/observed-origins.js";
import { type OwnedOrigin, originsMadeBy, ownedOrigins } from "../ownership/owned-origins.js";
import type { Origin } from "../ownership/problem.js";
import type { Solution } from "../ownership/solution.js";
import { lazy } from "../support/memo.js";

export interface Value {
  readonly coarse: Solution;
  /** Whether to report on the value. False for a call's result that the function turns out not to own. */
  readonly counts: () => boolean;
}

export interface Values {
  /** The values that the function makes, is given to own, or borrows. */
  readonly owned: () => readonly Value[];
  /** `owned`, plus the values that the function only uses, such as fields and captured variables. */
  readonly all: () => readonly Value[];
}

export function valuesOf(engine: Engine, unit: Unit): Values {
  const parts = lazy(() =>
    [unit, ...localFunctionsIn(unit)].filter((part) => isWorthAGraph(engine, part) && checkedIn(engine, part) === unit),
  );
  const originsIn = (part: Unit): OwnedOrigin[] =>
    part === unit
      ? ownedOrigins(engine, engine.graphOf(unit), "report")
      : originsMadeBy(engine, engine.graphOf(unit), part, "report");
  const follow = (origin: Origin): Solution =>
    followCoarsely({ engine, graph: engine.graphOf(unit), origin, purpose: "report" });
  const owned = lazy((): Value[] =>
    parts()
      .flatMap(originsIn)
      .map((origin) => ({
        coarse: follow(origin),
        counts: () => origin.borrowed !== undefined || isOwn(origin.provenance()),
      })),
  );
  const all = lazy(() => {
    // `counts()` is costly, and matters here only for a value that is reused or aliased.
    const values = owned().filter(
      ({ coarse, counts }) => coarse.events("misuse").length + coarse.events("alias").length === 0 || counts(),
    );
    if (!parts().some(engine.mayObserve)) return values;
    const known = values.map(({ coarse }) => coarse);
    followObserved(engine, engine.graphOf(unit), "named", known, (origin) => {
      const coarse = follow(origin);
      values.push({ coarse, counts: () => true });
      return coarse;
    });
    return values;
  });
  return { owned, all };
}

/** Follows the value again, with path conditions, if the first pass showed any of these `faults`. */
export function refine(
  { coarse, counts }: Value,
  faults: readonly { readonly node: Node }[],
  interest?: Pick<Interest, "end" | "countsCalls">,
): Solution | undefined {
  if (faults.length === 0 || !counts()) return undefined;
  const nodes = faults.map(({ node }) => node);
  const end = [...nodes, ...coarse.turningPoints()].reduce((latest, { index }) => Math.max(latest, index), 0);
  return followPrecisely(coarse, { nodes, end, countsCalls: false, ...interest });
}
