/** Finds the values that some path drops without releasing them. */
import ts from "typescript";
import { decidesABranch } from "../host/conditions.js";
import { isAccess } from "../host/syntax.js";
import { choicesIn, leadsToRelease } from "../infer/intent.js";
import { endsRunOnFailure } from "../infer/runs.js";
import { type Node, byIndex, isFailure, regionsAround } from "../ir/graph.js";
import { isResultIgnored } from "../models/ignored-results.js";
import { followCoarsely, followEachJump } from "../ownership/follow.js";
import type { Solution } from "../ownership/solution.js";
import { Assumption, isOwned } from "../ownership/state.js";
import { mayBeIgnored } from "../protocols/compiled-contract.js";
import { isInferred } from "../protocols/protocol.js";
import { memoize } from "../support/memo.js";
import type { Leak } from "./findings.js";
import { type LossEvent, isHeldOnReceiver, lossAt, skipsBefore } from "./losses.js";
import { isExcusedByThrow, obligationOf } from "./obligations.js";
import { type Value, type Values, refine } from "./values.js";

export interface LeakOptions {
  /** With `strict`, any public method of a class is assumed to be called more than once. */
  readonly owningFields: "evident" | "strict";
  readonly implicitThrows: "none" | "await" | "known" | "all";
  readonly unknownCallees: "take" | "lend";
  readonly escapes: "ignore" | "report";
  /** Give each leak a path for every way out, exceptions included. It takes longer, and changes no verdict. */
  readonly listsPaths?: boolean;
}

const GRANTED_THROWS = {
  none: Assumption.none,
  await: Assumption.await,
  known: Assumption.await | Assumption.known,
  all: Assumption.await | Assumption.known | Assumption.call,
};

/** An event at which an owned value is lost, and the `Assumption` bits that must hold for that to be a leak. */
export interface Candidate {
  readonly solution: Solution;
  readonly event: LossEvent;
  readonly assumptions: number;
}

export function grantedBy({ implicitThrows, unknownCallees }: LeakOptions): number {
  return GRANTED_THROWS[implicitThrows] | (unknownCallees === "lend" ? Assumption.lent : Assumption.none);
}

export function findLeaks(values: Values, options: LeakOptions): Leak[] {
  return values.owned().flatMap((value) => {
    const { coarse } = value;
    const obligation = lossesIn(coarse).length > 0 ? obligationOf(coarse) : undefined;
    if (!obligation) return [];
    const excused = obligation === "intent" ? choicesIn(coarse) : [];
    return leaksOf(excusing(value, excused), options, grantedBy(options), isFault);
  });
}

/** `value` solved again, without the paths that still own it at one of the `excused` nodes. */
export function excusing(value: Value, excused: readonly Node[]): Value {
  return excused.length === 0 ? value : { ...value, coarse: followCoarsely({ ...value.coarse.problem, excused }) };
}

/** The leaks of `value`, one per acquisition site: the losses that pass `isFault` and assume only what is `granted`. */
export function leaksOf(
  value: Value,
  { listsPaths }: LeakOptions,
  granted: number,
  isFault: (candidate: Candidate) => boolean,
): Leak[] {
  const grantedIn = (solution: Solution): Candidate[] => {
    const losses = lossesIn(solution);
    const shown = losses.length > 0 ? shownBy(solution) : Assumption.none;
    return losses.filter(({ assumptions }) => (assumptions & ~(granted | shown)) === 0);
  };
  const faults = grantedIn(value.coarse)
    .filter(isFault)
    .map(({ event }) => event);
  const solution = refine(value, faults, { end: Infinity, countsCalls: (granted & Assumption.call) !== 0 });
  // If a callback that runs many times consumes the value, that reuse is the only fault to report.
  if (!solution || solution.events("misuse").some(({ misuse }) => misuse.how === "earlierRun")) return [];
  const found = grantedIn(solution).filter(isFault);
  if (found.length === 0) return [];

  const apart = followEachJump(solution, listsPaths ? "all" : "explicit");
  const ways = grantedIn(apart)
    .flatMap((candidate) => apart.approachesTo(candidate.event).map((event) => ({ ...candidate, event })))
    .filter(isFault);
  const bySite = new Map(found.map((candidate) => [siteOf(candidate), [] as Leak[]]));
  for (const candidate of worstFirst([...found, ...ways])) bySite.get(siteOf(candidate))?.push(leakAt(candidate));
  const skips = skipsBefore(apart, ways);
  return [...bySite.values()].flatMap(([worst, ...others]) => (worst ? { ...worst, others, skips } : []));
}

