/** The steps that a reader must follow to see a fault: the acquire, the branches that matter, calls that throw, helpers. */
import ts from "typescript";
import type { Alias, Finding, Leak, Reuse } from "../checks/findings.js";
import type { Edge, Jump, Node, Region } from "../ir/graph.js";
import { type Noted, type Solution, UNBORN } from "../ownership/solution.js";
import { type ReleaseSite, releaseSiteOf } from "../ownership/state.js";
import { distinctBy } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { contains, isAwaited, isCall, isLoop, isUnit } from "../typescript/syntax.js";
import { type PathStep, type Span, spanIn, spanOf } from "./diagnostic.js";
import { ownPartOf } from "./wording.js";

type Visit = Noted["visit"];

/** A longer path is told from its end. Without a bound, a function with many faults would cost their square. */
const MAX_EDGES = 500;
const MAX_BRANCHES = 6;

const LOSSES = {
  overwritten: "overwritten here",
  discarded: "discarded here",
  ignored: "returned here, and ignored",
  field: "stored here, and never consumed",
};

/** What is said at the cause of each misuse, if the path has not passed it, and at the misuse itself. */
const MISUSES: Partial<Record<Reuse["misuse"]["how"], readonly [cause: string, fault: string]>> = {
  earlierIteration: ["consumed here", "used here, the next time round"],
  earlierRun: ["consumed here on the first run", "used here on the next"],
  inHelper: ["passed to a helper here", "which consumes it, and then uses it again"],
  fallsThrough: ["consumed here", "called here all the same"],
  alsoDeferred: ["left to this callback", "consumed here too"],
  alsoDisposed: ["left to `using` here", "consumed here too"],
  disposedOnReturn: ["left to `using` here", "returned here, and disposed of on the way out"],
  alsoReturned: ["returned here", "consumed here, before the caller gets it"],
  borrowed: ["only borrowed here", "given away here"],
};

/** These are reported at their start, and go wrong at the cause. */
const OUTLIVINGS: typeof MISUSES = {
  pending: ["consumed here, while the work goes on", "work on it starts here"],
  unguarded: ["released here, while the work goes on", "the work starts here"],
  outlivesLoan: ["the loan ends with this callback", "work on it starts here"],
  outlivesOwner: ["consumed here, before the caller gets the view", "a view of it is returned here"],
};

const WAYS_OUT: Record<Exclude<Jump["kind"], "end">, string> = {
  await: "this rejects",
  call: "this throws",
  never: "this throws",
  throw: "this throws",
  yield: "the generator is left here",
  return: "this returns",
  break: "this breaks out",
  continue: "the iteration ends here",
};

export function pathOfLeak(leak: Leak): PathStep[] {
  const { loss, site } = leak;
  if (!("jump" in loss)) {
    const last = step("at" in loss ? loss.at : site, LOSSES[loss.how]);
    return [...stepsTo(leak).filter(({ at }) => !isSame(at, last.at)), last];
  }
  const { at, note } = stepOfJump(loss.jump);
  const steps = stepsTo(leak, loss.jump);
  // A `finally` block may have had something to say since the jump.
  const index = steps.findLastIndex((own) => isSame(own.at, at) && own.note === note);
  if (index >= 0 && index < steps.length - 1) return [...steps, { at, note: "the value is dropped on the way out" }];
  // A jump that is not on the path lies in a callback.
  const lead = index >= 0 ? steps.slice(0, index) : [...steps, ...guardOf(loss.jump)];
  return [...lead, { at, note: `${note}, and the value is dropped` }];
}

