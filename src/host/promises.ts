/** The shape of promise chains. It goes by the names `then`, `catch` and `finally`, so that lowering needs no types. */
import ts from "typescript";
import { mentionsWithin } from "./mentions.js";
import { type FunctionLiteral, type Unit, enclosingFunction, isFunctionLiteral, unwrap, wrapped } from "./syntax.js";
import { walkOwnCode } from "./walk.js";

/** One `then`, `catch` or `finally`. */
export interface ChainLink {
  readonly call: ts.CallExpression;
  readonly promise: ts.Expression;
  readonly onFulfilled?: ts.Expression | undefined;
  readonly onRejected?: ts.Expression | undefined;
  readonly onFinally?: ts.Expression | undefined;
}

export function chainLinkAt(call: ts.Node): ChainLink | undefined {
  if (!ts.isCallExpression(call) || !ts.isPropertyAccessExpression(call.expression)) return undefined;
  const { expression: promise, name } = call.expression;
  const [first, second, third] = call.arguments;
  if (!first || third || call.questionDotToken || call.arguments.some(ts.isSpreadElement)) return undefined;
  if (name.text === "then") return { call, promise, onFulfilled: handler(first), onRejected: handler(second) };
  if (second) return undefined;
  if (name.text === "catch") return { call, promise, onRejected: handler(first) };
  return name.text === "finally" ? { call, promise, onFinally: handler(first) } : undefined;
}

function handler(argument: ts.Expression | undefined): ts.Expression | undefined {
  const value = argument && unwrap(argument);
  const isAbsent =
    value?.kind === ts.SyntaxKind.NullKeyword || (value && ts.isIdentifier(value) && value.text === "undefined");
  return isAbsent ? undefined : value;
}

/** Whether `node` is a chain's callback that is lowered in place, and so has no graph of its own. */
export function isInlined(node: ts.Node): node is FunctionLiteral {
  if (!isFunctionLiteral(node) || !chainLinkAt(wrapped(node).parent)) return false;
  // A function expression has a `this` and a name of its own.
  return ts.isArrowFunction(node) || (!node.asteriskToken && !node.name && mentionsWithin("this", node).length === 0);
}

/** The unit in whose graph `node` is: the function around it, unless that is an inlined callback of a chain. */
export function graphOwner(node: ts.Node): Unit {
  let unit = enclosingFunction(node);
  while (isInlined(unit)) unit = enclosingFunction(unit);
  return unit;
}

/** Visits the code that is in the graph of `unit`. */
export function walkGraphCode(unit: Unit, visit: (node: ts.Node) => void): void {
  const pending: ts.Node[] = [unit];
  for (const root of pending) {
    walkOwnCode(root, (node) => {
      if (node !== root && isInlined(node)) pending.push(node);
      else if (node !== root) visit(node);
      return true;
    });
  }
}

/** Whether the value of `expression` is unused, because it is a statement or the body of a `.finally()` callback. */
export function isThrownAway(expression: ts.Node): boolean {
  const { parent } = wrapped(expression);
  return (
    ts.isExpressionStatement(parent) || (ts.isArrowFunction(parent) && chainLinkAt(parent.parent)?.onFinally === parent)
  );
}
