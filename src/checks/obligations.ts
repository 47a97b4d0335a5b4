/** Decides when an owned value may be dropped: if no release is written, or if its parent ends it. */
import ts from "typescript";
import { outlineOf } from "../host/mentions.js";
import { contains, isUnit } from "../host/syntax.js";
import { intentsOf } from "../infer/intent.js";
import { firstSuspensionIn } from "../ir/suspension.js";
import type { Solution } from "../ownership/solution.js";
import { calledNames } from "../protocols/compiled-contract.js";
import { isShownByIntent } from "../protocols/protocol.js";

/** Whether the function must release the value: `always`, or by `intent` only, because its own code shows a release. */
export function obligationOf(solution: Solution): "always" | "intent" | undefined {
  const { problem } = solution;
  const { node, protocol } = problem.origin;
  const { owedOnIntent = false } = protocol.compiled.contract;
  if (endsWithScope(solution)) return undefined;
  if (owedOnIntent === "orAfterAwait" && (firstSuspensionIn(problem.graph)?.index ?? Infinity) < node.index)
    return "always";
  if (owedOnIntent)
    return solution.events("release").length > 0 && intentsOf(problem).length > 0 ? "intent" : undefined;
  return isShownByIntent(protocol) ? "intent" : "always";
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
