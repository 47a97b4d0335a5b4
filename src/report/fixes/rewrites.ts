/** What the types allow a suggestion to write. */
import path from "node:path";
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Context } from "../../protocols/context.js";
import type { Protocol } from "../../protocols/protocol.js";
import { LINEAR } from "../../protocols/tagged.js";
import { packageOf } from "../../typescript/packages.js";
import { type FunctionNode, isAsync, nameOf } from "../../typescript/syntax.js";
import { typeOfMember } from "../releases.js";

const RUNTIME_ENTRIES = new Map([
  ["eslint-plugin-linearity", "eslint-plugin-linearity/runtime"],
  ["linearity", "linearity"],
]);
const RUNTIME_TYPES = /\/types\.(d\.)?[cm]?ts$/;

/** Whether `expression` is itself a value of `kind`, and not a container of one. */
export function isOfKind({ checker, holdings }: Context, expression: ts.Expression, protocol: Protocol): boolean {
  const held = holdings.of(checker.getTypeAtLocation(expression));
  return held.some((holding) => holding.protocol === protocol && holding.path.length === 0);
}

export interface Runtime {
  /** The name to import it by. */
  readonly module: string;
  readonly declares: (declaration: ts.Node) => boolean;
}

/** The runtime that `expression` comes from, if it has exactly its `Linear` type. */
export function runtimeOf({ checker }: Context, expression: ts.Expression): Runtime | undefined {
  const [declaration] = checker.getTypeAtLocation(expression).getSymbol()?.declarations ?? [];
  if (!declaration || nameOf(declaration) !== LINEAR) return undefined;
  const file = declaration.getSourceFile();
  const module = RUNTIME_TYPES.test(file.fileName) ? RUNTIME_ENTRIES.get(packageOf(file) ?? "") : undefined;
  const folderOf = (node: ts.Node): string => path.dirname(node.getSourceFile().fileName);
  return module === undefined ? undefined : { module, declares: (other) => folderOf(other) === folderOf(declaration) };
}

export function canResolve({ program }: Context, specifier: string, from: ts.SourceFile): boolean {
  const options = program.getCompilerOptions();
  return ts.resolveModuleName(specifier, from.fileName, options, ts.sys).resolvedModule !== undefined;
}

/** What the module named by `specifier` exports as `name`. */
export function exportOf({ checker }: Context, specifier: ts.Expression, name: string): readonly ts.Declaration[] {
  const module = checker.getSymbolAtLocation(specifier);
  const symbol = module && checker.getExportsOfModule(module).find((exported) => exported.name === name);
  const isAlias = symbol && tsutils.isSymbolFlagSet(symbol, ts.SymbolFlags.Alias);
  return (isAlias ? checker.getAliasedSymbol(symbol) : symbol)?.declarations ?? [];
}

export function hasMember(context: Context, object: ts.Expression, name: string): boolean {
  return typeOfMember(context, context.checker.getTypeAtLocation(object), name) !== undefined;
}

/** Whether `value.method()` can stand in for `value`: wherever it goes or, given `member`, to call that on. */
export function copyStandsIn(context: Context, value: ts.Expression, method: string, member?: string): boolean {
  const type = context.checker.getTypeAtLocation(value).getNonNullableType();
  const copy = typeOfMember(context, type, method)?.getCallSignatures()[0]?.getReturnType();
  if (!copy) return false;
  if (member === undefined) return copy.getSymbol() === type.getSymbol();
  const declarationOn = (owner: ts.Type): ts.Node | undefined =>
    context.declarations.memberOf(owner, member)?.valueDeclaration;
  return declarationOn(copy) !== undefined && declarationOn(copy) === declarationOn(type);
}

/** Whether `owner` can return `value`, or with none nothing, and keep its type. */
export function canReturn({ checker, types }: Context, owner: FunctionNode, value?: ts.Expression): boolean {
  const declared = checker.getSignatureFromDeclaration(owner)?.getReturnType();
  const returned = declared && isAsync(owner) ? types.promisedBy(declared) : declared;
  if (!returned) return false;
  const parts = tsutils.unionConstituents(returned);
  if (value) return parts.includes(checker.getTypeAtLocation(value));
  const { Void, Undefined, Any, Unknown } = ts.TypeFlags;
  return parts.some((part) => tsutils.isTypeFlagSet(part, Void | Undefined | Any | Unknown));
}
