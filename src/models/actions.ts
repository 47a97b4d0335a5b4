/** What running a callback does, as far as other code can tell. */
import type ts from "typescript";
import { listeners } from "../contracts/names.js";
import type { Project } from "../host/project.js";
import { calleeOf, isAssignment, isCall, isIncrement, nameOfCallee, receiverOf } from "../host/syntax.js";
import type { Context } from "../protocols/context.js";
import { functionBehind } from "./error-handlers.js";
import { hasEffect, isLogFunction } from "./harmless-calls.js";

/** A function that is called and has no body to read, or the target of an assignment. */
export interface Act {
  readonly kind: "call" | "write";
  readonly subject: ts.Expression;
}

/** The effects of `callback` and of the functions that it calls, logs aside. */
export function actsOf(context: Context, callback: ts.Expression, seen = new Set<ts.Node>()): Act[] {
  const subject = unbound(context, callback);
  const code = functionBehind(context, subject);
  if (!code) return isLogFunction(subject) ? [] : [{ kind: "call", subject: isCall(subject) ? callback : subject }];
  if (seen.size === seen.add(code).size) return [];
  return context.graphOf(code).nodes.flatMap((node): Act[] => {
    const { operation } = node;
    if (!("site" in operation) || !hasEffect(context, node)) return [];
    if (operation.kind === "invoke") return actsOf(context, operation.callback ?? calleeOf(operation.site), seen);
    const { site } = operation;
    return [{ kind: "write", subject: isAssignment(site) ? site.left : isIncrement(site) ? site.operand : callback }];
  });
}

/** The function that `callback` is a constant for, or is bound from: `this.poll`, for `this.poll.bind(this)`. */
export function unbound({ scopes }: Project, callback: ts.Expression): ts.Expression {
  const value = scopes.definitionOf(callback);
  return isCall(value) && nameOfCallee(value) === listeners.binding ? (receiverOf(value) ?? value) : value;
}
