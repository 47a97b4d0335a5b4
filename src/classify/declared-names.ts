/** The names that declarations bring into scope. */
import ts from "typescript";
import { isHole } from "./syntax.js";
import { walk } from "./walk.js";

export function boundNames(
  binding: ts.ParameterDeclaration | ts.VariableDeclaration | ts.ArrayBindingElement,
): string[] {
  if (isHole(binding)) return [];
  return ts.isIdentifier(binding.name) ? [binding.name.text] : [...binding.name.elements].flatMap(boundNames);
}

export function isBlockScoped(declaration: ts.Node): boolean {
  return (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.BlockScoped) !== 0;
}

/** The names that a file or a statement declares, outside its functions and classes. */
export function namesDeclaredBy(code: ts.Node): string[] {
  const names: string[] = [];
  walk(code, (node) => {
    const { name } = node as ts.NamedDeclaration;
    if (name?.kind !== ts.SyntaxKind.Identifier) return !ts.isExpression(node) && !ts.isFunctionLike(node);
    names.push(name.text);
    return ts.isModuleDeclaration(node) || ts.isImportClause(node);
  });
  return names;
}
