/** Where the result of a call goes, and what it is when it gets there. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { entries } from "../contracts/long-lived.js";
import { awaitOf, unwrapAwait } from "./awaits.js";
import { callOf } from "./mentions.js";
import type { Project } from "./project.js";
import { type ChainLink, chainLinkAt, isInlined } from "./promises.js";
import type { Binding } from "./scope.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  conditionOf,
  isAssignment,
  isHole,
  nameOfCallee,
  parametersOf,
  textOfName,
  unwrap,
  wrapped,
} from "./syntax.js";
import { isPrimitive, nonNullable } from "./types.js";
import { returnedExpressionsOf } from "./walk.js";

/** A variable that is given a call's result, or the part of it at `path`. */
interface Destination {
  readonly name: ts.Identifier;
  readonly path: readonly string[];
}

/** The variables that are given the value of `expression`, awaited or not. It needs no checker. */
export function destinationsOf(expression: ts.Node): Destination[] {
  const value = outermostOf(expression);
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

/** These expressions, and the mentions of each variable that is given the value of one of them. */
export function copiesOf({ scopes }: Project, expressions: readonly ts.Node[]): ts.Node[] {
  const [found, variables] = [new Set(expressions), new Set<Binding>()];
  for (const expression of found) {
    const [destination] = destinationsOf(expression);
    const binding = destination?.path.length === 0 ? scopes.bindingOf(destination.name) : undefined;
    if (binding && variables.size < variables.add(binding).size)
      for (const mention of scopes.mentionsOf(binding)) found.add(mention);
  }
  return [...found];
}

/** The largest expression that may have the value of `expression`, as `wanted ? await open() : undefined` may. */
export function outermostOf(expression: ts.Node): ts.Node {
  const outer = wrapped(expression);
  const { parent } = outer;
  const link = linkAfter(outer);
  const waiting = awaitOf(expression);
  if (waiting) return outermostOf(waiting);
  if (link && !link.onFulfilled) return outermostOf(link.call);
  const isArm = conditionOf(parent) !== undefined && conditionOf(parent) !== outer && !isAssignment(parent);
  return isArm && ts.isExpression(parent) ? outermostOf(parent) : outer;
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

/** The type of what a call gives, once it is awaited, less `null` and `undefined`. */
export function valueTypeOf({ callees, types }: Project, call: Call): ts.Type {
  const result = nonNullable(callees.resultTypeOf(call));
  return nonNullable(types.unwrapPromise(result));
}

/** Whether the callee is declared to give a bare type parameter, or a promise of one. */
export function hasOpenResult({ callees, types }: Project, call: Call): boolean {
  const declared = callees.declaredResultOf(call);
  const parts = declared ? tsutils.unionConstituents(types.unwrapPromise(declared)) : [];
  return parts.some((part) => tsutils.isTypeFlagSet(part, ts.TypeFlags.Instantiable));
}

export function givesPromise({ callees, types }: Project, call: Call): boolean {
  return types.promisedBy(nonNullable(callees.resultTypeOf(call))) !== undefined;
}

/** The expressions that make the value of `expression`, looking through constants and the bodies of factories. */
export function makersOf({ callees, scopes }: Project, expression: ts.Expression): ts.Expression[] {
  const found = new Set([expression]);
  const makers: ts.Expression[] = [];
  for (const own of found) {
    const body = ts.isCallExpression(own) ? callees.bodyOf(own) : undefined;
    const sources = (body && !body.asteriskToken ? returnedExpressionsOf(body) : [scopes.definitionOf(own)]).flatMap(
      alternativesOf,
    );
    if (sources[0] === own) makers.push(own);
    for (const source of sources) found.add(source);
  }
  return makers;
}

/** The `new` expressions whose value a function may return. */
export function constructionsReturnedBy({ scopes }: Project, code: FunctionNode): ts.NewExpression[] {
  return returnedExpressionsOf(code)
    .flatMap(alternativesOf)
    .map((result) => scopes.definitionOf(result))
    .filter(ts.isNewExpression);
}

/** Whether `expression` is `[]`, or a `new Map()` or the like with no argument. */
export function isEmptyCollection(expression: ts.Expression | undefined): boolean {
  const value = expression && unwrap(expression);
  if (value && ts.isArrayLiteralExpression(value)) return value.elements.length === 0;
  const isBare = value !== undefined && ts.isNewExpression(value) && argumentsOf(value).length === 0;
  return isBare && entries.collections.test(nameOfCallee(value));
}

/** For each use of `resolve` in the executor of a `new Promise`, the call of it. One that passes it on has none. */
export function resolveCallsIn({ scopes }: Project, executor: FunctionNode | undefined): (Call | undefined)[] {
  const [resolve] = executor ? parametersOf(executor) : [];
  return resolve ? scopes.usesOf(resolve).map(callOf) : [];
}

/** Whether `type`, or a member of that union, has a method of this name that needs no argument. */
export function hasPlainMethod({ types }: Project, type: ts.Type, name: string): boolean {
  return tsutils.unionConstituents(type).some((part) => {
    const member = types.typeOfMember(part, name);
    return member !== undefined && types.signaturesOf(nonNullable(member)).some(needsNothing);
  });
}

export function needsNothing({ parameters }: ts.Signature): boolean {
  return parameters.every(
    ({ valueDeclaration: parameter }) =>
      !parameter ||
      !ts.isParameter(parameter) ||
      (parameter.dotDotDotToken ?? parameter.questionToken ?? parameter.initializer) !== undefined,
  );
}

/** `onChange(listener, this, disposables)` adds its result to the optional list, whose owner then releases it. */
export function isGivenListForResult({ callees, types }: Project, call: Call): boolean {
  const [signature] = callees.signaturesOf(call);
  const given = signature?.parameters.slice(0, argumentsOf(call).length) ?? [];
  return given.some((parameter) => {
    const declaration = parameter.valueDeclaration;
    if (!signature || !declaration || !ts.isParameter(declaration) || !declaration.questionToken) return false;
    const type = nonNullable(types.ofSymbol(parameter));
    const [element] = types.isList(type) ? types.argumentsOf(type) : [];
    return element !== undefined && !isPrimitive(element) && element === types.resultOf(signature);
  });
}
