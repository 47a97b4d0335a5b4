/** Where a name is spelt in a file. Spelling stands in for scope here: it errs towards a clash, and asks no checker. */
import ts from "typescript";
import { cached, memoize } from "../../support/memo.js";
import { contains, unitOf } from "../../typescript/syntax.js";
import { walk } from "../../typescript/walk.js";

const namesIn = memoize((file: ts.SourceFile) => {
  const names = new Map<string, ts.Identifier[]>();
  walk(file, (node) => {
    if (ts.isIdentifier(node) && !isMemberName(node)) cached(names, node.text, () => []).push(node);
    return true;
  });
  return names;
});

function isMemberName(name: ts.Identifier): boolean {
  const { parent } = name;
  if (ts.isBindingElement(parent) || ts.isImportSpecifier(parent)) return parent.propertyName === name;
  const hasMemberName =
    ts.isPropertyAccessExpression(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isClassElement(parent) ||
    ts.isTypeElement(parent);
  return hasMemberName && parent.name === name;
}

export function spellingsOf(name: string, file: ts.SourceFile): readonly ts.Identifier[] {
  return namesIn(file).get(name) ?? [];
}

/** Whether something below the top of the file may hide `name` from `site`. */
export function isShadowed(name: string, site: ts.Node): boolean {
  return spellingsOf(name, site.getSourceFile()).some((spelling) => {
    const { parent } = spelling;
    const isDeclared = (parent as ts.NamedDeclaration).name === spelling && !ts.isShorthandPropertyAssignment(parent);
    const isTopLevel = ts.isSourceFile(parent.parent) || ts.findAncestor(parent, ts.isImportDeclaration) !== undefined;
    return isDeclared && !isTopLevel && contains(unitOf(parent), site);
  });
}
