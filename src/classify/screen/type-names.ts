/** The names that an annotation refers to, unresolved. */
import ts from "typescript";
import { lastNameOf, textOfName } from "../syntax.js";

export const DEFAULT = "default";

/** Stands for whichever member of a type `Store[Key]` picks. */
export const anyMemberOf = (owner: string): string => `${owner}[]`;

/** The inverse of `anyMemberOf`. */
export function ownerIn(name: string): string | undefined {
  return name.endsWith("[]") ? name.slice(0, -2) : undefined;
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
export function referenceIn(node: ts.Node): string | undefined {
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

export function memberPickedBy({ objectType, indexType }: ts.IndexedAccessTypeNode): string | undefined {
  if (ts.isLiteralTypeNode(indexType)) return textOfName(indexType.literal);
  const owner = referenceIn(ts.isParenthesizedTypeNode(objectType) ? objectType.type : objectType);
  const hasItAsParameter = (outer: ts.Node): boolean =>
    (outer as Partial<ts.SignatureDeclaration>).typeParameters?.some(({ name }) => name.text === owner) ?? false;
  // One type that is really called `T` would make nearly every utility type count as tracked.
  return owner === undefined || ts.findAncestor(objectType, hasItAsParameter) ? undefined : anyMemberOf(owner);
}

export function rightmost(name: ts.Node | undefined): string | undefined {
  if (name?.kind === ts.SyntaxKind.Identifier) return (name as ts.Identifier).text;
  return name?.kind === ts.SyntaxKind.QualifiedName ? (name as ts.QualifiedName).right.text : undefined;
}
