/** Links from the name of a call that may consume a value to the functions that may thereby consume one of theirs. */
import ts from "typescript";
import { isClearedAround } from "./cleared-fields.js";
import { type Deed, ITERATING, USING, operandsOf } from "./deeds.js";
import { cached, memoize } from "../memo.js";
import { chainFrom, isUsedAsCollection } from "../mentions.js";
import { DEFAULT, outermostNamesIn, typeNamesIn } from "./type-names.js";
import { survey } from "./survey.js";
import {
  type FunctionNode,
  hasModifier,
  isAccess,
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
import { boundNames } from "../tags.js";

/** The evidence of a parameter that may be given a value whose type says nothing. */
export const NUMBER = "<number>";

export interface Taker {
  /** The call that gives a function the value. */
  readonly deed: Deed;
  /** The value is tracked only if one of these types or properties is. Nothing where that cannot be told. */
  readonly evidence: readonly string[] | undefined;
}

export class ConsumerLinks {
  /** The calls in this code, and what it iterates and disposes of, by the name of the deed. */
  readonly #sites = new Map<string, ts.Expression[]>();

  constructor(sections: readonly ts.Node[]) {
    const note = (name: string, site: ts.Expression): void => void cached(this.#sites, name, () => []).push(site);
    for (const { calls, iterated, disposed } of sections.map(survey)) {
      for (const { name, call } of calls) note(name, call);
      for (const operand of iterated) if (ts.isIdentifier(unwrap(operand))) note(ITERATING.name, operand);
      for (const operand of disposed) note(USING.name, operand);
    }
  }

  get names(): Iterable<string> {
    return this.#sites.keys();
  }

  /** Worked out on demand, since few of a program's calls ever turn out to consume. */
  takersVia(deed: Deed): Taker[] {
    const operands = (this.#sites.get(deed.name) ?? []).flatMap((site) => operandsOf(deed, site));
    return operands.flatMap((operand) => takerOf(operand, deed));
  }
}

/** The function whose parameter, or whose `this`, `operand` is reached from. */
function takerOf(operand: ts.Expression, deed: Deed): Taker | [] {
  let value = unwrapAwait(operand);
  for (let scope = operand.parent; !ts.isSourceFile(scope); scope = scope.parent) {
    if (ts.isBlock(scope)) value = throughLocals(scope, value);
    if (!isFunction(scope)) continue;
    const root = rootOf(value);
    if (root.kind === ts.SyntaxKind.ThisKeyword) {
      if (ts.isArrowFunction(scope) && !ts.isPropertyDeclaration(scope.parent)) continue;
      return takerOfThis(scope, operand, value, deed);
    }
    const parameter = scope.parameters.find((own) => ts.isIdentifier(root) && boundNames(own).includes(root.text));
    if (parameter) return takerOfParameter(scope, parameter, value, deed);
  }
  return [];
}

function takerOfThis(method: FunctionNode, site: ts.Node, value: ts.Expression, deed: Deed): Taker | [] {
  const name = calledAs(method);
  const properties = propertiesOn(value);
  if (name === undefined) return [];
  if (deed.on === "fields") return { deed: { ...deed, name }, evidence: undefined };
  const field = properties.at(-1);
  if (field !== undefined)
    return { deed: { on: "fields", name, field, clears: isClearedAround(site, field) }, evidence: properties };
  return { deed: { on: "receiver", name }, evidence: [ts.findAncestor(method, ts.isClassLike)?.name?.text ?? DEFAULT] };
}

function takerOfParameter(
  code: FunctionNode,
  parameter: ts.ParameterDeclaration,
  value: ts.Expression,
  deed: Deed,
): Taker | [] {
  const name = calledAs(code);
  const root = rootOf(value);
  const properties = propertiesOn(value);
  const isWhole = properties.length === 0 && ts.isIdentifier(parameter.name);
  const evidence = isWhole
    ? writtenTypesOf(parameter, code)
    : [root.getText(), ...properties, ...typeNamesIn(parameter.type)];
  const isList = parameter.type !== undefined && LIST_TYPE.test(parameter.type.getText());
  // A list of tracked values has evidence of its own, so one with none is no more than a list.
  const isPlainList =
    !(isWhole && evidence) && deed.on !== "fields" && isUsedAsCollection(chainFrom(root, value), code);
  if (name === undefined || isPlainList) return [];
  const index = parameter.dotDotDotToken ? undefined : parametersOf(code).indexOf(parameter);
  const inLiterals = !isWhole || isList || deed === ITERATING || (deed.on === "argument" && deed.inLiterals);
  return { deed: { on: "argument", name, index, inLiterals }, evidence };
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
