/** Lists, without the checker, the names that a piece of code mentions and the places where it might consume a value. */
import ts from "typescript";
import { conventions } from "../../contracts/standard-library.js";
import { memoize } from "../memo.js";
import { isUsing } from "../scope.js";
import { type Call, type Unit, calleeOf, isAccess, isUnit, lastNameOf, memberOf, textOfName } from "../syntax.js";
import { memberPickedBy } from "./type-names.js";
import { walk } from "../walk.js";

/** Mentioned by code that can reach a member without naming it, as `handlers[key]()` does. */
export const UNNAMED = "<unnamed>";
/** Mentioned by code that declares a dispose method. */
export const DISPOSE = "<dispose>";

export const constructing = (name: string): string => `new ${name}`;

/** The inverse of `constructing`. */
export function classBuiltBy(name: string): string | undefined {
  const prefix = constructing("");
  return name.startsWith(prefix) ? name.slice(prefix.length) : undefined;
}

export interface Survey {
  /** The names whose types the code's own types can come from. Its local variables add nothing to those. */
  readonly mentions: readonly string[];
  readonly calls: readonly { readonly name: string; readonly call: Call }[];
  /** What `for…of`, a spread or `yield*` iterates. */
  readonly iterated: readonly ts.Expression[];
  /** What `using` binds. */
  readonly disposed: readonly ts.Expression[];
  /** Outer ones first. */
  readonly units: readonly Unit[];
}

export const survey = memoize((root: ts.Node): Survey => {
  const mentions = new Set<string>();
  const variables = new Set<string>();
  const locals = new Set<string>();
  const calls: Survey["calls"][number][] = [];
  const iterated: ts.Expression[] = [];
  const disposed: ts.Expression[] = [];
  const units: Unit[] = [];

  function noteName(node: ts.MemberName): void {
    const { parent, text } = node;
    const { kind } = parent;
    if (kind === ts.SyntaxKind.PropertyAccessExpression)
      ((parent as ts.PropertyAccessExpression).name === node ? mentions : variables).add(text);
    else if (kind === ts.SyntaxKind.TypeQuery) mentions.add(text).add(constructing(text));
    else if (kind === ts.SyntaxKind.BindingElement || kind === ts.SyntaxKind.QualifiedName) mentions.add(text);
    else if (kind === ts.SyntaxKind.ShorthandPropertyAssignment || (parent as ts.NamedDeclaration).name !== node)
      variables.add(text);
    else if (
      kind === ts.SyntaxKind.VariableDeclaration ||
      kind === ts.SyntaxKind.Parameter ||
      kind === ts.SyntaxKind.TypeParameter
    )
      locals.add(text);
  }

  function noteMember(name: string | undefined): void {
    if (name !== undefined) mentions.add(name);
  }

  function noteCall(call: Call): void {
    const callee = calleeOf(call);
    const name = lastNameOf(callee);
    if (name !== undefined) calls.push({ name, call });
    else if (isAccess(callee)) mentions.add(UNNAMED);
    if (call.kind === ts.SyntaxKind.NewExpression)
      mentions.add(constructing(name ?? ts.findAncestor(call, ts.isClassLike)?.name?.text ?? ""));
  }

  walk(root, (node) => {
    const { kind } = node;
    if (kind === ts.SyntaxKind.Identifier || kind === ts.SyntaxKind.PrivateIdentifier) {
      noteName(node as ts.MemberName);
      return false;
    }
    if (
      kind === ts.SyntaxKind.CallExpression ||
      kind === ts.SyntaxKind.NewExpression ||
      kind === ts.SyntaxKind.TaggedTemplateExpression
    )
      noteCall(node as Call);
    else if (kind === ts.SyntaxKind.ForOfStatement || kind === ts.SyntaxKind.SpreadElement)
      iterated.push((node as ts.SpreadElement).expression);
    else if (kind === ts.SyntaxKind.ComputedPropertyName && isDisposeName(node)) mentions.add(DISPOSE);
    else if (kind === ts.SyntaxKind.ElementAccessExpression) noteMember(memberOf(node as ts.ElementAccessExpression));
    else if (kind === ts.SyntaxKind.IndexedAccessType) noteMember(memberPickedBy(node as ts.IndexedAccessTypeNode));
    else if (kind === ts.SyntaxKind.LiteralType) noteMember(textOfName((node as ts.LiteralTypeNode).literal));
    else if (kind === ts.SyntaxKind.YieldExpression) {
      const { asteriskToken, expression } = node as ts.YieldExpression;
      if (asteriskToken && expression) iterated.push(expression);
    } else if (kind === ts.SyntaxKind.VariableDeclaration) {
      const { initializer } = node as ts.VariableDeclaration;
      if (initializer && isUsing(node)) disposed.push(initializer);
    } else if (isUnit(node)) units.push(node);
    return true;
  });

  // A local in one block may share its name with an import that another block uses.
  const shared = topLevelNames(root.getSourceFile());
  for (const name of variables) if (!locals.has(name) || shared.has(name)) mentions.add(name);
  return { mentions: [...mentions], calls, iterated, disposed, units };
});

export function isDisposeName(name: ts.Node): boolean {
  return conventions.disposeMembers.has(textOfName(name) ?? "");
}

export const topLevelNames = memoize((file: ts.SourceFile): ReadonlySet<string> => {
  const names = new Set<string>();
  walk(file, (node) => {
    const { name } = node as ts.NamedDeclaration;
    if (name?.kind === ts.SyntaxKind.Identifier) names.add(name.text);
    const holdsDeclarations = ts.isModuleDeclaration(node) || ts.isImportClause(node);
    return name?.kind === ts.SyntaxKind.Identifier
      ? holdsDeclarations
      : !ts.isExpression(node) && !ts.isFunctionLike(node);
  });
  return names;
});
