/** The steps that a reader must follow to see a fault: the acquire, the branches that matter, calls that throw, helpers. */
import ts from "typescript";
import type { Alias, Finding, Leak, Reuse } from "../checks/findings.js";
import type { Edge, Join, Jump, Node, Region } from "../ir/graph.js";
import type { Event } from "../ownership/events.js";
import { UNBORN } from "../ownership/solution.js";
import type { ReleaseSite } from "../ownership/state.js";
import { has } from "../protocols/effects.js";
import { type PathStep, type Span, spanIn, spanOf } from "./diagnostic.js";

/** A longer path is told from its end. Without a bound, a function with many faults would cost their square. */
const MAX_EDGES = 500;

export function pathOfLeak(leak: Leak): PathStep[] {
  const { loss, site } = leak;
  const steps = stepsTo(leak);
  if ("jump" in loss)
    return [
      ...steps.filter(({ at }) => !isSame(at, spanOfJump(loss.jump))),
      { at: spanOfJump(loss.jump), note: `${describeWayOut(loss.jump)}, and the value is dropped` },
    ];
  if ("at" in loss) return [...steps, step(loss.at, "overwritten here")];
  const notes = {
    discarded: "discarded here",
    ignored: "returned here, and ignored",
    field: "stored here, and never consumed",
  };
  return [...steps.filter(({ at }) => !isSame(at, spanOf(site))), step(site, notes[loss.how])];
}

export function pathOfReuse(reuse: Reuse): PathStep[] {
  const { misuse, site, event } = reuse;
  const isLate = event.kind === "misuse" && event.misuse.how === "released";
  const steps = stepsTo(reuse);
  const isTold = steps.some(({ at }) => isSame(at, spanOf(misuse.at)));
  const cause = isTold ? [] : [step(misuse.at, isLate ? "consumed here" : CAUSES[misuse.how])];
  return [...steps, ...cause, step(site, isLate ? "used here, too late" : "the fault is here")];
}

const CAUSES: Partial<Record<Reuse["misuse"]["how"], string>> = {
  earlierRun: "consumed here, on every run",
  inHelper: "this call consumes it, and then uses it again",
  alsoDeferred: "this callback consumes it later",
  alsoDisposed: "`using` disposes of it at the end of the block",
  disposedOnReturn: "`using` disposes of it on the way out",
  alsoReturned: "returned here",
  borrowed: "only borrowed here",
};

export function pathOfAlias(alias: Alias): PathStep[] {
  const { how, site, usedAgainAt } = alias;
  const note = { variable: "given a second name here", stored: "stored here", copy: "copied here" }[how];
  const steps = stepsTo(alias).filter(({ at }) => at.start < site.getStart());
  return [...steps, step(site, note), ...(usedAgainAt ? [step(usedAgainAt, "used again here")] : [])];
}

function stepsTo({ solution, event }: Finding): PathStep[] {
  const { origin, graph } = solution.problem;
  const matters = regionsAround([event.node, ...solution.events("release").map(({ node }) => node)]);
  const before = regionsAround([origin.node]);
  const backwards: PathStep[][] = [];
  for (const { edge, after } of solution.pathTo(event)) {
    if (after.state === UNBORN || backwards.length === MAX_EDGES) break;
    const { from, to, jump } = edge;
    const isWayOut = jump !== undefined && jump.kind !== "end" && !edge.resumes;
    const isStop = after.node === from && after.transfer !== undefined;
    const steps = isStop ? (after.transfer?.events ?? []).flatMap((own) => stepsAt(own, edge)) : [];
    if (isWayOut) steps.push({ at: spanOfJump(jump), note: describeWayOut(jump) });
    if (steps.length > 0) for (const region of regionsAround([from])) matters.add(region);
    const arm = to.operation.kind === "join" ? to.operation.arm : undefined;
    if (arm && matters.has(to.region) && !before.has(to.region)) steps.push(stepOfArm(arm));
    backwards.push(steps);
  }
  const { site } = origin.state.acquired;
  const isOwn = site !== graph.unit;
  return [
    ...(isOwn ? [step(site, ts.isParameter(site) ? "received here" : "acquired here")] : []),
    ...backwards.reverse().flat(),
  ];
}

function stepsAt(event: Event, edge: Edge): PathStep[] {
  if (event.kind === "release") {
    const after = edge.isThrown ? ", though the call then fails" : "";
    return stepsOfRelease(event.by, after);
  }
  if (
    event.kind !== "enter" ||
    !event.summary.release ||
    event.summary.returns.every((outcome) => has(outcome, "release"))
  )
    return [];
  return [step(event.summary.release.site, "the helper consumes it here, but not on every path")];
}

/** Into the helpers that do it, innermost last. */
function stepsOfRelease({ site, how, within, closure }: ReleaseSite, after: string): PathStep[] {
  if (closure) return [step(site, "left to this callback")];
  if (!within || within.site === site) return [step(site, `${how} here${after}`)];
  return [step(site, "passed to a helper here"), ...stepsOfRelease(within, after)];
}

function stepOfArm({ site, outcome }: NonNullable<Join["arm"]>): PathStep {
  if (ts.isCaseOrDefaultClause(site))
    return step(ts.isCaseClause(site) ? site.expression : (site.getFirstToken() ?? site), "this case is taken");
  return step(site, `this is ${String(outcome)}`);
}

function describeWayOut({ kind }: Jump): string {
  const notes: Record<Jump["kind"], string> = {
    await: "this rejects",
    call: "this throws",
    never: "this throws",
    throw: "this throws",
    yield: "the generator is left here",
    return: "the function returns",
    break: "the loop is left",
    continue: "the iteration ends",
    end: "the block ends",
  };
  return notes[kind];
}

/** The end of a function or a loop is its last character. */
function spanOfJump({ kind, site }: Jump): Span {
  const end = ts.isSourceFile(site) ? (site.statements.at(-1) ?? site).end : site.end;
  return kind === "end" ? spanIn(site.getSourceFile(), end - 1, end) : spanOf(site);
}

function regionsAround(nodes: readonly Node[]): Set<Region> {
  const regions = new Set(nodes.map(({ region }) => region));
  for (const { parent } of regions) if (parent) regions.add(parent);
  return regions;
}

function step(site: ts.Node, note = ""): PathStep {
  return { at: spanOf(site), note };
}

function isSame(left: Span, right: Span): boolean {
  return left.file === right.file && left.start === right.start && left.end === right.end;
}
