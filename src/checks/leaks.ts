/** Finds the values that some path drops without releasing them. */
import ts from "typescript";
import { decidesABranch } from "../host/conditions.js";
import { isAccess } from "../host/syntax.js";
import { armsOfEmptyVariants, openingsByName, waitsForReadiness } from "../infer/holdings.js";
import { choicesIn, leadsToRelease } from "../infer/intent.js";
import { armsAfterFiring } from "../infer/timeouts.js";
import { type Node, byIndex, isFailure, regionsAround } from "../ir/graph.js";
import { isResultIgnored } from "../models/ignored-results.js";
import { followCoarsely, followEachJump } from "../ownership/follow.js";
import type { ValueProblem } from "../ownership/problem.js";
import type { Solution } from "../ownership/solution.js";
import { Assumption, isOwned } from "../ownership/state.js";
import { mayBeIgnored } from "../protocols/compiled-contract.js";
import { type Protocol, taggedAt } from "../protocols/protocol.js";
import type { Leak } from "./findings.js";
import { harmfulPartOf } from "./harmless.js";
import { type LossEvent, isHeldOnReceiver, lossAt, skipsBefore } from "./losses.js";
import { obligationOf } from "./obligations.js";
import { type Value, type Values, refine } from "./values.js";

export interface LeakOptions {
  /** With `strict`, any public method of a class is assumed to be called more than once. */
  readonly owningFields: "evident" | "strict";
  readonly implicitThrows: "none" | "await" | "known" | "all";
  readonly unknownCallees: "take" | "lend";
  readonly escapes: "ignore" | "report";
  /** Whether to report a leak that loses nothing that matters, such as one on a failure that ends the process. */
  readonly harmless: "ignore" | "report";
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
  const granted = grantedBy(options);
  return values.owned().flatMap((value) => {
    const { coarse } = value;
    const { protocol } = coarse.problem.origin;
    const obligation = lossesGranting(coarse, granted).length > 0 && obligationOf(coarse);
    const harmful = obligation && (sparesHarmless(options, protocol) ? harmfulPartOf(coarse) : {});
    if (!harmful) return [];
    const choices = obligation === "intent" ? choicesIn(coarse) : [];
    const empty = taggedAt(protocol) ? [] : [...armsOfEmptyVariants(coarse), ...waitsForReadiness(coarse)];
    const narrowed = narrowing(value, {
      owedAfter: openingsByName(coarse),
      ignoresFailures: protocol.compiled.contract.owedOnThrow === false,
      ...harmful,
      excused: [...choices, ...armsAfterFiring(coarse), ...empty, ...(harmful.excused ?? [])],
    });
    return leaksOf(narrowed, options, granted, (loss) => obligation !== "onFailure" || isByFailure(loss));
  });
}

function isByFailure({ event, assumptions }: Candidate): boolean {
  return (assumptions & GRANTED_THROWS.all) !== 0 || (event.kind === "exit" && event.exit === "throw");
}

/** Whether a leak of such a value is let pass if it does no harm. A marked type is always held to its mark. */
export function sparesHarmless({ harmless }: LeakOptions, protocol: Protocol): boolean {
  return harmless === "ignore" && !taggedAt(protocol);
}

/** `value` solved again, without the paths that `limits` leave out. */
export function narrowing(value: Value, limits: Partial<ValueProblem>): Value {
  const isSame = !limits.excused?.length && !limits.owedAfter && !limits.ignoresFailures;
  return isSame ? value : { ...value, coarse: followCoarsely({ ...value.coarse.problem, ...limits }) };
}

/** The losses that assume only what is `granted`, or what the function's own code shows. */
function lossesGranting(solution: Solution, granted: number): Candidate[] {
  const losses = lossesIn(solution);
  const shown = losses.length > 0 ? shownBy(solution) : Assumption.none;
  return losses.filter(({ assumptions }) => (assumptions & ~(granted | shown)) === 0);
}

/** The leaks of `value`, one per acquisition site: the losses that pass `isFault` and assume only what is `granted`. */
export function leaksOf(
  value: Value,
  { listsPaths }: LeakOptions,
  granted: number,
  isFault: (candidate: Candidate) => boolean = () => true,
): Leak[] {
  const faults = lossesGranting(value.coarse, granted)
    .filter(isFault)
    .map(({ event }) => event);
  const solution = refine(value, faults, { end: Infinity, countsCalls: (granted & Assumption.call) !== 0 });
  // If a callback that runs many times consumes the value, that reuse is the only fault to report.
  if (!solution || solution.events("misuse").some(({ misuse }) => misuse.how === "earlierRun")) return [];
  const found = lossesGranting(solution, granted).filter(isFault);
  if (found.length === 0) return [];

  const apart = followEachJump(solution, listsPaths ? "all" : "explicit");
  const ways = lossesGranting(apart, granted)
    .flatMap((candidate) => apart.approachesTo(candidate.event).map((event) => ({ ...candidate, event })))
    .filter(isFault);
  const bySite = new Map(found.map((candidate) => [siteOf(candidate), [] as Leak[]]));
  for (const candidate of worstFirst([...found, ...ways])) bySite.get(siteOf(candidate))?.push(leakAt(candidate));
  const skips = skipsBefore(apart, ways);
  return [...bySite.values()].flatMap(([worst, ...others]) => (worst ? { ...worst, others, skips } : []));
}

function siteOf({ event }: Candidate): ts.Node {
  return event.state.acquired.site;
}

/** Sorts losses, worst first: by the surest path, then the weakest assumptions, then normal exits and least nesting. */
function worstFirst(candidates: readonly Candidate[]): Candidate[] {
  const ranked = candidates.map((candidate) => {
    const { solution, event, assumptions } = candidate;
    const { approach = [] } = event.approach ? event : (solution.approachesTo(event)[0] ?? event);
    const { jump, from = event.node } = approach.at(-1)?.leg?.route.edge ?? {};
    const depth = jump && isFailure(jump) ? Number.MAX_SAFE_INTEGER : regionsAround(from).size;
    return { candidate, doubt: approach.at(-1)?.doubt ?? 0, assumptions, depth };
  });
  ranked.sort(
    (left, right) => left.doubt - right.doubt || left.assumptions - right.assumptions || left.depth - right.depth,
  );
  return ranked.map(({ candidate }) => candidate);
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
