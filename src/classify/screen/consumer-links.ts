/** Links from the name of a call that may consume a value to the functions that may thereby consume one of theirs. */
import ts from "typescript";
import { isClearedAround } from "./cleared-fields.js";
import { type Deed, ITERATING, operandsOf } from "./deeds.js";
import { memoize } from "../memo.js";
import { chainFrom, isUsedAsCollection } from "../mentions.js";
import { typeNamesIn } from "./mention-index.js";
import { DEFAULT, outermostNamesIn } from "./type-names.js";
import {
  type FunctionNode,
  hasModifier,
  isAccess,
  isCallOnThis,
  isCalled,
  isFunction,
  isFunctionLiteral,
  lastNameOf,
  nameOf,
  parametersOf,
  rootOf,
  unwrap,
  unwrapAwait,
} from "../syntax.js";
import { boundNames } from "../declared-names.js";

/** The evidence of a parameter that may be given a value whose type says nothing. */
export const NUMBER = "<number>";

/** Whether a value may be tracked that has a type, or is in a property, of this name. */
export type Fits = (evidence: string) => boolean;

/** The calls that give a function a value to do `deed` to, at one of the `sites` that bear its name. */
export function takersVia(deed: Deed, sites: readonly ts.Expression[], fits: Fits): Deed[] {
  const operands = (deed.on === "fields" ? callsOnThis(sites) : sites).flatMap((site) => operandsOf(deed, site));
  const named = deed.name === ITERATING.name ? operands.filter(ts.isIdentifier) : operands;
  return named.flatMap((operand) => takerOf(operand, deed, fits));
}

/** Remembered, since one name such as `close` has a deed for every field that any class closes. */
const callsOnThis = memoize((calls: readonly ts.Expression[]) => calls.filter(isCallOnThis));

/** The function whose parameter, or whose `this`, `operand` is reached from. */
function takerOf(operand: ts.Expression, deed: Deed, fits: Fits): Deed | [] {
  let value = unwrapAwait(operand);
  for (let scope = operand.parent; !ts.isSourceFile(scope); scope = scope.parent) {
    if (ts.isBlock(scope)) value = throughLocals(scope, value);
    if (!isFunction(scope)) continue;
    const root = rootOf(value);
    if (root.kind === ts.SyntaxKind.ThisKeyword) {
      if (ts.isArrowFunction(scope) && !ts.isPropertyDeclaration(scope.parent)) continue;
      return takerOfThis(scope, operand, value, deed, fits);
    }
    const parameter = scope.parameters.find((own) => ts.isIdentifier(root) && boundNames(own).includes(root.text));
    if (parameter) return takerOfParameter(scope, parameter, value, deed, fits);
  }
  return [];
}

function takerOfThis(method: FunctionNode, site: ts.Node, value: ts.Expression, deed: Deed, fits: Fits): Deed | [] {
  const name = calledAs(method);
  if (name === undefined) return [];
  if (deed.on === "fields") return { ...deed, name };
  const properties = propertiesOn(value);
  const field = properties.at(-1);
  if (field !== undefined)
    return properties.some(fits) ? { on: "fields", name, field, clears: isClearedAround(site, field) } : [];
  return fits(ts.findAncestor(method, ts.isClassLike)?.name?.text ?? DEFAULT) ? { on: "receiver", name } : [];
}

function takerOfParameter(
  code: FunctionNode,
  parameter: ts.ParameterDeclaration,
  value: ts.Expression,
  deed: Deed,
  fits: Fits,
): Deed | [] {
  const name = calledAs(code);
  const root = rootOf(value);
  const properties = propertiesOn(value);
  const isWhole = properties.length === 0 && ts.isIdentifier(parameter.name);
  const evidence = isWhole
    ? writtenTypesOf(parameter, code)
    : [root.getText(), ...properties, ...(parameter.type ? typeNamesIn(parameter.type) : [])];
  if (name === undefined || (evidence && !evidence.some(fits))) return [];
  // A list of tracked values has evidence of its own, so one with none is no more than a list.
  const isPlainList =
    !(isWhole && evidence) && deed.on !== "fields" && isUsedAsCollection(chainFrom(root, value), code);
  if (isPlainList) return [];
  const isList = parameter.type !== undefined && LIST_TYPE.test(parameter.type.getText());
  const index = parameter.dotDotDotToken ? undefined : parametersOf(code).indexOf(parameter);
  const inLiterals = !isWhole || isList || deed === ITERATING || (deed.on === "argument" && deed.inLiterals);
  return { on: "argument", name, index, inLiterals };
}

const LIST_TYPE = /\[|Array|Iterable/;

function calledAs(code: FunctionNode): string | undefined {
  const isDefault =
    ts.isExportAssignment(code.parent) || (!code.name && hasModifier(code, ts.SyntaxKind.DefaultKeyword));
  return isDefault
    ? DEFAULT
    : nameOf(ts.isConstructorDeclaration(code) || isFunctionLiteral(code) ? code.parent : code);
}

function propertiesOn(chain: ts.Expression): string[] {
  const names: string[] = [];
  for (let link = chain; isAccess(link) || ts.isCallExpression(link); link = unwrap(link.expression)) {
    if (isAccess(link) && !isCalled(link)) names.push(lastNameOf(link) ?? "");
  }
  return names;
}

const WIDE_TYPES = new Set([
  ts.SyntaxKind.AnyKeyword,
  ts.SyntaxKind.UnknownKeyword,
  ts.SyntaxKind.TypeLiteral,
  ts.SyntaxKind.IndexedAccessType,
]);

const DERIVED_TYPES = new Set(["ReturnType", "Awaited", "InstanceType", "NonNullable", "Pick", "Omit"]);

/** Nothing for a parameter that any tracked value might fit. */
function writtenTypesOf({ type }: ts.ParameterDeclaration, code: FunctionNode): string[] | undefined {
  if (!type || (ts.isUnionTypeNode(type) ? type.types : [type]).some(({ kind }) => WIDE_TYPES.has(kind)))
    return undefined;
  const names =
    type.kind === ts.SyntaxKind.NumberKeyword
      ? [NUMBER]
      : outermostNamesIn(ts.isArrayTypeNode(type) ? type.elementType : type);
  const isGeneric = !ts.isArrayTypeNode(type) && code.typeParameters?.some(({ name }) => names.includes(name.text));
  return isGeneric || names.some((name) => DERIVED_TYPES.has(name)) ? undefined : names;
}

function throughLocals(block: ts.Block, start: ts.Expression): ts.Expression {
  for (let value = start; ;) {
    const root = rootOf(value);
    const earlier = ts.isIdentifier(root) ? initialisersIn(block).get(root.text) : undefined;
    if (!earlier || earlier.pos >= root.pos) return value;
    value = earlier;
  }
}

const initialisersIn = memoize((block: ts.Block): ReadonlyMap<string, ts.Expression> => {
  const declarations = block.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations);
  return new Map(
    declarations.flatMap((declaration) => {
      const value = declaration.initializer && unwrapAwait(declaration.initializer);
      return value ? boundNames(declaration).map((name) => [name, value] as const) : [];
    }),
  );
});