/**
 * Whether a loss is a fault. In a test or at top level, losing an inferred resource counts only at a `return`, at a
 * `throw`, or at the end of code that releases it on another path.
 */
function isFault({ solution, event }: Candidate): boolean {
  const { graph, origin } = solution.problem;
  const jump = isInferred(origin.protocol) && endsRunOnFailure(graph.unit) ? solution.jumpTo(event)?.kind : "return";
  const skipsRelease = jump === "end" && solution.events("release").length > 0;
  return (jump === "return" || jump === "throw" || skipsRelease) && !isExcusedByThrow(solution, event);
}

function siteOf({ event }: Candidate): ts.Node {
  return event.state.acquired.site;
}

/** Sorts losses, worst first: by weakest assumptions, then normal exits before failures, then by least nesting. */
function worstFirst(candidates: readonly Candidate[]): Candidate[] {
  const depthOf = memoize(({ solution, event }: Candidate): number => {
    const { approach } = event.approach ? event : (solution.approachesTo(event)[0] ?? event);
    const { jump, from = event.node } = approach?.at(-1)?.leg?.route.edge ?? {};
    return jump && isFailure(jump) ? Number.MAX_SAFE_INTEGER : regionsAround(from).size;
  });
  return candidates.toSorted((left, right) => left.assumptions - right.assumptions || depthOf(left) - depthOf(right));
}

/** The assumptions that the function's own code confirms, as a release after a call confirms that the callee only borrowed. */
export function shownBy(solution: Solution): number {
  const isInBackground = solution.events("skip").length > 0 || solution.events("release").some(({ node }) => node.task);
  return (
    (isInBackground && solution.hasRivalReleases() ? Assumption.none : Assumption.skipped) |
    (onlyLendsToUnknown(solution) ? Assumption.lent : Assumption.none)
  );
}

/** Whether unknown callees only borrow the value: the function releases it later, whatever they return. */
function onlyLendsToUnknown(solution: Solution): boolean {
  const loans = solution.events("escape").filter(({ reason }) => reason === "unknownCallee");
  const isAnswered = ({ operation }: Node): boolean =>
    operation.kind === "invoke" && decidesABranch(solution.problem.engine, operation.site);
  return (
    loans.every(({ node }) => !isAnswered(node) && leadsToRelease(solution, node)) &&
    (loans.length === 0 || choicesIn(solution).length === 0)
  );
}

export function lossesIn(solution: Solution): Candidate[] {
  const { engine, graph, origin } = solution.problem;
  const needsRelease = ({ state }: LossEvent): boolean =>
    isOwned(state) && (state.acquired.isNamed || isHeldOnReceiver(state) || !mayBeIgnored(origin.protocol.compiled));
  const ignored = solution
    .events("return")
    .filter((event) => needsRelease(event) && isResultIgnored(engine, graph.unit));
  const events = [...solution.events("lose"), ...ignored, ...solution.events("exit")].filter(needsRelease);
  return events
    .sort((left, right) => byIndex(left.node, right.node))
    .map((event) => {
      const { assumptions } = event.state;
      const exit = event.kind === "exit" ? event.exit : "return";
      if (exit === "return") return { solution, event, assumptions: assumptions & ~Assumption.collected };
      return { solution, event, assumptions: assumptions | (exit === "throw" ? Assumption.none : Assumption[exit]) };
    });
}

function leakAt({ solution, event }: Candidate): Leak {
  const { site, isNamed, isContainer } = event.state.acquired;
  const target = ts.isBinaryExpression(site) ? site.left : ts.isParameter(site) ? site.name : site;
  const name =
    isNamed && (ts.isIdentifier(target) || isAccess(target)) ? target.getText().replace(/\s/g, "") : undefined;
  const { protocol } = solution.problem.origin;
  return {
    site,
    protocol,
    solution,
    event,
    loss: lossAt(solution, event),
    ...(isContainer ? { name: undefined, container: name } : { name }),
  };
}
