/**
 * Where each name stands in a file. One pass lists them all, and does nothing else: most names are never looked up, so
 * what an occurrence means is left to whoever does.
 */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { record } from "./lists.js";
import { memoize } from "./memo.js";
import { memberPickedBy } from "./screen/type-names.js";
import { partitionPoint } from "./sorted.js";
import { UNIT_KINDS, calleeOf, isCalled, isUnit, lastNameOf, memberOf, textOfName } from "./syntax.js";
import { walk } from "./walk.js";

/** Also stands for `super`. */
export const THIS = "this";
/** A call that reaches a member without naming it, as `handlers[key]()` does. */
export const UNNAMED = "<unnamed>";
/** The name of a dispose method, where it is declared. */
export const DISPOSE = "<dispose>";
/** A `for…of`, a spread or a `yield*`. */
export const ITERATION = "<iterate>";
/** A list of `using` declarations. */
export const DISPOSAL = "<using>";
export const UNIT = "<unit>";

export const constructing = (name: string): string => `new ${name}`;

/** The inverse of `constructing`. */
export function classBuiltBy(name: string): string | undefined {
  const prefix = constructing("");
  return name.startsWith(prefix) ? name.slice(prefix.length) : undefined;
}

export function isDisposeName(name: ts.Node): boolean {
  return conventions.disposeMembers.has(textOfName(name) ?? "");
}

/** Each list is in source order, with an outer node before those in it. */
export type Occurrences = ReadonlyMap<string, readonly ts.Node[]>;

export const occurrencesIn = memoize((root: ts.Node): Occurrences => {
  const occurrences = new Map<string, ts.Node[]>();
  const note = (node: ts.Node): boolean => {
    const { kind } = node;
    const name = kind === ts.SyntaxKind.Identifier ? (node as ts.Identifier).text : NAMES.get(kind)?.(node as never);
    if (name !== undefined) record(occurrences, name, node);
    return true;
  };
  for (const code of ts.isSourceFile(root) ? root.statements.filter(hasCode) : [root]) walk(code, note);
  return occurrences;
});

export function occurrencesWithin(name: string, scope: ts.Node): readonly ts.Node[] {
  return within(scope, occurrencesIn(scope.getSourceFile()).get(name) ?? []);
}

/** Those of `sorted` that begin in `scope`. */
export function within<T extends { readonly pos: number }>(scope: ts.ReadonlyTextRange, sorted: readonly T[]): T[] {
  const firstAt = (position: number): number => partitionPoint(sorted, ({ pos }) => pos < position);
  return sorted.slice(firstAt(scope.pos), firstAt(scope.end));
}

export function hasCode({ kind }: ts.Node): boolean {
  return (
    kind !== ts.SyntaxKind.ImportDeclaration &&
    kind !== ts.SyntaxKind.InterfaceDeclaration &&
    kind !== ts.SyntaxKind.TypeAliasDeclaration
  );
}

/** The name, if any, that each kind of node is listed under. */
const NAMES = new Map<ts.SyntaxKind, (node: never) => string | undefined>([
  [ts.SyntaxKind.PrivateIdentifier, ({ text }: ts.PrivateIdentifier) => text],
  [ts.SyntaxKind.ThisKeyword, () => THIS],
  [ts.SyntaxKind.SuperKeyword, () => THIS],
  [ts.SyntaxKind.ElementAccessExpression, nameOfElement],
  [ts.SyntaxKind.NewExpression, nameOfConstruction],
  [ts.SyntaxKind.ComputedPropertyName, (name: ts.Node) => (isDisposeName(name) ? DISPOSE : undefined)],
  [ts.SyntaxKind.ForOfStatement, () => ITERATION],
  [ts.SyntaxKind.SpreadElement, () => ITERATION],
  [ts.SyntaxKind.YieldExpression, ({ asteriskToken }: ts.YieldExpression) => asteriskToken && ITERATION],
  [ts.SyntaxKind.VariableDeclarationList, ({ flags }: ts.Node) => (flags & ts.NodeFlags.Using ? DISPOSAL : undefined)],
  [ts.SyntaxKind.TypeQuery, nameOfQuery],
  [ts.SyntaxKind.IndexedAccessType, memberPickedBy],
  [ts.SyntaxKind.LiteralType, ({ literal }: ts.LiteralTypeNode) => textOfName(literal)],
  ...[...UNIT_KINDS].map((kind) => [kind, nameOfUnit] as const),
]);

function nameOfElement(access: ts.ElementAccessExpression): string | undefined {
  return memberOf(access) ?? (isCalled(access) ? UNNAMED : undefined);
}

function nameOfConstruction(call: ts.NewExpression): string {
  return constructing(lastNameOf(calleeOf(call)) ?? ts.findAncestor(call, ts.isClassLike)?.name?.text ?? "");
}

/** What has the type `typeof Pool` can construct one. */
function nameOfQuery({ exprName }: ts.TypeQueryNode): string | undefined {
  return ts.isIdentifier(exprName) ? constructing(exprName.text) : undefined;
}

function nameOfUnit(node: ts.Node): string | undefined {
  return isUnit(node) && !ts.isSourceFile(node) ? UNIT : undefined;
}
