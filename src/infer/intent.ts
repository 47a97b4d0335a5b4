/** Whether a function means to release a value, and where it chooses not to. Both are read from the value's solution. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { controlOf } from "../dataflow/control.js";
import { unwrapAwait } from "../host/awaits.js";
import { isPureCall } from "../host/conditions.js";
import { TRUTHY, possibleValues } from "../host/constants.js";
import { handlerAt } from "../host/handlers.js";
import { contains, isAccess, isCall, nameOfCallee } from "../host/syntax.js";
import { type Edge, type Graph, type Node, mayFail } from "../ir/graph.js";
import { LOCK } from "../ir/paths.js";
import type { Operand } from "../ir/places.js";
import { suspends } from "../ir/suspension.js";
import { inputsTestedAt } from "../models/guards.js";
import { isLogging } from "../models/harmless-calls.js";
import type { Engine } from "../ownership/engine.js";
import type { Event } from "../ownership/events.js";
import { followToExits } from "../ownership/follow.js";
import type { ValueProblem } from "../ownership/problem.js";
import type { Noted, Solution } from "../ownership/solution.js";
import { type ReleaseSite, releaseSiteOf } from "../ownership/state.js";
import { has } from "../protocols/effects.js";
import { isTransaction } from "../protocols/protocol.js";
import { memoize } from "../support/memo.js";

export interface Intent {
  readonly by: ReleaseSite;
  readonly isInFinally: boolean;
}

/**
 * The releases by which a function shows that it must release a value: some path makes one and returns, with no failure on the
 * way. Those in a `finally` block come first, and then the last.
 */
export function intentsOf(problem: Omit<ValueProblem, "purpose">): Intent[] {
  const solution = followToExits({ ...problem, ignoresFailures: true });
  const sure = solution.events("release").filter(isSure);
  const nodes = new Set(sure.map(({ node }): Node | undefined => node));
  if (!solution.events("exit").some(({ state }) => nodes.has(releaseSiteOf(state)?.node))) return [];
  const intents = sure.map(({ by, node: { handler } }) => ({
    by,
    isInFinally: handler !== undefined && handlerAt(handler)?.kind === "finally",
  }));
  return intents.reverse().sort((left, right) => Number(right.isInFinally) - Number(left.isInFinally));
}

/** A closure may never run, and a helper may keep the value on other paths. A release whose result is tested is only tried. */
function isSure({ by, node, visit }: Noted<"release">): boolean {
  const mayKeep = (event: Event): boolean =>
    event.kind === "enter" && !event.summary.returns.every((own) => has(own, "release"));
  return (!by.closure || by.isCertain === true) && !node.condition && !visit.transfer?.events.some(mayKeep);
}

/**
 * The nodes at which the code chooses to keep a value: the other arms of each test that decides nothing but its
 * release, and the test itself. A test that decides other work, or the result, as well has skipped the release by mistake.
 *
 *     if (keep) return;              if (line === "") return;
 *     link.close();   // a choice    link.send(line);
 *                                    link.close();   // a leak
 */
export function choicesIn(solution: Solution): Node[] {
  const { engine, graph, origin } = solution.problem;
  const { site } = origin.state.acquired;
  // A function that waits for nothing has no use for a deadline. It sets a timeout for it to fire, unless it decides otherwise.
  const isMeantToFire = isCall(site) && engine.callees.hasRole(site, "runOnTimer") && !suspends(graph);
  // `if (!hasEnded)` may have been set by other code, which then made the release.
  const readsSharedFlag = (arm: Node): boolean =>
    inputsTestedAt(engine, arm).some(
      (input) =>
        typeof input !== "string" && !contains(graph.unit, input) && engine.scopes.writersOf(input).has(graph.unit),
    );
  return keepingArmsOf(
    solution,
    (arm) =>
      isMeantToFire || readsSharedFlag(arm.to) || isStatusTest(solution, arm.to) || decidesOnlyRelease(solution, arm),
  );
}

