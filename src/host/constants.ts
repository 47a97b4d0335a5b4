/** What is known of a value without running the code, and the checks that branches make on it. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Project } from "./project.js";
import type { Binding } from "./scope.js";
import { isCall, isConstant, unwrap } from "./syntax.js";
import { constraintOf } from "./types.js";

/** Stand-ins for a value of which only the truthiness is known. */
export const TRUTHY = Symbol("truthy");
export const FALSY = Symbol("falsy");

export type Constant = string | number | boolean | null | undefined | typeof TRUTHY | typeof FALSY;

/** Boxed, since `undefined` is a constant too. */
export interface Known {
  readonly value: Constant;
}

export type Check =
  | { readonly kind: "truthy" | "nullish" }
  | { readonly kind: "equals"; readonly value: Constant }
  | { readonly kind: "below"; readonly bound: number; readonly orEqual: boolean };

export function passes(value: Constant, check: Check): boolean {
  switch (check.kind) {
    case "truthy":
      return value !== FALSY && Boolean(value);
    case "nullish":
      return value === null || value === undefined;
    case "equals":
      return value === check.value;
    case "below": {
      const number = value === FALSY ? 0 : (value ?? 0);
      return typeof number === "number" && (number < check.bound || (check.orEqual && number === check.bound));
    }
  }
}

/** What the outcome of a check says about the truthiness of a value that is a boolean or an object, if anything. */
export function truthinessFrom(check: Check, outcome: boolean): boolean | undefined {
  if (check.kind === "truthy") return outcome;
  if (check.kind === "equals" && typeof check.value === "boolean") return outcome === check.value;
  if (!outcome) return undefined;
  // Neither a count nor a descriptor is negative.
  if (check.kind === "below") return passes(1, check) ? undefined : false;
  return check.kind === "equals" && passes(check.value, { kind: "truthy" });
}

/** The value of a literal, of an enum member, or of a constant that is declared with a string or a number. */
export function constantOf(project: Project, expression: ts.Expression): Known | undefined {
  const node = unwrap(expression);
  if (node.kind === ts.SyntaxKind.TrueKeyword) return { value: true };
  if (node.kind === ts.SyntaxKind.FalseKeyword) return { value: false };
  if (node.kind === ts.SyntaxKind.NullKeyword) return { value: null };
  if (ts.isStringLiteralLike(node)) return { value: node.text };
  if (ts.isNumericLiteral(node)) return { value: Number(node.text) };
  if (ts.isIdentifier(node) && node.text === "undefined")
    return project.scopes.bindingOf(node) ? undefined : { value: undefined };
  if (ts.isVoidExpression(node)) return ts.isNumericLiteral(node.expression) ? { value: undefined } : undefined;
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken)
    return ts.isNumericLiteral(node.operand) ? { value: -Number(node.operand.text) } : undefined;
  const name = ts.isPropertyAccessExpression(node) ? node.expression : node;
  const binding = project.scopes.bindingOf(name);
  const value = binding && mayHoldLiteral(binding) ? valueNamedBy(project, node) : undefined;
  return value === undefined ? undefined : { value };
}

/** The value of a property in an object literal, if that is a constant. */
export function constantOfProperty(project: Project, property: ts.ObjectLiteralElementLike): Known | undefined {
  return ts.isPropertyAssignment(property) ? constantOf(project, property.initializer) : undefined;
}

export function isKnownNullish(known: Known | undefined): boolean {
  return known !== undefined && passes(known.value, { kind: "nullish" });
}

/** Whether `binding` may name a literal. This cheap test saves asking the checker about each parameter and result. */
function mayHoldLiteral(binding: Binding): boolean {
  if (!isConstant(binding))
    return !ts.isVariableDeclaration(binding) && !ts.isParameter(binding) && !ts.isBindingElement(binding);
  const value = binding.initializer && unwrap(binding.initializer);
  return !value || ts.isLiteralExpression(value) || ts.isObjectLiteralExpression(value);
}

function valueNamedBy({ declarations, types }: Project, name: ts.Node): string | number | undefined {
  const [declaration] = declarations.at(name);
  if (declaration && ts.isEnumMember(declaration)) return declarations.valueOfMember(declaration);
  const { initializer } = (declaration ?? {}) as Partial<ts.VariableDeclaration>;
  // The type is a literal's only where nothing else can be assigned.
  const type = initializer && ts.isLiteralExpression(unwrap(initializer)) ? types.of(name) : undefined;
  return type?.isStringLiteral() || type?.isNumberLiteral() ? type.value : undefined;
}

/** The values that a type admits, where an object counts as `TRUTHY`. Nothing if they cannot be listed. */
export function constantsOfType(type: ts.Type): Constant[] | undefined {
  const values: Constant[] = [];
  for (const part of tsutils.unionConstituents(constraintOf(type))) {
    if (part.isStringLiteral() || part.isNumberLiteral()) values.push(part.value);
    else if (tsutils.isBooleanLiteralType(part)) values.push(tsutils.isTrueLiteralType(part));
    else if (tsutils.isTypeFlagSet(part, ts.TypeFlags.Null)) values.push(null);
    else if (tsutils.isTypeFlagSet(part, ts.TypeFlags.Undefined | ts.TypeFlags.Void)) values.push(undefined);
    else if (tsutils.intersectionConstituents(part).every(tsutils.isObjectType)) values.push(TRUTHY);
    else if (!tsutils.isTypeFlagSet(part, ts.TypeFlags.Never)) return undefined;
  }
  return values;
}

/** The values that an expression may have, by its type. Whatever is thrown is assumed to be truthy. */
export function possibleValues(
  project: Project,
  expression: ts.Expression,
  isUnskipped = false,
): Constant[] | undefined {
  const { types, callees, scopes } = project;
  const node = unwrap(expression);
  const binding = scopes.bindingOf(node);
  if (binding && ts.isCatchClause(binding.parent)) return [TRUTHY];
  // An index signature promises a value for every key.
  if (ts.isElementAccessExpression(node)) return undefined;
  if (ts.isOptionalChain(node) && !isUnskipped) return constantsOfType(types.exactAt(node));
  if (isCall(node) && isUnskipped) {
    const overloads = callees.signaturesOf(node).map((signature) => constantsOfType(types.resultOf(signature)));
    return overloads.every((values) => values !== undefined) ? overloads.flat() : undefined;
  }
  return constantsOfType(isCall(node) ? callees.resultTypeOf(node) : types.of(node));
}

/**
 * The values that a variable or a property may have by its declared type, however it is narrowed at `site`. `undefined`
 * is always among them, since it may not have been assigned yet.
 */
export function declaredValues(project: Project, site: ts.Node): Constant[] | undefined {
  const symbol =
    ts.isIdentifier(site) || ts.isPropertyAccessExpression(site) ? project.types.symbolOf(site) : undefined;
  const values = symbol && constantsOfType(project.types.ofSymbol(symbol));
  // A property of a union's member has that member's type, which another test of the same place may not see.
  const isOfOneMember = ts.isPropertyAccessExpression(site) && !values?.includes(TRUTHY);
  return values && !isOfOneMember
    ? [...new Set([...values, undefined, ...(tracksNull(project) ? [] : [null])])]
    : undefined;
}

/** Whether a type that does not mention `null` or `undefined` rules them out. */
export function tracksNull({ program }: Project): boolean {
  const { strict, strictNullChecks } = program.getCompilerOptions();
  return strictNullChecks ?? strict ?? Number.parseInt(ts.versionMajorMinor) >= 6;
}
