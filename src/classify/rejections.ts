/** The promises that are seen never to reject. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { implementationOf } from "./callees.js";
import type { Classifier } from "./classifier.js";
import {
  type FunctionNode,
  argumentsOf,
  calleeOf,
  isFunctionLiteral,
  lastNameOf,
  someNode,
  unwrap,
  unwrapAwait,
} from "./syntax.js";

export function cannotReject(classifier: Classifier, promise: ts.Expression): boolean {
  const call = unwrap(promise);
  if (!ts.isCallExpression(call)) return isPause(classifier, call);
  const callee = calleeOf(call);
  const [handler] = call.arguments;
  if (lastNameOf(callee) === "catch") return handler !== undefined && swallows(classifier, handler);
  if (lastNameOf(callee) === "allSettled") return true;
  const helper = functionAt(classifier, callee);
  return helper !== undefined && isPause(classifier, soleExpressionOf(helper));
}

/** `new Promise((resolve) => setTimeout(resolve, delay))` */
function isPause({ callees }: Classifier, promise: ts.Expression | undefined): boolean {
  if (!promise || !ts.isNewExpression(promise)) return false;
  const [executor] = argumentsOf(promise);
  if (!executor || !isFunctionLiteral(executor) || executor.parameters.length !== 1) return false;
  const timer = soleExpressionOf(executor);
  if (!timer || !ts.isCallExpression(timer)) return false;
  return callees.plays(promise, "runAtOnce") && callees.plays(timer, "runOnTimer");
}

/** Whether a rejection handler neither throws nor returns another promise. */
function swallows(classifier: Classifier, handler: ts.Expression): boolean {
  const { checker, holdings } = classifier;
  const code = functionAt(classifier, handler);
  const result = code && checker.getSignatureFromDeclaration(code)?.getReturnType();
  if (!code || !result || someNode(code, ts.isThrowStatement, { ownCode: true })) return false;
  const mayFail = (type: ts.Type): boolean =>
    tsutils.isTypeFlagSet(type, ts.TypeFlags.Never | ts.TypeFlags.Any) || holdings.promisedType(type) !== undefined;
  return !tsutils.unionConstituents(result).some(mayFail);
}

function functionAt({ kinds }: Classifier, expression: ts.Expression): FunctionNode | undefined {
  if (isFunctionLiteral(expression)) return expression;
  return ts.isIdentifier(expression) ? kinds.declarationsAt(expression).map(implementationOf).find(Boolean) : undefined;
}

function soleExpressionOf({ body }: FunctionNode): ts.Expression | undefined {
  if (!ts.isBlock(body)) return unwrapAwait(body);
  const [only, other] = body.statements;
  const isExpression = only && !other && (ts.isReturnStatement(only) || ts.isExpressionStatement(only));
  return isExpression && only.expression ? unwrapAwait(only.expression) : undefined;
}