export function pathOfReuse(reuse: Reuse): PathStep[] {
  const { misuse, site } = reuse;
  const steps = stepsTo(reuse);
  const outliving = OUTLIVINGS[misuse.how];
  const [cause, fault] = outliving ?? MISUSES[misuse.how] ?? ["consumed here", "used here, too late"];
  if (outliving) {
    const before = steps.filter(({ at }) => at.end <= site.getStart());
    return [...before, step(site, fault), step(misuse.at, cause)];
  }
  if (misuse.how === "borrowed") return [step(misuse.at, cause), ...steps.slice(1), step(site, fault)];
  const isTold = steps.some(({ at }) => isSame(at, spanOf(misuse.at)));
  return [...steps, ...(isTold ? [] : [step(misuse.at, cause)]), step(site, fault)];
}

export function pathOfAlias(alias: Alias): PathStep[] {
  const { how, site, usedAgainAt } = alias;
  const note = { variable: "given a second name here", stored: "stored here", copy: "copied here" }[how];
  const steps = stepsTo(alias).filter(({ at }) => at.start < site.getStart());
  return [...steps, step(site, note), ...(usedAgainAt ? [step(usedAgainAt, "used again here")] : [])];
}

/** Walks back from the fault, since a branch matters if something that is worth telling lies in it. */
function stepsTo({ solution, event, protocol }: Finding, loss?: Jump): PathStep[] {
  const { origin, graph } = solution.problem;
  const releases = releasesByRegion(solution);
  const [outer, matters, told] = [regionsAround(origin.node), regionsAround(event.node), new Set<Region>()];
  let backwards: PathStep[][] = [];
  let [later, current] = [event.visit, event.visit];
  let [edges, branches] = [0, 0];
  for (const { edge, after } of solution.pathTo(event)) {
    if (after.state === UNBORN || ++edges > MAX_EDGES) break;
    if (after !== current) [later, current] = [current, after];
    const { from, to, jump } = edge;
    const own = after.node === from ? stepsOfVisit(after, later, edge) : [];
    // What the function goes on to do has no bearing on a task or a callback that fails to release.
    const isSkip = after.node === from && after.transfer?.events.some(({ kind }) => kind === "skip");
    if (isSkip === true || (from.task && jump && jump === loss)) backwards = [];

    const isWayOut = jump && jump.kind !== "end" && !edge.resumes;
    const steps = isWayOut
      ? [...own, ...(edge.isThrown && own.length > 0 ? [] : [stepOfJump(jump)]), ...catchOf(jump)]
      : own;
    if (steps.length > 0) for (const region of regionsAround(from)) matters.add(region);
    const isOfInterest = (matters.has(to.region) || releases.has(to.region)) && !outer.has(to.region);
    const branch =
      isOfInterest && branches < MAX_BRANCHES
        ? branchAt(edge, told.has(to.region) ? undefined : releases.get(to.region))
        : undefined;
    if (branch) branches++;
    if (branch || steps.length > 0) for (const region of regionsAround(branch ? to : from)) told.add(region);
    backwards.push(branch ? [...steps, branch] : steps);
  }
  const { site } = origin.state.acquired;
  const note = ts.isParameter(site)
    ? "received here"
    : protocol.usage === "exactlyOnce"
      ? "acquired here"
      : "made here";
  return [...(site === graph.unit ? [] : [step(site, note)]), ...backwards.reverse().flat()];
}

/** What the operation of `visit` does on its way to `later`, of all that it may do. */
function stepsOfVisit({ state, transfer }: Visit, later: Visit, { isThrown }: Edge): PathStep[] {
  const [before, after] = [state, later.state].map((own) => (own === UNBORN ? undefined : own.status.is));
  const events = transfer?.events ?? [];
  const release = events.findLast((event) => event.kind === "release");
  if (release && before !== after && later.state !== UNBORN && releaseSiteOf(later.state))
    return stepsOfRelease(release.by, isThrown ? ", though the call then fails" : "");
  const helper = events.find((event) => event.kind === "enter");
  const { release: inner, keptAt } = helper?.summary ?? {};
  if (!helper || !inner || after !== "owned" || isThrown) return [];
  const miss = keptAt
    ? { ...stepOfJump(keptAt), note: "which can end here without consuming it" }
    : step(inner.site, "which consumes it here, but not on every path");
  return [step(helper.site, "passed to a helper here"), ...(keptAt ? guardOf(keptAt) : []), miss];
}

