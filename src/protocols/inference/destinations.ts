/** Where the result of a call goes, and what it is when it gets there. */
import ts from "typescript";
import { conditionOf } from "../../host/conditions.js";
import type { Project } from "../../host/project.js";
import { type ChainLink, chainLinkAt, isInlined } from "../../host/promises.js";
import { type Call, isAssignment, isHole, textOfName, unwrapAwait, wrapped } from "../../host/syntax.js";
import { nonNullable } from "../../host/types.js";
import type { Path } from "../../ir/paths.js";

/** A variable that is given a call's result, or the part of it at `path`. */
export interface Destination {
  readonly name: ts.Identifier;
  readonly path: Path;
}

/** The variables that are given the result of `call`, awaited or not. It needs no checker. */
export function destinationsOf(call: Call): Destination[] {
  const value = outermostOf(call);
  const { parent } = value;
  const handler = linkAfter(value)?.onFulfilled;
  const parameter = handler && isInlined(handler) ? handler.parameters[0] : undefined;
  const target = ts.isVariableDeclaration(parent) ? parent.name : isAssignment(parent) ? parent.left : parameter?.name;
  if (!target || target === value) return [];
  if (ts.isIdentifier(target)) return [{ name: target, path: [] }];
  if (!ts.isObjectBindingPattern(target) && !ts.isArrayBindingPattern(target)) return [];
  return [...target.elements].flatMap((element, index) => {
    if (isHole(element) || element.dotDotDotToken || !ts.isIdentifier(element.name)) return [];
    const key = ts.isArrayBindingPattern(target) ? String(index) : textOfName(element.propertyName ?? element.name);
    return key === undefined ? [] : { name: element.name, path: [key] };
  });
}

/** The largest expression that may have the value of `expression`, as `wanted ? await open() : undefined` may. */
export function outermostOf(expression: ts.Node): ts.Node {
  const outer = wrapped(expression);
  const { parent } = outer;
  const link = linkAfter(outer);
  if (link && !link.onFulfilled) return outermostOf(link.call);
  const isArm = conditionOf(parent) !== undefined && conditionOf(parent) !== outer && !isAssignment(parent);
  return ts.isAwaitExpression(parent) || (isArm && ts.isExpression(parent)) ? outermostOf(parent) : outer;
}

function linkAfter(promise: ts.Node): ChainLink | undefined {
  return ts.isPropertyAccessExpression(promise.parent) ? chainLinkAt(promise.parent.parent) : undefined;
}

/** The inverse of `outermostOf`: the expressions that `expression` may take its value from. */
export function alternativesOf(expression: ts.Expression): ts.Expression[] {
  const value = unwrapAwait(expression);
  if (ts.isConditionalExpression(value)) return [value.whenTrue, value.whenFalse].flatMap(alternativesOf);
  if (!ts.isBinaryExpression(value) || !conditionOf(value)) return [value];
  const isGuard = value.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken;
  return (isGuard ? [value.right] : [value.left, value.right]).flatMap(alternativesOf);
}

/** The type of what a call gives, once it is awaited and found to be there. */
export function valueTypeOf({ callees, types }: Project, call: Call): ts.Type {
  const result = nonNullable(callees.resultTypeOf(call));
  return nonNullable(types.promisedBy(result) ?? result);
}

export function givesPromise({ callees, types }: Project, call: Call): boolean {
  return types.promisedBy(nonNullable(callees.resultTypeOf(call))) !== undefined;
}
