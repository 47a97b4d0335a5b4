/** What it takes to put a run of statements in a block of their own, which hides the names that they declare. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Context } from "../../protocols/context.js";
import { boundNames } from "../../typescript/declared-names.js";
import { mentionsWithin } from "../../typescript/mentions.js";
import { isUsing } from "../../typescript/scope.js";
import { contains, hasModifier, isJavaScript, isMention, nameOf } from "../../typescript/syntax.js";
import { someNode } from "../../typescript/walk.js";
import { statementsOf } from "./statements.js";
import type { Edit } from "./suggestion.js";

export interface Hoisting {
  /** To stand before the block, without their semicolons. */
  readonly declarations: readonly string[];
  readonly edits: readonly Edit[];
}

const MAX_TYPE_LENGTH = 60;

/** Turns `const total = …` into `let total: number` and an assignment, where code after the block needs it. */
export function hoistingFrom(
  context: Context,
  covered: readonly ts.Statement[],
  range: ts.ReadonlyTextRange,
): Hoisting | undefined {
  const hoisting = { declarations: [] as string[], edits: [] as Edit[] };
  for (const statement of covered) {
    if (needsTopLevel(statement)) return undefined;
    if (!isNeededOutside(statement, range)) continue;
    const [only, other] = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
    const declaration = only && !other ? hoisted(context, only, range) : undefined;
    if (!only || declaration === undefined) return undefined;
    hoisting.declarations.push(declaration);
    hoisting.edits.push({ pos: statement.getStart(), end: (only.type ?? only.name).end, text: only.name.getText() });
  }
  return hoisting;
}

export function namesDeclaredBy(statement: ts.Statement): string[] {
  return ts.isVariableStatement(statement)
    ? statement.declarationList.declarations.flatMap(boundNames)
    : [nameOf(statement) ?? []].flat();
}

/** Spelling stands in for scope here: it errs towards a clash, and it finds names in types too. */
export function spellsAny(statement: ts.Statement, names: readonly string[]): boolean {
  return someNode(statement, (node) => ts.isIdentifier(node) && names.includes(node.text) && isMention(node));
}

function isNeededOutside(statement: ts.Statement, range: ts.ReadonlyTextRange): boolean {
  const { parent } = statement;
  const names = namesDeclaredBy(statement);
  const later = names.length > 0 ? (statementsOf(parent) ?? []).filter(({ pos }) => pos >= range.end) : [];
  const scope = ts.isCaseOrDefaultClause(parent) ? parent.parent : parent;
  const disposesAtEnd = ts.isVariableStatement(statement) && isUsing(statement.declarationList.declarations[0]);
  return (
    later.some((other) => disposesAtEnd || spellsAny(other, names)) ||
    names.some((name) => mentionsWithin(name, scope).some((mention) => !contains(range, mention)))
  );
}

function hoisted(
  context: Context,
  declaration: ts.VariableDeclaration,
  range: ts.ReadonlyTextRange,
): string | undefined {
  const { checker, scopes } = context;
  const { name, initializer, type: written } = declaration;
  if (!ts.isIdentifier(name) || !initializer || isUsing(declaration)) return undefined;
  // A `let` is not narrowed in a closure, and does not stand for a test as `const isText = typeof x === "string"` does.
  const type = checker.getTypeAtLocation(name);
  const mayNarrow = !ts.isAwaitExpression(initializer) && tsutils.unionConstituents(type).some(tsutils.isLiteralType);
  if (mayNarrow || scopes.capturersOf(declaration).size > 0) return undefined;
  if (isJavaScript(name)) return `let ${name.text}`;

  const text = written?.getText() ?? checker.typeToString(type, declaration, ts.TypeFormatFlags.NoTruncation);
  if (text.length > MAX_TYPE_LENGTH) return undefined;
  const hoistedText = `let ${name.text}: ${text}`;

  const isOutOfReach = (part: ts.Node): boolean => {
    if (
      ts.isImportTypeNode(part) ||
      ts.isTypeQueryNode(part) ||
      (ts.isTypeOperatorNode(part) && part.operator === ts.SyntaxKind.UniqueKeyword)
    )
      return true;
    if (!ts.isTypeReferenceNode(part)) return false;
    let root = part.typeName;
    while (ts.isQualifiedName(root)) root = root.left;
    const [home] =
      checker.resolveName(root.text, declaration, ts.SymbolFlags.Type | ts.SymbolFlags.Namespace, false)
        ?.declarations ?? [];
    return !home || (home.getSourceFile() === name.getSourceFile() && contains(range, home));
  };
  const parsed = ts.createSourceFile("hoisted.ts", hoistedText, ts.ScriptTarget.Latest, true);
  return someNode(parsed, isOutOfReach) ? undefined : hoistedText;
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
