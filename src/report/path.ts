/** The steps that a reader must follow to see a fault: its origin, the branches that matter, calls that throw, helpers. */
import ts from "typescript";
import type { Alias, Finding, Leak, Reuse } from "../checks/findings.js";
import { isAwaited } from "../host/awaits.js";
import { memberRunning } from "../host/class-layout.js";
import { listenerCallAt } from "../host/listeners.js";
import { calleeOf, contains, isCall, isLoop, isUnit, nameOfCallee, textOfName } from "../host/syntax.js";
import { type Edge, type Hook, type Jump, type Node, type Region, regionsAround } from "../ir/graph.js";
import { type Noted, type Solution, UNBORN } from "../ownership/solution.js";
import { type ReleaseSite, releaseSiteOf } from "../ownership/state.js";
import type { Protocol } from "../protocols/protocol.js";
import { distinctBy } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { type PathStep, type Span, spanIn, spanOf } from "./diagnostic.js";
import { faultWordings, misuseWordings } from "./messages.js";
import { fateOf } from "./verbs.js";
import { ownPartOf } from "./wording.js";

type Visit = Noted["visit"];

interface Leg {
  readonly edge: Edge;
  readonly steps: PathStep[];
}

/** Only this many edges at the end of a path are shown. Unbounded, many faults in a function take quadratic time. */
const MAX_EDGES = 500;
const MAX_BRANCHES = 6;

/** The misuses in which work or a view outlives the value. Their paths show its start first, and then the release. */
const OUTLIVING = new Set<Reuse["misuse"]["how"]>(["pending", "unguarded", "outlivesLoan", "outlivesOwner"]);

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

/** The steps from a value's origin to its leak. If a jump loses the value, `outcome` ends the last step's note. */
export function pathOfLeak(leak: Leak, outcome = "the value is dropped"): PathStep[] {
  const { loss, site, solution, event } = leak;
  if (!("jump" in loss)) {
    const [, note] = faultWordings[loss.how];
    const last = step("at" in loss ? loss.at : site, note);
    return [...stepsTo(leak).filter(({ at }) => !isSame(at, last.at)), last];
  }
  // A message may blame an exception that is caught, and the path then goes on to the way out.
  const jump = (catchOf(loss.jump).length > 0 ? solution.jumpTo(event) : undefined) ?? loss.jump;
  const { at, note } = stepOfJump(jump);
  const steps = stepsTo(leak, jump);
  // A `finally` block may have added steps since the jump.
  const index = steps.findLastIndex((own) => isSame(own.at, at) && own.note === note);
  if (index >= 0 && index < steps.length - 1) return [...steps, { at, note: `${outcome} on the way out` }];
  // A jump that is not on the path lies in a callback.
  const lead = index >= 0 ? steps.slice(0, index) : [...steps, ...guardOf(jump)];
  return [...lead, { at, note: `${note}, and ${outcome}` }];
}

export function pathOfReuse(reuse: Reuse, fate: string): PathStep[] {
  const { misuse, site, event } = reuse;
  const steps = stepsTo(reuse);
  const [, cause = "", fault = ""] = misuseWordings[misuse.how].map((text) => text.replace("*", fate));
  if (OUTLIVING.has(misuse.how)) {
    const before = steps.filter(({ at }) => at.end <= site.getStart());
    return [...before, step(site, fault), step(misuse.at, cause)];
  }
  if (misuse.how === "borrowed") return [step(misuse.at, cause), ...steps.slice(1), step(site, fault)];
  // In `res.json(1).json(2)` one mention serves both calls, so their names are marked.
  const by = event.kind === "misuse" && event.misuse.how === "released" ? event.misuse.by : undefined;
  const [first, second] = [by?.node, event.node].map(methodAt);
  if (by?.site === site && first && second && first !== second)
    return [...steps.filter(({ at }) => !isSame(at, spanOf(site))), step(first, cause), step(second, fault)];
  const isTold = steps.some(({ at }) => isSame(at, spanOf(misuse.at)));
  return [...steps, ...(isTold ? [] : [step(misuse.at, cause)]), step(site, fault)];
}

