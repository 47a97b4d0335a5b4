/** What one mention of a variable does to its value, in the few terms that decide whether an edit is safe. */
import ts from "typescript";
import type { Engine } from "../../src/analysis/engine.js";
import { summaryOf } from "../../src/analysis/summaries.js";
import { effectOfPassing } from "../../src/classify/argument-effects.js";
import { type Effect, isGone } from "../../src/classify/effects.js";
import type { Kind } from "../../src/classify/kinds.js";
import { effectOfAccess, effectOfCalling, effectOfMethod } from "../../src/classify/member-effects.js";
import { type Call, callTaking, isAccess, memberOf, nameOf, wrapped } from "../../src/classify/syntax.js";

/** `escapes` covers all that may outlast the mention, and all that is not understood. */
export type Use = { readonly how: "lent" | "escapes" } | { readonly how: "consumed"; readonly call: Call };

const LENT: Use = { how: "lent" };
const ESCAPES: Use = { how: "escapes" };

const COMPARISONS = new Set([
  ts.SyntaxKind.EqualsEqualsToken,
  ts.SyntaxKind.EqualsEqualsEqualsToken,
  ts.SyntaxKind.ExclamationEqualsToken,
  ts.SyntaxKind.ExclamationEqualsEqualsToken,
  ts.SyntaxKind.InstanceOfKeyword,
]);

export function useAt(engine: Engine, kind: Kind, mention: ts.Node): Use {
  const { classifier } = engine;
  const value = wrapped(mention);
  const { parent } = value;
  const through = (call: Call, effect: Effect): Use => useInCall(engine, kind, call, effect);

  if (isAccess(parent) && parent.expression === value) {
    const member = memberOf(parent);
    const call = callOf(parent);
    if (call) return through(call, effectOfMethod(classifier, kind, member, call));
    return effectOfAccess(classifier, kind, member, parent).fate === "kept" ? LENT : ESCAPES;
  }
  const called = callOf(value);
  if (called) return through(called, effectOfCalling(kind, called));

  const isOption = ts.isShorthandPropertyAssignment(parent) || ts.isPropertyAssignment(parent);
  const argument = isOption ? wrapped(parent.parent) : value;
  const call = callTaking(argument);
  if (!call) return isOnlyLookedAt(value) ? LENT : ESCAPES;
  const index = call.arguments?.indexOf(argument as ts.Expression) ?? -1;
  const inside = isOption ? [nameOf(parent) ?? ""] : [];
  return through(call, effectOfPassing(classifier, kind, { call, index, inside }));
}

function callOf(callee: ts.Node): ts.CallExpression | undefined {
  const outer = wrapped(callee);
  return ts.isCallExpression(outer.parent) && outer.parent.expression === outer ? outer.parent : undefined;
}

function useInCall(engine: Engine, kind: Kind, call: Call, effect: Effect): Use {
  let outcomes;
  if ("body" in effect) {
    const { body: unit, input, path } = effect;
    const { returns, throws } = summaryOf(engine, { unit, input, path, kind, isConsumed: false });
    if (returns.some(({ field }) => field)) return ESCAPES;
    outcomes = [...returns, ...throws];
  } else {
    outcomes = [effect];
  }
  if (outcomes.some(({ fate }) => fate !== "kept" && !isGone(fate))) return ESCAPES;
  if (outcomes.some(({ fate }) => isGone(fate))) return { how: "consumed", call };
  const results = outcomes.flatMap(({ result }) => (result ? [result] : []));
  if (results.length === 0) return LENT;
  return results.every((path) => path.length === 0) ? useAt(engine, kind, call) : ESCAPES;
}

function isOnlyLookedAt(value: ts.Node): boolean {
  const { parent } = value;
  if (ts.isConditionalExpression(parent)) return parent.condition === value;
  if (ts.isBinaryExpression(parent)) {
    const operator = parent.operatorToken.kind;
    if (operator === ts.SyntaxKind.AmpersandAmpersandToken && parent.left === value) return true;
    const isLogical = operator === ts.SyntaxKind.AmpersandAmpersandToken || operator === ts.SyntaxKind.BarBarToken;
    return isLogical ? isOnlyLookedAt(wrapped(parent)) : COMPARISONS.has(operator);
  }
  if (ts.isPrefixUnaryExpression(parent)) return parent.operator === ts.SyntaxKind.ExclamationToken;
  if (ts.isTemplateSpan(parent)) return !ts.isTaggedTemplateExpression(parent.parent.parent);
  return ts.isIfStatement(parent) || ts.isExpressionStatement(parent) || ts.isTypeOfExpression(parent);
}
