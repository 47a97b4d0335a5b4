/** Builds the engine: the callbacks by which lower layers query higher ones. Results are cached per program. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Settings } from "./contracts/settings.js";
import { unwrapAwait } from "./host/awaits.js";
import { createProject } from "./host/project.js";
import { type Call, type Unit, isCall } from "./host/syntax.js";
import { isDescribed } from "./infer/declared.js";
import { inferredAt, inferredFor } from "./infer/infer.js";
import { lowerUnit } from "./lower/unit.js";
import { mayInline } from "./models/copies.js";
import { throwingOf, throwingOfBody } from "./models/exceptions.js";
import { type Engine, KEPT, OWNERSHIP } from "./ownership/engine.js";
import { findReturned, returnedKey } from "./ownership/freshness.js";
import { observersIn } from "./ownership/gate.js";
import { storedDuringConstruction } from "./ownership/owning-classes.js";
import { NEVER_ENDS, UNSEEN, summarise } from "./ownership/summaries.js";
import type { Query } from "./ownership/summary.js";
import { contractsFor } from "./protocols/compiled-contract.js";
import type { Protocol } from "./protocols/protocol.js";
import { Protocols } from "./protocols/protocols.js";
import { TrackedPaths } from "./protocols/tracked-paths.js";
import { query } from "./query/table.js";

export function createEngine(program: ts.Program, settings: Settings, { isGateOpen = false } = {}): Engine {
  const project = createProject(program);
  const contracts = contractsFor(program, settings);
  const protocols = new Protocols(project, contracts);
  const engine: Engine = {
    ...project,
    contracts,
    protocols,
    tracked: new TrackedPaths(project, protocols),
    inference: settings.inference,
    graphOf: (unit) => graphOf(engine, unit),
    isKnownToThrow: (call) => (isCall(call) ? throwingOf(engine, call) : throwingOfBody(engine, call)) === "known",
    mayBeTracked: (value) => mayBeTracked(engine, value),
    mayInline: (code, use) => mayInline(engine, code, use),
    inferredAt: (call, purpose) => inferredAt(engine, call, purpose),
    inferredFor: (parameter) => inferredFor(engine, parameter),
    mayObserve: (unit) => isGateOpen || observersIn(engine, unit.getSourceFile()).has(unit),
    summaryOf: ({ unit, input, protocol, isReleased = false, call, path }) =>
      summaryOf(engine, unit, input, protocol, isReleased, call, ...path),
    returnedBy: (body, extent) => returnedBy(engine, body, extent),
    carriedBy: (owner) => carriedBy(engine, owner),
  };
  return engine;
}

/** Whether `value` may be tracked, by its type or by the call that made it: a file descriptor is only a `number`. */
function mayBeTracked(engine: Engine, value: ts.Expression): boolean {
  const type = engine.types.of(value);
  const made = unwrapAwait(engine.scopes.definitionOf(value));
  if (isCall(made) && (tsutils.isTypeFlagSet(type, ts.TypeFlags.NumberLike) || isDescribed(engine, made))) return true;
  return engine.tracked.protocolOf(type) !== undefined;
}

const graphOf = query(lowerUnit);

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
