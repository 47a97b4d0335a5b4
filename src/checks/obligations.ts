/** Decides when an owned value may be dropped: if no release is written, or if its parent ends it. */
import ts from "typescript";
import { outlineOf } from "../host/mentions.js";
import { contains, isUnit } from "../host/syntax.js";
import { callsAny } from "../host/walk.js";
import { intentsOf } from "../infer/intent.js";
import { firstSuspensionIn } from "../ir/suspension.js";
import { isLogging } from "../models/harmless-calls.js";
import type { ValueProblem } from "../ownership/problem.js";
import type { Solution } from "../ownership/solution.js";
import { calledNames, releasesOf } from "../protocols/compiled-contract.js";
import { isShownByIntent } from "../protocols/protocol.js";

/**
 * Whether the function must release the value: `always`, by `intent` only, because its own code shows a release, or
 * only `onFailure`, because it otherwise hands the value over.
 */
export function obligationOf(solution: Solution): "always" | "intent" | "onFailure" | undefined {
  const { problem } = solution;
  const { node, protocol } = problem.origin;
  const { owedOnIntent = false } = protocol.compiled.contract;
  if (endsWithScope(solution)) return undefined;
  if (owedOnIntent === "orAfterAwait" && (firstSuspensionIn(problem.graph)?.index ?? Infinity) < node.index)
    return "always";
  // A path or an address that goes into a text, a log or a new object cannot be followed, and may go anywhere.
  const isRead = solution
    .events("reach")
    .some(({ node: { operation } }) =>
      operation.kind === "invoke"
        ? ts.isNewExpression(operation.site) || isLogging(operation.site)
        : operation.kind === "use",
    );
  const isPassedOn = solution.settlements().length + solution.events("escape").length > 0;
  if (owedOnIntent === "orIfNeverPassedOn" && !isPassedOn && !isRead && !hasAnyRelease(problem)) return "always";
  if (owedOnIntent === "untilHandedOver" && isPassedOn) return "onFailure";
  if (owedOnIntent)
    return solution.events("release").length > 0 && intentsOf(problem).length > 0 ? "intent" : undefined;
  return isShownByIntent(protocol) ? "intent" : "always";
}

/** Whether the function, or the helper that gives it the value, has a release. It may be of this value by another name. */
function hasAnyRelease({
  engine,
  graph,
  origin: {
    node: { operation },
    protocol,
  },
}: ValueProblem): boolean {
  const helper = operation.kind === "invoke" ? engine.callees.bodyOf(operation.site) : undefined;
  return [graph.unit, helper].some((code) => code && callsAny(code, new Set(releasesOf(protocol.compiled))));
}

/** Whether this or an enclosing function makes a `sweptBy` call, as closing a browser ends all of its pages. */
function endsWithScope({ problem: { engine, graph, origin } }: Solution): boolean {
  const { scopeEnders } = origin.protocol.compiled;
  if (scopeEnders.length === 0) return false;
  let outermost: ts.Node = graph.unit;
  for (let outer = outermost; !ts.isSourceFile(outer); outer = outer.parent) if (isUnit(outer)) outermost = outer;
  return calledNames(scopeEnders)
    .flatMap((name) => outlineOf(graph.unit.getSourceFile()).calls.get(name) ?? [])
    .some((call) => contains(outermost, call) && engine.callees.matches(call, scopeEnders));
}
