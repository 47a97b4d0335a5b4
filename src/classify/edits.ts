/** Tells an edit that stays inside functions, and so changes no type outside them, from any other. */
import ts from "typescript";
import { isPlaceholder } from "./callees.js";
import { memoize } from "./memo.js";
import { functionNamedBy, isConstant } from "./scope.js";
import { survey } from "./screen/survey.js";
import { type Section, sectionsOf } from "./sections.js";
import { type FunctionNode, isFunction, isFunctionLiteral, isJavaScript } from "./syntax.js";
import { boundNames } from "./tags.js";
import { givesNothing, someNode, walk } from "./walk.js";

export interface BodyEdit {
  /** The position of its function among the file's sections. */
  readonly index: number;
  /** The names that the function mentions, before or after. */
  readonly mentions: readonly string[];
}

/** Nothing if the two versions of a file may differ in more than the bodies that are listed. */
export function bodyEditsBetween(before: ts.SourceFile, after: ts.SourceFile): BodyEdit[] | undefined {
  if (!keepsBodiesPrivate(before) || !keepsBodiesPrivate(after)) return undefined;
  if (outlineOf(before) !== outlineOf(after)) return undefined;
  const [earlier, variables] = [sectionsOf(before).map(functionOf), assignableNamesIn(after)];
  const edits: BodyEdit[] = [];
  for (const [index, code] of sectionsOf(after).map(functionOf).entries()) {
    const old = earlier[index];
    // Any other section is part of the outline.
    if (!old || !code || old.body.getFullText() === code.body.getFullText()) continue;
    const mentions = [...survey(old).mentions, ...survey(code).mentions];
    // An assignment to a module's variable, wherever it is, stops the checker from narrowing it in closures.
    if (!hidesItsBody(old) || !hidesItsBody(code) || mentions.some((name) => variables.has(name))) return undefined;
    edits.push({ index, mentions });
  }
  return edits;
}

/** The function that is all the code of a section, and whose body is a block. */
export function functionOf({ code }: Section): FunctionNode | undefined {
  const [variable, another] = ts.isVariableStatement(code) ? code.declarationList.declarations : [];
  const value = variable && !another ? functionNamedBy(variable) : ts.isPropertyDeclaration(code) && code.initializer;
  const found = value && isFunctionLiteral(value) ? value : code;
  return isFunction(found) && ts.isBlock(found.body) ? found : undefined;
}

/** In JavaScript an assignment may declare a member, and in a script a body may write to another file's variable. */
function keepsBodiesPrivate(file: ts.SourceFile): boolean {
  return !isJavaScript(file) && ts.isExternalModule(file);
}

/** The text of a file's statements, less the bodies of their functions. */
const outlineOf = memoize((file: ts.SourceFile): string => {
  const bodies = sectionsOf(file).flatMap((section) => functionOf(section)?.body ?? []);
  const ends = [...bodies.map(({ pos }) => pos), file.endOfFileToken.pos];
  return ends.map((end, index) => file.text.slice(bodies[index - 1]?.end ?? 0, end)).join("{}");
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
