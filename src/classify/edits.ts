/** How far the effect of an edit on a file's types can reach. */
import ts from "typescript";
import { isPlaceholder } from "./callees.js";
import { type Change, MAX_CHANGES, type Versions, versionsOf } from "./changes.js";
import { boundNames, namesDeclaredBy } from "./declared-names.js";
import { memoize } from "./memo.js";
import { isConstant } from "./scope.js";
import { namesMentionedIn } from "./screen/survey.js";
import { functionOf, sectionsOf } from "./sections.js";
import { partitionPoint } from "./sorted.js";
import {
  type FunctionNode,
  calleeOf,
  hasModifier,
  isAssignment,
  isFunctionLiteral,
  isJavaScript,
  lastNameOf,
} from "./syntax.js";
import { hasTags } from "./tags.js";
import { positionsOfName } from "./text-search.js";
import { givesNothing, someNode, walk } from "./walk.js";

/**
 * The statements and members of the new version in which a type may have changed. That spreads from a declaration to
 * the code that names it, and stops at a function that hides its body. Nothing if it may get to another file.
 */
export function reachOf(changes: readonly Change[], { before, after }: Versions<ts.SourceFile>): ts.Node[] | undefined {
  if (!keepsItsNames(before) || !keepsItsNames(after) || hasTags(before) !== hasTags(after)) return undefined;
  const leaking = changes.filter((change) => !staysInBody(change));
  if (leaking.length > 0 && !(spellsItsNames(before) && spellsItsNames(after))) return undefined;
  const exposed = new Set(versionsOf(leaking, "before", "after").map(statementAround));
  const hidden = new Set(versionsOf(changes, "after"));
  const sections = sectionsOf(after);
  for (const statement of exposed) {
    if (exposed.size > MAX_CHANGES || !isPrivate(statement)) return undefined;
    for (const at of namesDeclaredBy(statement).flatMap((name) => positionsOfName(name, after.text))) {
      const section = sections[partitionPoint(sections, ({ code }) => code.end <= at)];
      const user = after.statements[partitionPoint(after.statements, ({ end }) => end <= at)];
      if (section && isHiddenIn(section.code, at)) hidden.add(section.code);
      else if (user) exposed.add(user);
    }
  }

  // An assignment to a module's variable, wherever it is, stops the checker from narrowing it in closures.
  const variables = assignableNamesIn(after);
  const reached = [...exposed, ...hidden];
  const mayAssign = (code: ts.Node): boolean => namesMentionedIn(code).some((name) => variables.has(name));
  if (variables.size > 0 && [...reached, ...versionsOf(changes, "before")].some(mayAssign)) return undefined;
  return reached.filter((code) => code.getSourceFile() === after);
}

/** In JavaScript an assignment may declare a member, and a script shares its names with other files. */
function keepsItsNames(file: ts.SourceFile): boolean {
  return !isJavaScript(file) && ts.isExternalModule(file);
}

/** Markup takes its types from a factory that it does not name, and an escape hides a name from a search. */
function spellsItsNames({ languageVariant, text }: ts.SourceFile): boolean {
  return languageVariant !== ts.LanguageVariant.JSX && !text.includes("\\u");
}

function statementAround(node: ts.Node): ts.Node {
  return ts.isSourceFile(node.parent) ? node : statementAround(node.parent);
}

const DECLARATIONS = new Set([
  ts.SyntaxKind.ImportDeclaration,
  ts.SyntaxKind.VariableStatement,
  ts.SyntaxKind.FunctionDeclaration,
  ts.SyntaxKind.ClassDeclaration,
  ts.SyntaxKind.InterfaceDeclaration,
  ts.SyntaxKind.TypeAliasDeclaration,
  ts.SyntaxKind.EnumDeclaration,
]);

/** Whether a statement matters only to the code in its file that names what it declares. */
function isPrivate(statement: ts.Node): boolean {
  if (!DECLARATIONS.has(statement.kind) || hasModifier(statement, ts.SyntaxKind.ExportKeyword)) return false;
  return ts.isFunctionDeclaration(statement) || !someNode(statement, mayRetypeOthers, { ownCode: true });
}

/** Whether the checker may narrow or widen another name for what happens here, as it does `list` for `list.push(1)`. */
function mayRetypeOthers(node: ts.Node): boolean {
  if (ts.isBinaryExpression(node)) return isAssignment(node) || node.operatorToken.kind === ts.SyntaxKind.CommaToken;
  if (!ts.isCallExpression(node)) return ts.isClassStaticBlockDeclaration(node);
  const callee = calleeOf(node);
  return isFunctionLiteral(callee) || ["push", "unshift"].includes(lastNameOf(callee) ?? "");
}

function staysInBody({ before, after }: Change): boolean {
  const header = before && headerOf(before);
  return header !== undefined && header === (after && headerOf(after));
}

/** The text of a section, less the body that its function hides. Nothing if it hides none. */
function headerOf(section: ts.Node): string | undefined {
  const body = hiddenBodyOf(section);
  const { text } = section.getSourceFile();
  return body && `${text.slice(section.pos, body.pos)}{}${text.slice(body.end, section.end)}`;
}

function isHiddenIn(section: ts.Node, position: number): boolean {
  const body = hiddenBodyOf(section);
  return body !== undefined && body.pos <= position && position < body.end;
}

const hiddenBodyOf = memoize((section: ts.Node): ts.Node | undefined => {
  const code = functionOf(section);
  return code && hidesItsBody(code) ? code.body : undefined;
});

/** Whether the types of the code around a function owe nothing to its body. */
function hidesItsBody(code: FunctionNode): boolean {
  // A constructor gives bare fields their types, and a placeholder counts as having no body.
  if (ts.isConstructorDeclaration(code) || isPlaceholder(code) || headerMayReachBody(code)) return false;
  // Only for a function literal does the checker infer `never`.
  return code.type !== undefined || (givesNothing(code) && !isFunctionLiteral(code));
}

/** The checker looks in the body for the values that a header names, as in `(): typeof local`. */
function headerMayReachBody(code: FunctionNode): boolean {
  const names = new Set<string>();
  const noteName = (node: ts.Node): boolean => {
    if (ts.isIdentifier(node)) names.add(node.text);
    return true;
  };
  walk(code, (node) => {
    const isDefault = (node.parent as Partial<ts.ParameterDeclaration>).initializer === node && node !== code;
    if (isDefault || ts.isTypeQueryNode(node) || ts.isComputedPropertyName(node)) walk(node, noteName);
    return node !== code.body;
  });
  return names.size > 0 && someNode(code.body, (node) => ts.isIdentifier(node) && names.has(node.text));
}

function assignableNamesIn(file: ts.SourceFile): Set<string> {
  const statements = sectionsOf(file).map(({ code }) => code);
  const variables = statements.filter(ts.isVariableStatement).flatMap((own) => own.declarationList.declarations);
  return new Set(
    variables.flatMap((variable: ts.VariableDeclaration) => (isConstant(variable) ? [] : boundNames(variable))),
  );
}
