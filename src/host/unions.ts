/** The unions that a file gives a name. */
import ts from "typescript";
import { memoize } from "../support/memo.js";

export type UnionAlias = ts.TypeAliasDeclaration & { readonly type: ts.UnionTypeNode };

export const unionsIn = memoize((file: ts.SourceFile): readonly UnionAlias[] => {
  const within = (node: ts.Node | undefined): UnionAlias[] => {
    if (!node) return [];
    if (ts.isModuleDeclaration(node)) return within(node.body);
    if (ts.isSourceFile(node) || ts.isModuleBlock(node)) return node.statements.flatMap(within);
    return ts.isTypeAliasDeclaration(node) && ts.isUnionTypeNode(node.type) ? [node as UnionAlias] : [];
  };
  return within(file);
});