export function pathOfAlias(alias: Alias): PathStep[] {
  const { how, site, usedAgainAt } = alias;
  const [, note] = faultWordings[how];
  const steps = stepsTo(alias).filter(({ at }) => at.start < site.getStart());
  return [...steps, step(site, note), ...(usedAgainAt ? [step(usedAgainAt, "used again here")] : [])];
}

function stepsTo(finding: Finding, loss?: Jump): PathStep[] {
  const { origin, graph } = finding.solution.problem;
  const { site } = origin.state.acquired;
  const first = site === graph.unit ? [] : [stepOfOrigin(site, origin.protocol)];
  return [...first, ...withBranches(finding, legsBackFrom(finding, loss)).reverse().flat()];
}

export function stepOfOrigin(site: ts.Node, { usage, name }: Protocol): PathStep {
  if (ts.isParameter(site)) return step(site, "received here");
  return step(site, name === "listener" ? "added here" : usage === "exactlyOnce" ? "acquired here" : "made here");
}

/** The edges of the path, from the last to the first, each with what happens to the value on it. */
function legsBackFrom({ solution, event }: Finding, loss: Jump | undefined): Leg[] {
  let legs: Leg[] = [];
  let [later, current, count] = [event.visit, event.visit, 0];
  for (const { edge, after } of solution.pathTo(event)) {
    if (after.state === UNBORN || ++count > MAX_EDGES) break;
    if (after !== current) [later, current] = [current, after];
    const { from, jump, isThrown, resumes } = edge;
    const visit = after.node === from ? after : undefined;
    // What the function goes on to do has no bearing on a task or a callback that fails to release.
    const isSkip = visit?.transfer?.events.some(({ kind }) => kind === "skip") === true;
    if (isSkip || (from.task && jump && jump === loss)) legs = [];
    const steps = visit ? stepsOfVisit(solution, visit, later, edge) : [];
    if (jump && jump.kind !== "end" && !resumes) {
      if (!isThrown || steps.length === 0) steps.push(stepOfJump(jump));
      steps.push(...catchOf(jump));
    }
    const { hook } = edge.to;
    if (hook?.start === edge.to) steps.push(...stepsOfHook(solution, hook));
    legs.push({ edge, steps });
  }
  return legs;
}

