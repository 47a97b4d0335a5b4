/** Works out a summary, by following the value from the function's entry to its exits. */
import { firstSuspensionIn } from "../ir/suspension.js";
import { type Effects, escapes } from "../protocols/effects.js";
import { mentionsWithin } from "../host/mentions.js";
import type { Engine } from "./engine.js";
import { followToExits } from "./follow.js";
import type { Noted, Solution } from "./solution.js";
import { Assumption, OWNED, type Status, initialState, isOwned, releaseSiteOf } from "./state.js";
import { type Query, type Summary, effectsLeadingTo, fieldOf } from "./summary.js";

export const NEVER_ENDS: Summary = { returns: [], throws: [], failures: [] };
export const UNSEEN: Summary = { returns: [[escapes("limit")]], throws: [[escapes("limit")]], failures: [] };

/** Follows the input of `query` to the exits. Undefined for a parameter of a function that uses `arguments`. */
export function followInput(engine: Engine, query: Query): Solution | undefined {
  const { unit, input, path, protocol, isReleased, call } = query;
  const graph = engine.graphOf(unit);
  const [node] = graph.nodes;
  const place = typeof input === "number" ? graph.arguments[input] : graph.placeOf(input);
  if (!node || (typeof input === "number" && mentionsWithin("arguments", unit).length > 0)) return undefined;
  const status: Status = isReleased ? { is: "released", by: { node, site: unit, how: "consumed" } } : OWNED;
  const state = initialState(status, place ? [place.at(path)] : [], { node, site: unit, isNamed: true });
  return followToExits({ engine, graph, origin: { protocol, node, state } }, call);
}

export function summarise(engine: Engine, query: Query): Summary {
  const { unit, input, isReleased } = query;
  const solution = followInput(engine, query);
  if (!solution) return UNSEEN;
  const exits = solution.events("exit");

  const outcomeAt = ({ exit, state: last }: Noted<"exit">): Effects => {
    const isLeftOpen = isOwned(last) && (last.assumptions & Assumption.skipped) !== 0 && solution.hasRivalReleases();
    const effects = isLeftOpen ? [escapes("undecided")] : effectsLeadingTo(last);
    if (exit !== "return") return effects.filter(({ kind }) => kind !== "alias");
    const field = input === "this" ? undefined : fieldOf(unit, last);
    return field ? [...effects, { kind: "alias", into: "instance", path: field }] : effects;
  };
  const outcomes = (some: readonly Noted<"exit">[]): Effects[] =>
    [...new Map(some.map(outcomeAt).map((outcome) => [JSON.stringify(outcome), outcome]))]
      .sort(([left], [right]) => (left < right ? -1 : 1))
      .map(([, outcome]) => outcome);
  const releases = isReleased ? [] : exits.flatMap((exit) => releaseSiteOf(exit.state) ?? []);
  const kept = releases.length > 0 ? exits.find((exit) => exit.exit === "return" && isOwned(exit.state)) : undefined;
  return {
    returns: outcomes(exits.filter(({ exit }) => exit === "return")),
    throws: outcomes(exits.filter(({ exit }) => exit !== "return")),
    failures: [...new Set(solution.events("misuse").map(({ site }) => site))].sort(
      (left, right) => left.pos - right.pos,
    ),
    release: releases.sort((left, right) => left.site.pos - right.site.pos)[0],
    failsBeforeRelease:
      releases.length > 0 &&
      exits.some(
        ({ exit, state: last }) =>
          exit !== "return" &&
          exit !== "call" &&
          isOwned(last) &&
          (last.assumptions & ~(Assumption.await | Assumption.known)) === 0,
      ),
    failsLate: failsLate(solution),
    keptAt: kept && (solution.skipBefore(kept) ?? solution.jumpTo(kept)),
    isAsync: solution.problem.graph.isAsync,
    replaces: solution.events("replace").length > 0,
    inspects: solution.events("inspect").length > 0,
  };
}

function failsLate(solution: Solution): boolean {
  const pending = new Set(solution.events("pend").map(({ node }) => node));
  return solution.events("misuse").some(({ node }) => {
    const suspension = firstSuspensionIn(solution.problem.graph);
    return (
      pending.has(node) ||
      (suspension !== undefined &&
        (suspension.index < node.index ||
          (suspension.horizon < suspension.index && suspension.horizon === node.horizon)))
    );
  });
}
