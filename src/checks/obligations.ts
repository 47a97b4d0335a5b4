/** The terms under which a contract lets an owned value go: for want of intent, with its parent, or by an exception. */
import ts from "typescript";
import type { Jump } from "../ir/graph.js";
import type { Solution } from "../ownership/solution.js";
import { Assumption, type ReleaseSite } from "../ownership/state.js";
import type { Protocol } from "../protocols/protocol.js";
import { calledNames } from "../protocols/terms.js";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { isUnconditional } from "../typescript/conditions.js";
import { chainLinkAt } from "../typescript/promises.js";
import { type Call, type Unit, calleeOf, contains, isCall, isUnit, lastNameOf, wrapped } from "../typescript/syntax.js";
import { walkCode, walkOwnCode } from "../typescript/walk.js";

/** Whether the function must release the value at all. */
export function isOwedHere(solution: Solution): boolean {
  const { graph, origin } = solution.problem;
  const { owedOnIntent = false } = origin.protocol.terms.contract;
  const { site } = origin.state.acquired;
  const isOwed =
    owedOnIntent === false ||
    (owedOnIntent === "orAfterAwait" && firstAwaitEnd(graph.unit) <= site.end) ||
    solution.events("release").some(({ by }) => showsIntent(by, site));
  return isOwed && !isSwept(solution);
}

/** Whether the value is lost on the way from an exception, and its contract allows that. */
export function isExcusedByThrow({ terms }: Protocol, assumptions: number, jump: () => Jump | undefined): boolean {
  const followsException = (): boolean =>
    (assumptions & (Assumption.await | Assumption.known | Assumption.call)) !== 0 || jump()?.kind === "throw";
  return terms.contract.owedOnThrow === false && followsException();
}

/** A release shows intent in a `finally`, or under no condition. One that is left to a closure may never run. */
function showsIntent({ site, closure, isCertain }: ReleaseSite, acquired: ts.Node): boolean {
  const isFinally = (outer: ts.Node): boolean | "quit" =>
    isUnit(outer)
      ? chainLinkAt(wrapped(outer).parent)?.onFinally === outer || "quit"
      : ts.isTryStatement(outer.parent) && outer.parent.finallyBlock === outer;
  if (closure && !isCertain) return false;
  return ts.findAncestor(site, isFinally) !== undefined || isUnconditional(site, acquired);
}

/** A callback that opens a page may stand in the function that closes the browser, so the functions around it count. */
function isSwept({ problem: { engine, graph, origin } }: Solution): boolean {
  const { sweepers } = origin.protocol.terms;
  if (sweepers.length === 0) return false;
  let outermost: ts.Node = graph.unit;
  for (let outer = outermost; !ts.isSourceFile(outer); outer = outer.parent) if (isUnit(outer)) outermost = outer;
  return calledNames(sweepers)
    .flatMap((name) => callsByName(graph.unit.getSourceFile()).get(name) ?? [])
    .some((call) => contains(outermost, call) && engine.callees.matches(call, sweepers));
}

const callsByName = memoize((file: ts.SourceFile) => {
  const calls = new Map<string | undefined, Call[]>();
  walkCode(file, (node) => {
    if (isCall(node)) record(calls, lastNameOf(calleeOf(node)), node);
  });
  return calls;
});

const firstAwaitEnd = memoize((unit: Unit): number => {
  let end = Infinity;
  walkOwnCode(unit, (node) => {
    if (ts.isAwaitExpression(node)) end = Math.min(end, node.end);
    return true;
  });
  return end;
});
