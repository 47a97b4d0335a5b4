/** Marks an ignored Result as ignored on purpose. */
import ts from "typescript";
import type { Leak } from "../../checks/findings.js";
import { unwrapAwait } from "../../host/awaits.js";
import { isAssignment, isCall, wrapped } from "../../host/syntax.js";
import type { Engine } from "../../ownership/engine.js";
import { taggedAt } from "../../protocols/protocol.js";
import { prefixed } from "./layout.js";
import type { Suggestion } from "./suggestion.js";

export function discardWithVoid(engine: Engine, drop: Leak): Suggestion | undefined {
  const { site, protocol, loss } = drop;
  if (protocol.usage !== "atLeastOnce" || !ts.isExpression(site)) return undefined;
  if (loss.how !== "discarded" && loss.how !== "ignored") return undefined;

  // A bare `err(…)` lacks its `return`, and `void` would only hide that.
  const source = unwrapAwait(site);
  const { succeed, fail } = protocol.compiled;
  const isConstructed = ts.isNewExpression(source) && !taggedAt(protocol);
  if (isConstructed || (isCall(source) && engine.callees.matches(source, [...succeed, ...fail]))) return undefined;

  let whole = wrapped(site);
  while (ts.isAwaitExpression(whole.parent)) whole = wrapped(whole.parent);
  if (!ts.isExpression(whole) || !(loss.how === "ignored" ? isUntypedResult(whole) : isStatement(whole)))
    return undefined;
  return { messageId: "discardWithVoid", edits: prefixed(whole, "void") };
}

/** Whether `expression` is a statement, or the end of one, as in `isReady && save()`. */
function isStatement(expression: ts.Node): boolean {
  const { parent } = expression;
  const isLast =
    (ts.isBinaryExpression(parent) && parent.right === expression && !isAssignment(parent)) ||
    (ts.isConditionalExpression(parent) && parent.condition !== expression);
  return isLast ? isStatement(wrapped(parent)) : ts.isExpressionStatement(parent);
}

/** Whether `expression` is the body of an arrow whose type may change with it. */
function isUntypedResult({ parent }: ts.Node): boolean {
  return ts.isArrowFunction(parent) && !parent.type;
}