/** Says which method or callback of an owner runs. An effect's cleanup needs no step: the `return` before it shows it. */
function stepsOfHook({ problem }: Solution, { phase, site, code }: Hook): PathStep[] {
  if (phase === "setUp" || (phase === "tearDown" && !memberRunning(code))) return [];
  if (isCall(site)) {
    const name = nameOfCallee(site);
    const isTimer = problem.engine.callees.hasRole(site, "runOnTimer", "runOnInterval");
    const kind = listenerCallAt(problem.engine, site) ? "listener" : isTimer ? "timer" : undefined;
    return [step(calleeOf(site), `${kind ? `this ${kind}` : `the callback of \`${name}()\``} may run next`)];
  }
  const name = textOfName(site);
  const subject = name === undefined ? "this callback" : `\`${name}()\``;
  return [step(site, `${subject} ${phase === "tearDown" ? "is called last" : "may be called next"}`)];
}

/** Each leg's steps, plus its branch if that leads to the fault or a later step, or could have led to a release. */
function withBranches({ solution, event }: Finding, legs: readonly Leg[]): PathStep[][] {
  const releases = releasesByRegion(solution);
  const [aroundOrigin, aroundFault] = [regionsAround(solution.problem.origin.node), regionsAround(event.node)];
  const told = new Set<Region>();
  let count = 0;
  return legs.map(({ edge, steps }) => {
    const { region } = edge.to;
    if (steps.length > 0) for (const own of regionsAround(edge.from)) told.add(own);
    const matters = [aroundFault, told, releases].some((regions) => regions.has(region)) && !aroundOrigin.has(region);
    const branch =
      matters && count < MAX_BRANCHES && branchAt(edge, told.has(region) ? undefined : releases.get(region));
    if (!branch) return steps;
    count++;
    for (const own of regionsAround(edge.to)) told.add(own);
    return [...steps, branch];
  });
}

/** The steps for `visit` on the path to `later`: an opening, a release, or a call of a helper that releases only on some paths. */
function stepsOfVisit(
  { problem }: Solution,
  { node, state, transfer }: Visit,
  later: Visit,
  { isThrown }: Edge,
): PathStep[] {
  if (problem.owedAfter?.includes(node) && "site" in node.operation && !isThrown)
    return [step(node.operation.site, "it must be released from here on")];
  const [before, after] = [state, later.state].map((own) => (own === UNBORN ? undefined : own.status.is));
  const events = transfer?.events ?? [];
  const fate = (by: ReleaseSite): string => fateOf(problem.engine, problem.origin, by);
  const release = events.findLast((event) => event.kind === "release");
  if (release && before !== after && later.state !== UNBORN && releaseSiteOf(later.state))
    return stepsOfRelease(release.by, fate(release.by), isThrown ? ", though the call then fails" : "");
  const helper = events.find((event) => event.kind === "enter");
  const { release: inner, keptAt } = helper?.summary ?? {};
  if (!helper || !inner || after !== "owned" || isThrown) return [];
  const miss = keptAt
    ? { ...stepOfJump(keptAt), note: `which can end here before it is ${fate(inner)}` }
    : step(inner.site, `${fate(inner)} here, but not on every path`);
  return [step(helper.site, "passed to a helper here"), ...(keptAt ? guardOf(keptAt) : []), miss];
}

/** The steps of a release, through each helper that it is delegated to, the innermost last. */
function stepsOfRelease(
  { site, within, closure, isConditional }: ReleaseSite,
  fate: string,
  ending: string,
): PathStep[] {
  if (closure) return [step(site, "left to this callback")];
  if (!within || within.site === site) return [step(site, `${fate} here${ending}`)];
  return [
    step(site, "passed to a helper here"),
    ...stepsOfRelease(within, fate, isConditional ? ", on some paths" : ending),
  ];
}

/** The step for the branch that the edge takes. `skipped` is a release in a loop or `switch` that it may bypass. */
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

/** The step for the nearest `if` around a jump in another function, whose own path is not recorded. */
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

/** The step for a jump. For the end of a function, loop or module, it marks the last character. */
export function stepOfJump({ kind, site }: Jump): PathStep {
  if (kind !== "end")
    return step(ownPartOf(site), kind === "call" && isCall(site) && isAwaited(site) ? WAYS_OUT.await : WAYS_OUT[kind]);
  const { end } = ts.isSourceFile(site) ? (site.statements.at(-1) ?? site) : site;
  const scope = ts.isSourceFile(site) ? "module" : isLoop(site) ? "iteration" : "function";
  return { at: spanIn(site.getSourceFile(), end - 1, end), note: `the ${scope} ends here` };
}

/** Maps each region that contains a release, at any depth, to the site of one such release. */
const releasesByRegion = memoize((solution: Solution): ReadonlyMap<Region, ts.Node> => {
  const releases = distinctBy(solution.events("release"), ({ node }) => node.region);
  return new Map(
    releases.flatMap(({ node, by }) => [...regionsAround(node)].map((region) => [region, by.site] as const)),
  );
});

function methodAt(node: Node | undefined): ts.Node | undefined {
  const callee = node?.operation.kind === "invoke" ? calleeOf(node.operation.site) : undefined;
  return callee && ts.isPropertyAccessExpression(callee) ? callee.name : undefined;
}

function keywordOf(node: ts.Node): ts.Node {
  return node.getFirstToken() ?? node;
}

export function step(site: ts.Node, note: string): PathStep {
  return { at: spanOf(site), note };
}

function isSame(left: Span, right: Span): boolean {
  return left.file === right.file && left.start === right.start && left.end === right.end;
}
