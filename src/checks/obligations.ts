/** The terms under which a contract lets an owned value go: for want of intent, with its parent, or by an exception. */
import ts from "typescript";
import { type Noted, type Solution, UNBORN } from "../ownership/solution.js";
import type { ReleaseSite } from "../ownership/state.js";
import { standingOf } from "../protocols/inference/standing.js";
import { calledNames } from "../protocols/terms.js";
import { memoize } from "../support/memo.js";
import { isInFinally } from "../host/handlers.js";
import { outlineOf } from "../host/outline.js";
import { hostOf } from "../host/promises.js";
import { type Unit, contains, isUnit } from "../host/syntax.js";
import { walkOwnCode } from "../host/walk.js";

/** Whether the function must release the value at all. */
export function isOwedHere(solution: Solution): boolean {
  const { origin } = solution.problem;
  const { owedOnIntent = false } = origin.protocol.terms.contract;
  const { site } = origin.state.acquired;
  const isOwed =
    owedOnIntent === false ||
    (owedOnIntent === "orAfterAwait" && firstAwaitEnd(hostOf(site)) <= site.end) ||
    solution.events("release").some(({ by }) => showsIntent(by, site));
  return isOwed && !isSwept(solution);
}

/** Whether the value is lost at `event` on the way from an exception, and its contract allows that. */
export function isExcusedByThrow(solution: Solution, event: Noted): boolean {
  if (solution.problem.origin.protocol.terms.contract.owedOnThrow !== false) return false;
  for (const { edge, after } of solution.pathTo(event)) {
    if (after.state === UNBORN) break;
    if (edge.isThrown || edge.jump?.kind === "throw") return true;
  }
  return false;
}

/** One that is left to a closure may never run. */
function showsIntent({ site, closure, isCertain }: ReleaseSite, acquired: ts.Node): boolean {
  if (closure && !isCertain) return false;
  return isInFinally(site) || standingOf(site, acquired, site) !== undefined;
}

/** A callback that opens a page may stand in the function that closes the browser, so the functions around it count. */
function isSwept({ problem: { engine, graph, origin } }: Solution): boolean {
  const { sweepers } = origin.protocol.terms;
  if (sweepers.length === 0) return false;
  let outermost: ts.Node = graph.unit;
  for (let outer = outermost; !ts.isSourceFile(outer); outer = outer.parent) if (isUnit(outer)) outermost = outer;
  return calledNames(sweepers)
    .flatMap((name) => outlineOf(graph.unit.getSourceFile()).calls.get(name) ?? [])
    .some((call) => contains(outermost, call) && engine.callees.matches(call, sweepers));
}

const firstAwaitEnd = memoize((unit: Unit): number => {
  let end = Infinity;
  walkOwnCode(unit, (node) => {
    if (ts.isAwaitExpression(node)) end = Math.min(end, node.end);
    return true;
  });
  return end;
});
