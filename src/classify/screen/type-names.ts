/** The names that an annotation refers to, unresolved. */
import ts from "typescript";
import { lastNameOf } from "../syntax.js";

export const DEFAULT = "default";
/** Stands for a member that is reached without its name, as by `handlers[key]()` or `Handlers[Key]`. */
export const UNNAMED = "<unnamed>";

/** The names of the types that are written in `root`, outside any body. */
export function typeNamesIn(root: ts.Node | undefined): string[] {
  const names: string[] = [];
  const body = root?.kind === ts.SyntaxKind.ArrowFunction ? (root as ts.ArrowFunction).body : undefined;
  const visit = (node: ts.Node): void => {
    const { kind } = node;
    if (
      kind < ts.SyntaxKind.FirstNode ||
      kind === ts.SyntaxKind.QualifiedName ||
      kind === ts.SyntaxKind.PropertyAccessExpression
    )
      return;
    if (kind === ts.SyntaxKind.Block || kind === ts.SyntaxKind.Decorator || node === body) return;
    const name = referenceIn(node);
    if (name !== undefined) names.push(name);
    node.forEachChild(visit);
  };
  if (root) visit(root);
  return names;
}

/** The names of the types that `type` is a union or an intersection of. */
export function outermostNamesIn(type: ts.TypeNode): string[] {
  const { types } = type as Partial<ts.UnionTypeNode>;
  if (types) return types.flatMap(outermostNamesIn);
  const name = referenceIn(type);
  const [wrapped] =
    name === "Readonly" || name === "Promise" ? ((type as ts.TypeReferenceNode).typeArguments ?? []) : [];
  return wrapped ? outermostNamesIn(wrapped) : name === undefined ? [] : [name];
}

/** The name that a type refers to. */
function referenceIn(node: ts.Node): string | undefined {
  const { kind } = node;
  if (kind === ts.SyntaxKind.TypeReference) return rightmost((node as ts.TypeReferenceNode).typeName);
  if (kind === ts.SyntaxKind.TypeQuery) return rightmost((node as ts.TypeQueryNode).exprName);
  if (kind === ts.SyntaxKind.ImportType) return rightmost((node as ts.ImportTypeNode).qualifier) ?? DEFAULT;
  if (kind === ts.SyntaxKind.IndexedAccessType) return memberPickedBy(node as ts.IndexedAccessTypeNode);
  if (kind !== ts.SyntaxKind.ExpressionWithTypeArguments) return undefined;
  // A mixin's base is the class that it is given.
  let base = (node as ts.ExpressionWithTypeArguments).expression as ts.Expression;
  while (ts.isCallExpression(base)) base = base.arguments[0] ?? base.expression;
  return lastNameOf(base);
}

/** Nothing for an element. Nothing for `T[K]` either, since nearly every utility type would then count as tracked. */
export function memberPickedBy({ objectType, indexType }: ts.IndexedAccessTypeNode): string | undefined {
  if (ts.isLiteralTypeNode(indexType))
    return ts.isStringLiteralLike(indexType.literal) ? indexType.literal.text : undefined;
  return indexType.kind === ts.SyntaxKind.NumberKeyword || isTypeParameter(objectType) ? undefined : UNNAMED;
}

function isTypeParameter(type: ts.TypeNode): boolean {
  if (ts.isIndexedAccessTypeNode(type)) return isTypeParameter(type.objectType);
  const name = ts.isTypeReferenceNode(type) ? rightmost(type.typeName) : undefined;
  const declaresIt = (outer: ts.Node): boolean =>
    (outer as Partial<ts.SignatureDeclaration>).typeParameters?.some((own) => own.name.text === name) ?? false;
  return name !== undefined && ts.findAncestor(type, declaresIt) !== undefined;
}

export function rightmost(name: ts.Node | undefined): string | undefined {
  if (name?.kind === ts.SyntaxKind.Identifier) return (name as ts.Identifier).text;
  return name?.kind === ts.SyntaxKind.QualifiedName ? (name as ts.QualifiedName).right.text : undefined;
}
