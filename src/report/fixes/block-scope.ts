/** Hoists declarations out of statements that a fix wraps in a block, so that later code still sees their names. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { mentionsWithin } from "../../host/mentions.js";
import { boundNames, contains, hasModifier, isJavaScript, isMention, isUsing, nameOf } from "../../host/syntax.js";
import { someNode } from "../../host/walk.js";
import type { Context } from "../../protocols/context.js";
import { semicolonNear } from "./layout.js";
import { statementsOf } from "./statements.js";
import { type Edit, insert } from "./suggestion.js";

export interface Hoisting {
  /** The `let` declarations to put before the block, without their semicolons. */
  readonly declarations: readonly string[];
  readonly edits: readonly Edit[];
}

/** Turns `const total = …` into `let total` and an assignment, where code after the block needs it. */
export function hoistingFrom(
  context: Context,
  covered: readonly ts.Statement[],
  range: ts.ReadonlyTextRange,
): Hoisting | undefined {
  const hoisting = { declarations: [] as string[], edits: [] as Edit[] };
  const siblings = (covered[0] && statementsOf(covered[0].parent)) ?? [];
  const later = siblings.filter(({ pos }) => pos >= range.end);
  for (const statement of covered) {
    // A type can be named before it is declared.
    const mayBeType = !ts.isVariableStatement(statement) && nameOf(statement) !== undefined;
    const others = mayBeType ? siblings.filter((other) => !contains(range, other)) : later;
    if (needsTopLevel(statement)) return undefined;
    if (!isNeededOutside(statement, range, others)) continue;
    const [only, other] = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
    if (!only || other || !canHoist(context, only, covered)) return undefined;
    const { name, type, end } = only;
    hoisting.declarations.push(`let ${boundNames(only).join(", ")}${type ? `: ${type.getText()}` : ""}`);
    // An assignment to a pattern needs parentheses, which would continue a line that has no semicolon.
    const opening = ts.isIdentifier(name) ? "" : semicolonNear(statement) ? "(" : ";(";
    hoisting.edits.push({ pos: statement.getStart(), end: name.getStart(), text: opening });
    if (type) hoisting.edits.push({ pos: name.end, end: type.end, text: "" });
    if (opening) hoisting.edits.push(insert(end, ")"));
  }
  return hoisting;
}

export function namesDeclaredBy(statement: ts.Statement): string[] {
  return ts.isVariableStatement(statement)
    ? statement.declarationList.declarations.flatMap(boundNames)
    : [nameOf(statement) ?? []].flat();
}

/** Whether `code` has one of these names, in any scope. That errs towards a clash, and finds names in types too. */
export function spellsAny(code: ts.Node, names: readonly string[]): boolean {
  return someNode(code, (node) => ts.isIdentifier(node) && names.includes(node.text) && isMention(node));
}

/** Whether code outside `range` needs what `statement` declares. `others` are the outside statements that may. */
function isNeededOutside(
  statement: ts.Statement,
  range: ts.ReadonlyTextRange,
  others: readonly ts.Statement[],
): boolean {
  const { parent } = statement;
  const names = namesDeclaredBy(statement);
  if (names.length === 0) return false;
  const scope = ts.isCaseOrDefaultClause(parent) ? parent.parent : parent;
  const disposesAtEnd = ts.isVariableStatement(statement) && isUsing(statement.declarationList.declarations[0]);
  return (
    others.some((other) => disposesAtEnd || spellsAny(other, names)) ||
    names.some((name) => mentionsWithin(name, scope).some((mention) => !contains(range, mention)))
  );
}

/** Whether the variables of a declaration keep their types when they are declared apart from their values. */
function canHoist(context: Context, declaration: ts.VariableDeclaration, covered: readonly ts.Statement[]): boolean {
  const { scopes, program, types } = context;
  const { name, initializer, type } = declaration;
  if (!initializer || isUsing(declaration)) return false;
  // A `let` is not narrowed in a closure, and does not stand for a test as `const isText = typeof x === "string"` does.
  const declared = types.exactAt(name);
  const isTest = !ts.isAwaitExpression(initializer) && tsutils.unionConstituents(declared).some(tsutils.isLiteralType);
  // With `let`, a test of one name that is destructured from a union no longer narrows the other names.
  const isUnion = types.exactAt(initializer).isUnion();
  if (isTest || (isUnion && !ts.isIdentifier(name))) return false;
  // A `let` is not narrowed as the key in `object[key]`, or through a constant that holds a test of it.
  const narrowsAsConstant = (mention: ts.Node): boolean =>
    (ts.isElementAccessExpression(mention.parent) && mention.parent.argumentExpression === mention) ||
    (isUnion && ts.findAncestor(mention, ts.isVariableDeclaration) !== undefined);
  const needsConstant = (node: ts.Node): boolean =>
    (node === declaration || ts.isBindingElement(node)) &&
    (scopes.capturersOf(node).size > 0 || scopes.mentionsOf(node).some(narrowsAsConstant));
  if (needsConstant(declaration) || someNode(name, needsConstant)) return false;
  if (type) return ts.isIdentifier(name) && !spellsAny(type, covered.flatMap(namesDeclaredBy));
  // A bare `let` takes the type of what is assigned to it only in JavaScript or under `noImplicitAny`.
  return isJavaScript(name) || tsutils.isStrictCompilerOptionEnabled(program.getCompilerOptions(), "noImplicitAny");
}

function needsTopLevel(statement: ts.Statement): boolean {
  return (
    ts.isImportDeclaration(statement) ||
    ts.isImportEqualsDeclaration(statement) ||
    ts.isExportDeclaration(statement) ||
    ts.isExportAssignment(statement) ||
    ts.isModuleDeclaration(statement) ||
    hasModifier(statement, ts.SyntaxKind.ExportKeyword) ||
    hasModifier(statement, ts.SyntaxKind.DeclareKeyword)
  );
}
