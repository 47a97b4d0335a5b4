/** Whether a function means to release a value, and where it chooses not to. Both are read from the value's solution. */
import type ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { controlOf } from "../dataflow/control.js";
import { unwrapAwait } from "../host/awaits.js";
import { TRUTHY, possibleValues } from "../host/constants.js";
import { handlerAt } from "../host/handlers.js";
import { contains, isAccess, isCall, nameOfCallee } from "../host/syntax.js";
import { type Edge, type Graph, type Node, mayFail } from "../ir/graph.js";
import { LOCK } from "../ir/paths.js";
import type { Operand } from "../ir/places.js";
import { suspends } from "../ir/suspension.js";
import { inputsTestedAt } from "../models/guards.js";
import { hasEffect } from "../models/harmless-calls.js";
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
 * The releases that show that a function means to release a value, if some path runs one and returns with no
 * exception. Releases in a `finally` block come first, and later ones before earlier ones.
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

/** Whether a release is certain: not in a closure that may never run, a helper that may skip it, or a condition. */
function isSure({ by, node, visit }: Noted<"release">): boolean {
  const mayKeep = (event: Event): boolean =>
    event.kind === "enter" && !event.summary.returns.every((own) => has(own, "release"));
  return (!by.closure || by.isCertain === true) && !node.condition && !visit.transfer?.events.some(mayKeep);
}

/**
 * The nodes at which the code deliberately skips a release: the other arms of each test that controls only the
 * release, and the test itself. A test that also controls other work, or the result, skips it by mistake.
 *
 *     if (keep) return;              if (line === "") return;
 *     link.close();   // a choice    link.send(line);
 *                                    link.close();   // a leak
 */
export function choicesIn(solution: Solution): Node[] {
  const { engine, graph, origin } = solution.problem;
  const { site } = origin.state.acquired;
  // A function that never waits needs no deadline, so its timeout is meant to fire and clearing it is optional.
  const isMeantToFire = isCall(site) && engine.callees.hasRole(site, "runOnTimer") && !suspends(graph);
  // In `if (!hasEnded)`, other code may have set the outer flag, and released the value when it did.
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

/** For each test that controls a release and passes `isExcused`: its other arms, and its nodes that may throw. */
export function keepingArmsOf(solution: Solution, isExcused: (arm: Edge) => boolean): Node[] {
  const { graph } = solution.problem;
  const control = controlOf(graph);
  const isOpen = (arm: Edge): boolean => {
    const { operation, condition } = arm.to;
    // A loop that releases in its body is assumed to run at least once.
    if (operation.kind !== "assume") return operation.kind === "iterate";
    // A test that lowering adds, such as the one that ends a `finally` block, is not the programmer's choice.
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
    // Ending a transaction counts as other work, except in a `catch` or `finally` block.
    if (releasesIn(solution).has(node)) return !isTransaction(origin.protocol) || node.handler !== undefined;
    const value = returnedAt(node);
    return value
      ? isResultAnyway(value)
      : !isWork(engine, node) || solution.events("replace").some((own) => own.node === node);
  };
  for (const node of control.nodesUnder(arm)) if (!isPartOfRelease(node)) return false;
  return true;
}

/** Whether the test of `arm` reads a status of the value, as `socket.readyState === OPEN` does. */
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

/**
 * The nodes that release the value, or end its obligation by another verb, as `commit` does in place of `rollback`.
 * In a hook of an owner, any node that ends the obligation counts, and in a tear-down any that may.
 */
const releasesIn = memoize((solution: Solution): ReadonlySet<Node> => {
  const releases = solution.events("release").flatMap(({ node, by }) => (by.closure && !by.isCertain ? [] : node));
  return new Set([
    ...releases,
    ...solution.settlements().filter((node) => node.hook ?? isNamedForEnding(node)),
    ...solution.events("escape").flatMap(({ node }) => (node.hook?.phase === "tearDown" ? node : [])),
  ]);
});

export function isNamedForEnding({ operation }: Node): boolean {
  const name = operation.kind === "invoke" ? nameOfCallee(operation.site) : "";
  return releases.settling.test(name) || releases.releaser.test(name);
}

/** The expression that a node returns, unless it is a call: in `return link.close()` the call has its own node. */
function returnedAt({ operation }: Node): ts.Expression | undefined {
  return operation.kind === "return" && !isCall(unwrapAwait(operation.value)) ? operation.value : undefined;
}

/** Whether a node has a side effect other than logging, evaluating a condition or releasing something. */
function isWork(engine: Engine, node: Node): boolean {
  return !(node.operation.kind === "invoke" && (node.condition || isNamedForEnding(node))) && hasEffect(engine, node);
}

/** The nodes that work out the condition of `arm`. They come just before it in the graph. */
function nodesOfTest({ nodes }: Graph, { index, condition }: Node): Node[] {
  let start = index;
  while (condition && nodes[start - 1]?.condition === condition) start--;
  return nodes.slice(start, index);
}
