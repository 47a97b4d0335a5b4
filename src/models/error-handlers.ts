/** Whether a callback that is given an error handles it, or only converts it to another. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { errorDecorators, harmlessFunctions } from "../contracts/exceptions.js";
import { isIgnored } from "../host/awaits.js";
import { implementationOf } from "../host/callees.js";
import { constantOf } from "../host/constants.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  calleeOf,
  contains,
  enclosingFunction,
  isAssignment,
  isCall,
  receiverOf,
  rootOf,
} from "../host/syntax.js";
import { isPrimitive, nonNullable } from "../host/types.js";
import { returnedExpressionsOf, someNode } from "../host/walk.js";
import type { Context } from "../protocols/context.js";
import { FALSE_UNTIL_SHOWN } from "../query/facts.js";
import { query } from "../query/table.js";
import { isArithmetic } from "./guards.js";
import { isLogFunction, isLogging } from "./harmless-calls.js";

/** Whether `handler` logs the error, records it or answers a request. One that returns nothing is assumed to. */
export function seesError(context: Context, handler: ts.Expression): boolean {
  const { callees, scopes, types } = context;
  if (returnsNothing(context, types.exactAt(handler))) return true;
  const value = scopes.definitionOf(handler);
  if (isLogFunction(isCall(value) ? calleeOf(value) : value)) return true;
  // `mapErr(reportAs("upload"))`
  const factory = isCall(value) ? callees.bodyOf(value) : undefined;
  const handlers = factory ? returnedExpressionsOf(factory) : [handler];
  return handlers.some((each) => {
    const code = functionBehind(context, each);
    return code !== undefined && actsOnError(context, code);
  });
}

export function returnsNothing({ types }: Context, callback: ts.Type, flags = ts.TypeFlags.VoidLike): boolean {
  const results = types.resultsOf(nonNullable(callback)).flatMap(tsutils.unionConstituents);
  return results.length > 0 && results.every((part) => tsutils.isTypeFlagSet(types.unwrapPromise(part), flags));
}

/** The code of a callback that is written in place, named, or a member such as `this.report`. */
export function functionBehind({ callees, scopes, types }: Context, callback: ts.Expression): FunctionNode | undefined {
  const code = callees.functionAt(scopes.originalOf(callback));
  if (code) return code;
  const declaration = types.callDeclarationOf(types.of(callback));
  return declaration && implementationOf(declaration);
}

const actsOnError = query((context: Context, handler: FunctionNode): boolean => {
  const acts = (node: ts.Node): boolean =>
    isCall(node) ? isAction(context, handler, node) : isAssignment(node) && recordsError(context, handler, node);
  return someNode(handler.body, acts, { ownCode: true });
}, FALSE_UNTIL_SHOWN);

/** `lastError = error` and `hasFailed = true` record it. `failures += 1` only counts it. */
function recordsError(context: Context, handler: FunctionNode, assignment: ts.BinaryExpression): boolean {
  const { left, right } = assignment;
  if (!isOutside(context, handler, left)) return false;
  if (!isPrimitive(context.types.of(left)) || (!isArithmetic(assignment) && constantOf(context, right))) return true;
  return handler.parameters.some((error) => context.scopes.mentionsOf(error).some((own) => contains(assignment, own)));
}

function isAction(context: Context, handler: FunctionNode, call: Call): boolean {
  const { callees } = context;
  if (ts.isNewExpression(call)) return false;
  if (isLogging(call) || mayAnswer(context, call)) return true;
  const receiver = receiverOf(call);
  if (callees.hasRole(call, "append", "insert")) return receiver !== undefined && isOutside(context, handler, receiver);
  const body = callees.bodyOf(call);
  if (body) return actsOnError(context, body);
  // A function with no body whose result is unused is called for its side effect, unless it only adds to the error.
  if (callees.matches(call, harmlessFunctions) || callees.matches(call, errorDecorators)) return false;
  const isForEffect = isIgnored(call) || tsutils.isIntrinsicVoidType(callees.resultTypeOf(call));
  return isForEffect && (!receiver || isOutside(context, handler, receiver));
}

/** Whether `call` is made on, or is given, something that can be used only once, as a response can. */
export function mayAnswer({ tracked, types }: Context, call: Call): boolean {
  return [receiverOf(call), ...argumentsOf(call)].some(
    (operand) => operand && tracked.protocolOf(types.of(operand))?.usage === "atMostOnce",
  );
}

/** Whether `expression` starts at a variable, or a `this`, that outlives `handler`. */
function isOutside({ scopes }: Context, handler: FunctionNode, expression: ts.Expression): boolean {
  const binding = scopes.bindingOf(rootOf(expression));
  return binding === undefined || enclosingFunction(binding) !== handler;
}
