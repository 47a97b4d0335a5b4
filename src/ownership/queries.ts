/** Answers the engine's queries on demand, each to a fixpoint. Every answer lives as long as its program. */
import type { Call, Unit } from "../host/syntax.js";
import type { Context } from "../protocols/context.js";
import type { Protocol } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import { type Engine, KEPT, OWNERSHIP } from "./engine.js";
import { findReturned, returnedKey } from "./freshness.js";
import { observersIn } from "./gate.js";
import { storedDuringConstruction } from "./owning-classes.js";
import { NEVER_ENDS, UNSEEN, summarise } from "./summaries.js";
import type { Query } from "./summary.js";

export function createEngine(context: Context, { isGateOpen = false } = {}): Engine {
  const engine: Engine = {
    ...context,
    mayObserve: (unit) => isGateOpen || observersIn(engine, unit.getSourceFile()).has(unit),
    summaryOf: ({ unit, input, protocol, isReleased = false, call, path }) =>
      summaryOf(engine, unit, input, protocol, isReleased, call, ...path),
    returnedBy: (body, extent) => returnedBy(engine, body, extent),
    carriedBy: (owner) => carriedBy(engine, owner),
  };
  return engine;
}

const summaryOf = query(
  (
    engine: Engine,
    unit: Unit,
    input: Query["input"],
    protocol: Protocol,
    isReleased: boolean,
    call: Call | undefined,
    ...path: string[]
  ) => summarise(engine, { unit, input, protocol, isReleased, call, path }),
  {
    stratum: OWNERSHIP,
    least: NEVER_ENDS,
    fallback: UNSEEN,
    digest: ({ failures, release, keptAt, ...rest }) =>
      JSON.stringify([rest, release?.site.pos, keptAt?.site.pos, failures.map(({ pos }) => pos)]),
  },
);

const returnedBy = query(findReturned, {
  stratum: OWNERSHIP,
  least: [],
  fallback: [KEPT],
  digest: (values) => values.map(returnedKey).join(),
});

const carriedBy = query(storedDuringConstruction, {
  stratum: OWNERSHIP,
  least: [],
  fallback: [],
  digest: (allocations) => JSON.stringify(allocations.map(({ path }) => path)),
});
