/** The names that declarations bring into scope. */
import ts from "typescript";
import { isHole } from "./syntax.js";

export function boundNames(
  binding: ts.ParameterDeclaration | ts.VariableDeclaration | ts.ArrayBindingElement,
): string[] {
  if (isHole(binding)) return [];
  return ts.isIdentifier(binding.name) ? [binding.name.text] : [...binding.name.elements].flatMap(boundNames);
}

export function isBlockScoped(declaration: ts.Node): boolean {
  return (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.BlockScoped) !== 0;
}
