/** Finds the values that some path loses while they are owed. */
import ts from "typescript";
import { type Edge, type Jump, byIndex, isExplicit, isFailure, regionsAround } from "../ir/graph.js";
import { LOCK } from "../ir/paths.js";
import { isResultIgnored } from "../models/ignored-results.js";
import { followEachJump } from "../ownership/follow.js";
import { type Noted, type Solution, UNBORN } from "../ownership/solution.js";
import { Assumption, type State, isOwned } from "../ownership/state.js";
import { dropsInferred } from "../protocols/inference/exits.js";
import { mayBeIgnored } from "../protocols/terms.js";
import { memoize } from "../support/memo.js";
import { decidesABranch, isUnconditional } from "../typescript/conditions.js";
import type { Leak, Loss } from "./findings.js";
import { isExcusedByThrow, isOwedHere } from "./obligations.js";
import { type Values, refine } from "./values.js";

export interface LeakOptions {
  /** `strict` takes any public method of a class to be called again. */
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

/** An event at which an owned value is lost, and what must be granted for that. */
interface Candidate {
  readonly solution: Solution;
  readonly event: Noted<"lose" | "exit" | "return">;
  readonly assumptions: number;
}

export function grantedBy({ implicitThrows, unknownCallees }: LeakOptions): number {
  return GRANTED_THROWS[implicitThrows] | (unknownCallees === "lend" ? Assumption.lent : Assumption.none);
}

export function findLeaks(values: Pick<Values, "owned">, options: LeakOptions): Leak[] {
  const granted = grantedBy(options);
  const candidatesIn = (solution: Solution, byEachJump = false): Candidate[] => {
    const losses = lossesIn(solution, byEachJump);
    const shown = losses.length > 0 ? shownBy(solution) : Assumption.none;
    return losses.filter(
      ({ event, assumptions }) => (assumptions & ~(granted | shown)) === 0 && !isExcusedByThrow(solution, event),
    );
  };
  return values.owned().flatMap((value) => {
    if (!isOwedHere(value.coarse)) return [];
    const faults = candidatesIn(value.coarse).map(({ event }) => event);
    const solution = refine(value, faults, { end: Infinity, countsCalls: (granted & Assumption.call) !== 0 });
    // Where a closure consumes it over and over, that is the one thing to fix.
    if (!solution || solution.events("misuse").some(({ misuse }) => misuse.how === "earlierRun")) return [];
    const found = candidatesIn(solution);
    if (found.length === 0) return [];
    const bySite = new Map(found.map((candidate) => [siteOf(candidate), [] as Leak[]]));
    const apart = followEachJump(solution, options.listsPaths ? "all" : "explicit");
    const ways = candidatesIn(apart, true);
    for (const candidate of worstFirst([...found, ...ways])) bySite.get(siteOf(candidate))?.push(leakAt(candidate));
    const skips = skipsBefore(apart, ways);
    return [...bySite.values()].flatMap(([worst, ...others]) => (worst ? { ...worst, others, skips } : []));
  });
}

function skipsBefore(solution: Solution, losses: readonly Candidate[]): Jump[] {
  const releases = solution.events("release").map(({ node }) => node.index);
  return solution.solved
    .legsBefore(losses.map(({ event }) => event.visit))
    .flatMap(({ from: { state }, route: { edge } }) => {
      const { jump, resumes, to } = edge;
      const isOwed = state !== UNBORN && isOwned(state);
      const isSkip = jump && isExplicit(jump) && !resumes && to.operation.kind !== "exit" && passesAny(edge, releases);
      return isOwed && isSkip ? jump : [];
    });
}

function passesAny({ from, to }: Edge, indexes: readonly number[]): boolean {
  return indexes.some((index) => from.index < index && index < to.index);
}

function siteOf({ event }: Candidate): ts.Node {
  return event.state.acquired.site;
}

/** The worst loss is the one that assumes least, then one that is no failure, and then one under the fewest conditions. */
function worstFirst(candidates: readonly Candidate[]): Candidate[] {
  const depthOf = memoize(({ solution, event }: Candidate): number => {
    const { approach } = event.approach ? event : (solution.approachesTo(event)[0] ?? event);
    const { jump, from = event.node } = approach?.at(-1)?.leg?.route.edge ?? {};
    return jump && isFailure(jump) ? Number.MAX_SAFE_INTEGER : regionsAround(from).size;
  });
  return candidates.toSorted((left, right) => left.assumptions - right.assumptions || depthOf(left) - depthOf(right));
}

/** The assumptions that the function's own code bears out. */
export function shownBy(solution: Solution): number {
  const isInBackground = solution.events("skip").length > 0 || solution.events("release").some(({ node }) => node.task);
  return (
    (isInBackground && solution.hasRivalReleases() ? Assumption.none : Assumption.skipped) |
    (onlyLendsToUnknown(solution) ? Assumption.lent : Assumption.none)
  );
}

/** A function that goes on to release a value, whatever a callee with no body answers, has only lent it to that callee. */
function onlyLendsToUnknown(solution: Solution): boolean {
  const { engine, origin } = solution.problem;
  const loans = solution.events("escape").filter(({ reason }) => reason === "unknownCallee");
  const isAnswered = ({ node: { operation } }: Noted): boolean =>
    operation.kind === "invoke" && decidesABranch(engine, operation.site);
  const releases = solution
    .events("release")
    .filter(({ by }) => !by.closure && isUnconditional(by.site, origin.state.acquired.site));
  return loans.every((loan) => !isAnswered(loan) && releases.some(({ node }) => node.index > loan.node.index));
}

/** One for each event or, with `byEachJump`, for each jump that leads to it. */
export function lossesIn(solution: Solution, byEachJump = false): Candidate[] {
  const { engine, graph, origin } = solution.problem;
  const isOwed = ({ state }: Candidate["event"]): boolean =>
    isOwned(state) && (state.acquired.isNamed || isHeldOnReceiver(state) || !mayBeIgnored(origin.protocol.terms));
  const ignored = solution.events("return").filter((event) => isOwed(event) && isResultIgnored(engine, graph.unit));
  const events = [...solution.events("lose"), ...ignored, ...solution.events("exit")].filter(isOwed);
  const { evidence } = origin.protocol;
  const counts = (event: Candidate["event"]): boolean =>
    evidence.source !== "inference" || dropsInferred(engine, evidence, graph.unit, solution.jumpTo(event));
  return events
    .flatMap((event) => (byEachJump ? solution.approachesTo(event) : event))
    .filter(counts)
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
  const name = isNamed && ts.isIdentifier(target) ? target.text : undefined;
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

function lossAt(solution: Solution, event: Candidate["event"]): Loss {
  const {
    state,
    node: { operation },
  } = event;
  if (event.kind === "return") return { how: "ignored" };
  const skip = state.assumptions & Assumption.skipped ? solution.skipBefore(event) : undefined;
  if (skip) return { how: "exit", jump: skip };
  const isAnonymous =
    !state.acquired.isNamed && (event.kind === "lose" || (event.exit === "return" && !isHeldOnReceiver(state)));
  if (isAnonymous) return { how: "discarded" };
  if (operation.kind === "bind") return { how: "overwritten", at: operation.site };
  const jump =
    operation.kind === "exit" || operation.kind === "boundary" || operation.kind === "settle"
      ? (exceptionPastRelease(solution, event) ?? solution.jumpTo(event))
      : undefined;
  return jump ? { how: operation.kind === "exit" ? "exit" : "iteration", jump } : { how: "discarded" };
}

/** Where a `catch` has swallowed the exception that skipped the release, that is the cause, and not the way out after it. */
function exceptionPastRelease(solution: Solution, event: Noted): Jump | undefined {
  const releases = solution.events("release").map(({ node }) => node.index);
  for (const { edge, after } of releases.length > 0 ? solution.pathTo(event) : []) {
    if (after.state === UNBORN) break;
    if (edge.isThrown && passesAny(edge, releases)) return edge.jump;
  }
  return undefined;
}

function isHeldOnReceiver({ holders }: State): boolean {
  return holders.some(({ place }) => place.path.includes(LOCK));
}
