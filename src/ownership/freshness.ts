/** Whether a function returns a fresh value, which its caller then owns, or a value that other code keeps. */
import ts from "typescript";
import { onlyLends, resultPathOf } from "../protocols/effects.js";
import { isOnlyRead } from "../host/conditions.js";
import { isInlined } from "../host/promises.js";
import { type FunctionNode, contains, isFunctionLiteral, isMention } from "../host/syntax.js";
import { consumesReceiver } from "../host/tags.js";
import { walkOwnCode } from "../host/walk.js";
import { allocationSitesIn, allocationsAt } from "./acquisitions.js";
import { type Engine, FRESH, KEPT, type Provenance, type Returned } from "./engine.js";
import { followToExits } from "./follow.js";
import { followObserved } from "./observed-origins.js";
import { ownedOrigins } from "./owned-origins.js";
import type { Origin } from "./problem.js";
import type { Solution } from "./solution.js";
import { OWNED } from "./state.js";
import { effectsLeadingTo } from "./summary.js";

export function findReturned(engine: Engine, unit: FunctionNode, extent: "owned" | "all"): Returned[] {
  // A method that consumes its receiver leaves nobody to keep what the receiver held.
  const ownsReceiver = consumesReceiver(engine.callees.withOverridden(unit));
  const isAllocated = (site: ts.Node): boolean =>
    allocationsAt(engine, site, "summary").some(({ protocol }) => protocol.usage !== "atLeastOnce");
  if (extent === "owned" && !ownsReceiver && !sourcesOfResult(engine, unit).some(isAllocated)) return [];

  const graph = engine.graphOf(unit);
  const returned = new Map<string, Returned>();
  const follow = (origin: Origin, { isFresh, isKept }: Provenance): Solution => {
    const state = { ...origin.state, status: OWNED };
    const solution = followToExits({ engine, graph, origin: { ...origin, borrowed: undefined, state } });
    for (const { exit, state: last } of solution.events("exit")) {
      const effects = effectsLeadingTo(last);
      const path = resultPathOf(effects);
      const value = onlyLends(effects) ? { path, isFresh, isKept, protocol: origin.protocol } : { path, ...KEPT };
      if (exit === "return" && path) returned.set(returnedKey(value), value);
    }
    return solution;
  };
  const provenanceOfObserved = ({ state }: Origin): Provenance =>
    ownsReceiver && state.holders.some(({ place }) => place.variable.role === "this") ? FRESH : KEPT;
  const owned = ownedOrigins(engine, graph).filter(({ protocol }) => protocol.usage !== "atLeastOnce");
  const solutions = owned.map((origin) => follow(origin, origin.provenance()));
  if (extent === "all" || ownsReceiver)
    followObserved(engine, graph, "sources", solutions, (origin) => follow(origin, provenanceOfObserved(origin)));
  return [...returned].sort(([left], [right]) => (left < right ? -1 : 1)).map(([, value]) => value);
}

export function returnedKey({ path, isFresh, isKept }: Returned): string {
  return JSON.stringify([path, isFresh, isKept]);
}

/**
 * The calls and literals that a function's result may be made of. Asking only about these keeps a question about one
 * call from spreading to all that the callee calls.
 */
function sourcesOfResult({ scopes }: Engine, unit: FunctionNode): ts.Node[] {
  const pending = new Set<ts.Node>(ts.isBlock(unit.body) ? [] : [unit.body]);
  walkOwnCode(unit.body, (node) => {
    if (ts.isReturnStatement(node) && node.expression) pending.add(node.expression);
    return !ts.isExpression(node);
  });
  const sites = allocationSitesIn(unit);
  const sources: ts.Node[] = [];
  for (const expression of pending) {
    walkOwnCode(expression, (node) => {
      if (ts.isExpression(node) && isOnlyRead(node)) return false;
      if (sites.has(node)) sources.push(node);
      const binding = ts.isIdentifier(node) && isMention(node) ? scopes.bindingOf(node) : undefined;
      if (binding && contains(unit, binding)) for (const value of scopes.valuesOf(binding)) pending.add(value);
      if (isInlined(node)) pending.add(node.body);
      return !isFunctionLiteral(node);
    });
  }
  return sources;
}