/** The same for whichever tests are `excused`, of those that decide a release. */
export function keepingArmsOf(solution: Solution, isExcused: (arm: Edge) => boolean): Node[] {
  const { graph } = solution.problem;
  const control = controlOf(graph);
  const isOpen = (arm: Edge): boolean => {
    const { operation, condition } = arm.to;
    // A loop that releases in its body is as good as one that is known to run.
    if (operation.kind !== "assume") return operation.kind === "iterate";
    // The flags of the lowering's own, such as the way out of a `finally` block, are nobody's choice.
    return (condition !== undefined || operation.tests.length > 0) && isExcused(arm);
  };
  return control.allDecidersOf(releasesIn(solution), isOpen).flatMap(({ from, to }) => {
    const keeping = control.armsOf(from).filter((arm) => arm.to !== to && !leadsToRelease(solution, arm.to));
    return keeping.length > 0 ? [...keeping.map((arm) => arm.to), ...nodesOfTest(graph, to).filter(mayFail)] : [];
  });
}

export function decidesOnlyRelease(solution: Solution, arm: Edge): boolean {
  const { engine, graph, origin } = solution.problem;
  const control = controlOf(graph);
  const isResultAnyway = (value: ts.Expression): boolean =>
    control
      .armsOf(arm.from)
      .some(
        (other) =>
          other !== arm && [...control.nodesUnder(other)].some((own) => returnedAt(own)?.getText() === value.getText()),
      );
  const isPartOfRelease = (node: Node): boolean => {
    // To commit is work in itself.
    if (releasesIn(solution).has(node)) return !isTransaction(origin.protocol) || node.handler !== undefined;
    const value = returnedAt(node);
    return value
      ? isResultAnyway(value)
      : !isWork(engine, node) || solution.events("replace").some((own) => own.node === node);
  };
  for (const node of control.nodesUnder(arm)) if (!isPartOfRelease(node)) return false;
  return true;
}

/** `socket.readyState === OPEN` may say that there is nothing to release: it reads one of a few states from the value. */
function isStatusTest(solution: Solution, arm: Node): boolean {
  const { engine, graph } = solution.problem;
  const isOfValue = ({ place }: Operand): boolean =>
    solution.places().some((own) => (own.path.at(-1) === LOCK ? own.parent : own)?.pathTo(place));
  const isState = (site: ts.Node): boolean =>
    isAccess(site) && possibleValues(engine, site)?.includes(TRUTHY) === false;
  return nodesOfTest(graph, arm).some(
    ({ operation }) => operation.kind === "access" && isOfValue(operation.object) && isState(operation.site),
  );
}

/** Whether a path from `start` can release the value with no failure, before it makes the next one or leaves its hook. */
export function leadsToRelease(solution: Solution, start: Node): boolean {
  const { graph, origin } = solution.problem;
  const ends = releasesIn(solution);
  for (const node of controlOf(graph).nodesFrom(start, (own) => own === origin.node || own.hook !== start.hook))
    if (ends.has(node)) return true;
  return false;
}

/** With the calls that settle it in another way, as `commit` does a value that `rollback` releases. For an owner, any way will do. */
const releasesIn = memoize((solution: Solution): ReadonlySet<Node> => {
  const releases = solution.events("release").flatMap(({ node, by }) => (by.closure && !by.isCertain ? [] : node));
  return new Set([...releases, ...solution.settlements().filter((node) => node.hook ?? isNamedForEnding(node))]);
});

function isNamedForEnding({ operation }: Node): boolean {
  const name = operation.kind === "invoke" ? nameOfCallee(operation.site) : "";
  return releases.settling.test(name) || releases.releaser.test(name);
}

/** Nothing for `return link.close()`, whose call stands for itself. */
function returnedAt({ operation }: Node): ts.Expression | undefined {
  return operation.kind === "return" && !isCall(unwrapAwait(operation.value)) ? operation.value : undefined;
}

/** Any effect but a log, a test, or the release of something else. */
function isWork(engine: Engine, node: Node): boolean {
  const { operation, condition } = node;
  if (operation.kind === "bind") return operation.form === "field" || operation.target?.variable.role === "outer";
  if (operation.kind === "iterate")
    return ts.isForOfStatement(operation.site) && operation.site.awaitModifier !== undefined;
  if (operation.kind === "use") return operation.manner === "yield";
  if (operation.kind !== "invoke" || condition || isNamedForEnding(node)) return false;
  return !isLogging(operation.site) && !engine.callees.onlyLooks(operation.site) && !isPureCall(engine, operation.site);
}

/** The nodes that work out the condition of `arm`. They come just before it in the graph. */
function nodesOfTest({ nodes }: Graph, { index, condition }: Node): Node[] {
  let start = index;
  while (condition && nodes[start - 1]?.condition === condition) start--;
  return nodes.slice(start, index);
}
