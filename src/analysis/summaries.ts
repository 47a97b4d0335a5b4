/** What a function does with a value that it is given or captures, found by following that value through it. */
import ts from "typescript";
import type { Fate } from "../classify/effects.js";
import type { Kind } from "../classify/kinds.js";
import { cached } from "../classify/memo.js";
import type { Path } from "../classify/paths.js";
import { type Binding, isUsing } from "../classify/scope.js";
import type { Unit } from "../classify/syntax.js";
import { someNode } from "../classify/walk.js";
import type { Engine } from "./engine.js";
import { type Journey, followCoarsely, followPrecisely } from "./follow.js";
import type { Trace } from "./run.js";
import { Excuse, type State, initialState } from "./state.js";

export interface Query {
  readonly unit: Unit;
  /** A parameter's index, `this`, or a captured variable. */
  readonly input: number | "this" | Binding;
  readonly path: Path;
  readonly kind: Kind;
  /** The value is already consumed when the function starts. */
  readonly isConsumed: boolean;
}

export interface Outcome {
  readonly fate: Fate;
  /** Where the function's result holds the value. */
  readonly result?: Path | undefined;
  /** Where the instance under construction holds it. */
  readonly field?: Path | undefined;
}

export interface Summary {
  readonly returns: readonly Outcome[];
  readonly throws: readonly Outcome[];
  /** Where it uses the value after it is consumed. */
  readonly failures: readonly ts.Node[];
  readonly consumedAt?: ts.Node | undefined;
  /** It may put another value where this one was. */
  readonly replaces?: boolean;
  /** It branches on the value's members. */
  readonly inspects?: boolean;
}

const NEVER_ENDS: Summary = { returns: [], throws: [], failures: [] };
const UNSEEN: Summary = { returns: [{ fate: "escaped" }], throws: [{ fate: "escaped" }], failures: [] };

const kindIds = new WeakMap<Kind, number>();
let kindCount = 0;

export function summaryOf(engine: Engine, query: Query): Summary {
  const { unit, input, path, kind, isConsumed } = query;
  const where = typeof input === "object" ? `@${String(input.pos)}` : input;
  const key = [where, cached(kindIds, kind, () => kindCount++), isConsumed, ...path].join();
  return engine.fixpoint.ask(unit, key, () => ({
    least: NEVER_ENDS,
    fallback: UNSEEN,
    answer: () => summarise(engine, query),
    digest: ({ failures, consumedAt, ...rest }) =>
      JSON.stringify([rest, consumedAt?.pos, failures.map(({ pos }) => pos)]),
  }));
}

/** Follows a value to the exits, with flags if they could change the answer. */
export function followToExits(journey: Omit<Journey, "purpose">): Trace {
  const summarising = { ...journey, purpose: "summary" } as const;
  const coarse = followCoarsely(summarising);
  if (isSettled(coarse)) return coarse;
  return followPrecisely(summarising, coarse, {
    nodes: coarse.reuses.map(({ node }) => node),
    end: Infinity,
    countsCalls: true,
  });
}

/** Callers are not blamed for a value that escapes whenever the callee returns, whichever exceptions come before that. */
function isSettled({ exits, reuses }: Trace): boolean {
  const fatesAt = (some: Trace["exits"]): Set<Fate> => new Set(some.map(({ state }) => outcomeOf(state).fate));
  const [all, normal] = [fatesAt(exits), fatesAt(exits.filter(({ channel }) => channel === "return"))];
  if (normal.size === 1 && normal.has("escaped")) all.delete("kept");
  return all.size <= 1 && reuses.length === 0;
}

export function outcomeOf({ phase, isOwed, excuses, holders, ending }: State): Outcome {
  const pathIn = (role: string): Path | undefined =>
    holders.find(({ place }) => place.variable.role === role)?.place.path;
  const result = pathIn("result");
  if (phase !== "live") return { fate: ending?.fate ?? "consumed", result };
  if (holders.some(({ place }) => place.path.length === 0 && isUsing(place.variable.binding)))
    return { fate: "consumed" };
  if (!isOwed || excuses & Excuse.unreached) return { fate: "escaped", result };
  return { fate: excuses & Excuse.unknown ? "unknown" : "kept", result };
}

/** Where the instance under construction holds a value that nobody else has taken. */
export function fieldOf(unit: Unit, state: State): Path | undefined {
  const constructs = ts.isConstructorDeclaration(unit) || ts.isPropertyDeclaration(unit);
  return constructs ? state.holders.find(({ place }) => place.variable.role === "this")?.place.path : undefined;
}

function summarise(engine: Engine, { unit, input, path, kind, isConsumed }: Query): Summary {
  const graph = engine.graphOf(unit);
  const [node] = graph.nodes;
  const place = typeof input === "number" ? graph.arguments[input] : graph.placeOf(input);
  if (!node || (typeof input === "number" && readsArguments(unit))) return UNSEEN;
  const anchor = { node, site: unit, isNamed: true };
  const state = initialState(isConsumed ? "consumed" : "live", !isConsumed, place ? [place.at(path)] : [], anchor);
  const trace = followToExits({ engine, graph, origin: { kind, node, state } });

  const outcomesAt = (isNormal: boolean): Outcome[] => {
    const outcomes = trace.exits
      .filter(({ channel }) => (channel === "return") === isNormal)
      .map((exit): Outcome => {
        const { fate, result } = outcomeOf(exit.state);
        return isNormal ? { fate, result, field: input === "this" ? undefined : fieldOf(unit, exit.state) } : { fate };
      });
    const distinct = new Map(outcomes.map((outcome) => [JSON.stringify(outcome), outcome]));
    return [...distinct].sort(([left], [right]) => (left < right ? -1 : 1)).map(([, outcome]) => outcome);
  };
  const byPosition = (left: ts.Node, right: ts.Node): number => left.pos - right.pos;
  return {
    returns: outcomesAt(true),
    throws: outcomesAt(false),
    failures: [...new Set(trace.reuses.map(({ site }) => site))].sort(byPosition),
    consumedAt: trace.exits.flatMap((exit) => exit.state.ending?.site ?? []).sort(byPosition)[0],
    replaces: trace.isReplaced,
    inspects: trace.isInspected,
  };
}

function readsArguments(unit: Unit): boolean {
  return (
    unit.getText().includes("arguments") && someNode(unit, (node) => ts.isIdentifier(node) && node.text === "arguments")
  );
}