/** Into the helpers that do it, innermost last. */
function stepsOfRelease({ site, how, within, closure, isConditional }: ReleaseSite, ending: string): PathStep[] {
  if (closure) return [step(site, "left to this callback")];
  if (!within || within.site === site) return [step(site, `${how} here${ending}`)];
  return [step(site, "passed to a helper here"), ...stepsOfRelease(within, isConditional ? ", on some paths" : ending)];
}

/** `skipped` is a release in the construct that `edge` leads into, if the path has nothing else to show there. */
function branchAt({ from, to }: Edge, skipped: ts.Node | undefined): PathStep | undefined {
  const { operation, region } = to;
  if (operation.kind === "join" && operation.arm) {
    const { site, outcome } = operation.arm;
    if (!ts.isCaseOrDefaultClause(site)) return step(site, `this is ${String(outcome)}`);
    return step(ts.isCaseClause(site) ? site.expression : keywordOf(site), "this case runs");
  }
  const construct =
    from.region === region.parent &&
    ts.findAncestor(skipped, (own) => (isUnit(own) ? "quit" : isLoop(own) || ts.isSwitchStatement(own)));
  if (!construct || isLoop(construct) !== (region.loopHead !== undefined)) return undefined;
  return step(keywordOf(construct), isLoop(construct) ? "this loop does not run" : "no case matches");
}

/** The branch that leads to a jump in another function, whose own path is not kept. */
function guardOf({ site }: Jump): PathStep[] {
  const guard = ts.findAncestor(site, (own) => (isUnit(own) ? "quit" : ts.isIfStatement(own)));
  if (!guard || !ts.isIfStatement(guard) || contains(guard.expression, site)) return [];
  return [step(guard.expression, `this is ${String(contains(guard.thenStatement, site))}`)];
}

function catchOf({ kind, site }: Jump): PathStep[] {
  const catches = (own: ts.Node): own is ts.TryStatement =>
    ts.isTryStatement(own) && own.catchClause !== undefined && contains(own.tryBlock, site);
  const owner = ["await", "call", "never", "throw"].includes(kind)
    ? ts.findAncestor(site, (own) => isUnit(own) || catches(own))
    : undefined;
  return owner && catches(owner) && owner.catchClause ? [step(keywordOf(owner.catchClause), "caught here")] : [];
}

/** The end of a function or a loop is its last character. */
function stepOfJump({ kind, site }: Jump): PathStep {
  if (kind !== "end")
    return step(ownPartOf(site), kind === "call" && isCall(site) && isAwaited(site) ? WAYS_OUT.await : WAYS_OUT[kind]);
  const { end } = ts.isSourceFile(site) ? (site.statements.at(-1) ?? site) : site;
  const scope = ts.isSourceFile(site) ? "module" : isLoop(site) ? "iteration" : "function";
  return { at: spanIn(site.getSourceFile(), end - 1, end), note: `the ${scope} ends here` };
}

/** For each construct that holds a release, one of those. */
const releasesByRegion = memoize((solution: Solution): ReadonlyMap<Region, ts.Node> => {
  const releases = distinctBy(solution.events("release"), ({ node }) => node.region);
  return new Map(
    releases.flatMap(({ node, by }) => [...regionsAround(node)].map((region) => [region, by.site] as const)),
  );
});

function regionsAround({ region }: Node): Set<Region> {
  const regions = new Set([region]);
  for (const { parent } of regions) if (parent) regions.add(parent);
  return regions;
}

function keywordOf(node: ts.Node): ts.Node {
  return node.getFirstToken() ?? node;
}

function step(site: ts.Node, note: string): PathStep {
  return { at: spanOf(site), note };
}

function isSame(left: Span, right: Span): boolean {
  return left.file === right.file && left.start === right.start && left.end === right.end;
}
