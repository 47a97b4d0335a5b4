/** What one mention of a variable does to its value, in the few terms that decide whether an edit is safe. */
import ts from "typescript";
import { effectsOfPassing } from "../../models/arguments.js";
import { effectsOfAccess, effectsOfCalling, effectsOfMethod } from "../../models/members.js";
import type { Engine } from "../../ownership/engine.js";
import { outcomesOf } from "../../ownership/summary.js";
import { type Effects, effectOfKind, has, onlyLends, resultPathOf } from "../../protocols/effects.js";
import type { Protocol } from "../../protocols/protocol.js";
import { callOf } from "../../typescript/mentions.js";
import { type Call, callTaking, isAccess, memberOf, nameOf, wrapped } from "../../typescript/syntax.js";

/** `escapes` covers all that may outlast the mention, and all that is not understood. */
export type Handling = { readonly how: "lent" | "escapes" } | { readonly how: "consumed"; readonly call: Call };

const LENT: Handling = { how: "lent" };
const ESCAPES: Handling = { how: "escapes" };

const COMPARISONS = new Set([
  ts.SyntaxKind.EqualsEqualsToken,
  ts.SyntaxKind.EqualsEqualsEqualsToken,
  ts.SyntaxKind.ExclamationEqualsToken,
  ts.SyntaxKind.ExclamationEqualsEqualsToken,
  ts.SyntaxKind.InstanceOfKeyword,
]);

export function useAt(engine: Engine, protocol: Protocol, mention: ts.Node): Handling {
  const value = wrapped(mention);
  const { parent } = value;
  const through = (call: Call, effects: Effects): Handling => useInCall(engine, protocol, call, effects);

  if (isAccess(parent) && parent.expression === value) {
    const member = memberOf(parent);
    const call = callOf(parent);
    if (call) return through(call, effectsOfMethod(engine, protocol, member, call));
    return onlyLends(effectsOfAccess(engine, protocol, member, parent)) ? LENT : ESCAPES;
  }
  const called = callOf(value);
  if (called) return through(called, effectsOfCalling(protocol, called));

  const isOption = ts.isShorthandPropertyAssignment(parent) || ts.isPropertyAssignment(parent);
  const argument = isOption ? wrapped(parent.parent) : value;
  const call = callTaking(argument);
  if (!call) return isOnlyLookedAt(value) ? LENT : ESCAPES;
  const index = call.arguments?.indexOf(argument as ts.Expression) ?? -1;
  const inside = isOption ? [nameOf(parent) ?? ""] : [];
  return through(call, effectsOfPassing(engine, protocol, { call, index, inside }));
}

function useInCall(engine: Engine, protocol: Protocol, call: Call, effects: Effects): Handling {
  const callee = effectOfKind(effects, "call");
  const outcomes = callee ? outcomesOf(engine.summaryOf({ ...callee, unit: callee.body, protocol })) : [effects];
  const isKept = (outcome: Effects): boolean => effectOfKind(outcome, "alias")?.into === "instance";
  if (outcomes.some((outcome) => isKept(outcome) || (!onlyLends(outcome) && !has(outcome, "release")))) return ESCAPES;
  if (outcomes.some((outcome) => has(outcome, "release"))) return { how: "consumed", call };
  const results = outcomes.map(resultPathOf).filter((path) => path !== undefined);
  if (results.length === 0) return LENT;
  return results.every((path) => path.length === 0) ? useAt(engine, protocol, call) : ESCAPES;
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
