/** Answers the engine's queries on demand, each to a fixpoint. Every answer lives as long as its program. */
import { Fixpoint } from "../dataflow/fixpoint.js";
import type { Allocation } from "../protocols/allocation.js";
import type { Context } from "../protocols/context.js";
import { cached } from "../support/memo.js";
import { type Engine, KEPT, type Returned } from "./engine.js";
import { findReturned, returnedKey } from "./freshness.js";
import { observersIn } from "./gate.js";
import { storedDuringConstruction } from "./owning-classes.js";
import { NEVER_ENDS, UNSEEN, summarise } from "./summaries.js";

export function createEngine(context: Context, { isGateOpen = false } = {}): Engine {
  const fixpoint = new Fixpoint();
  const ids = new Map<object, number>();
  const idOf = (subject: object): number => cached(ids, subject, () => ids.size);

  const engine: Engine = {
    ...context,

    mayObserve: (unit) => isGateOpen || observersIn(engine)(unit.getSourceFile()).has(unit),
    summaryOf(query) {
      const { unit, input, path, protocol, isReleased = false, call } = query;
      const key = [
        typeof input === "object" ? `@${String(input.pos)}` : input,
        idOf(protocol),
        isReleased,
        call && idOf(call),
        ...path,
      ];
      return fixpoint.ask(unit, key.join(), () => ({
        least: NEVER_ENDS,
        fallback: UNSEEN,
        answer: () => summarise(engine, query),
        digest: ({ failures, release, keptAt, ...rest }) =>
          JSON.stringify([rest, release?.site.pos, keptAt?.site.pos, failures.map(({ pos }) => pos)]),
      }));
    },
    returnedBy: (body, extent) =>
      fixpoint.ask<readonly Returned[]>(body, `returned ${extent}`, () => ({
        least: [],
        fallback: [KEPT],
        answer: () => findReturned(engine, body, extent),
        digest: (values) => values.map(returnedKey).join(),
      })),
    carriedBy: (owner) =>
      fixpoint.ask<readonly Allocation[]>(owner, "carried", () => ({
        least: [],
        fallback: [],
        answer: () => storedDuringConstruction(engine, owner),
        digest: (allocations) => JSON.stringify(allocations.map(({ path }) => path)),
      })),
  };
  return engine;
}
