/** Reads a file's layout, and makes edits that keep to it. */
import ts from "typescript";
import { someNode, walk } from "../../host/walk.js";
import { type Edit, insert, surround } from "./suggestion.js";

const REST_OF_LINE = /[ \t]*(?=\r?\n|$)/y;
const BLANKS = /[ \t]*/y;
const TERMINATED = new Set([
  ts.SyntaxKind.ExpressionStatement,
  ts.SyntaxKind.ImportDeclaration,
  ts.SyntaxKind.ReturnStatement,
  ts.SyntaxKind.VariableStatement,
]);

function matchAt(pattern: RegExp, text: string, position: number): string | undefined {
  pattern.lastIndex = position;
  return pattern.exec(text)?.[0];
}

function lineStartAt(text: string, position: number): number {
  return position === 0 ? 0 : text.lastIndexOf("\n", position - 1) + 1;
}

export function newlineOf(node: ts.Node): string {
  return /\r?\n/.exec(node.getSourceFile().text)?.[0] ?? "\n";
}

/** The indentation of the line on which `node` starts. */
export function indentOf(node: ts.Node): string {
  const { text } = node.getSourceFile();
  return matchAt(BLANKS, text, lineStartAt(text, node.getStart())) ?? "";
}

/** One level of indentation, as the code around `node` has it. */
export function stepOf(node: ts.Node): string {
  const inner = indentOf(node);
  const parent = ts.findAncestor(node, (outer) => !ts.isSourceFile(outer) && indentOf(outer).length < inner.length);
  if (parent) return inner.slice(indentOf(parent).length);
  return /^[ \t]+(?=[^\s*])/m.exec(node.getSourceFile().text)?.[0] ?? "  ";
}

/** A semicolon, unless the nearest statement that could end in one goes without. */
export function semicolonNear(node: ts.Node): string {
  let semicolon = ";";
  const decides = (candidate: ts.Node): boolean => {
    if (!TERMINATED.has(candidate.kind)) return false;
    if (candidate.getSourceFile().text[candidate.end - 1] !== ";") semicolon = "";
    return true;
  };
  ts.findAncestor(node, (outer) => someNode(outer, decides));
  return semicolon;
}

/** The end of the line at `position`, if the rest of that line is only comments. */
export function lineEndAfter({ text }: ts.SourceFile, position: number): number | undefined {
  const [last] = ts.getTrailingCommentRanges(text, position)?.slice(-1) ?? [];
  const from = last?.end ?? position;
  const rest = matchAt(REST_OF_LINE, text, from);
  return rest === undefined ? undefined : from + rest.length;
}

/** The start of the first line, of code or comment, that belongs to `statement`, if it shares none with earlier code. */
export function firstLineOf(statement: ts.Node): number | undefined {
  const file = statement.getSourceFile();
  const previousEnd = lineEndAfter(file, statement.pos);
  if (previousEnd === undefined) return undefined;
  return lineStartAt(file.text, previousEnd + (matchAt(/\s*/y, file.text, previousEnd)?.length ?? 0));
}

/** Removes some code, and its line unless other code or a comment is on it. */
export function removal({ text }: ts.SourceFile, { pos, end }: ts.ReadonlyTextRange): Edit {
  const lineStart = lineStartAt(text, pos);
  const lineEnd = matchAt(/[ \t]*\r?\n/y, text, end);
  const isAlone = lineEnd !== undefined && text.slice(lineStart, pos).trim() === "";
  const after = isAlone ? lineEnd : (matchAt(BLANKS, text, end) ?? "");
  return { pos: isAlone ? lineStart : pos, end: end + after.length, text: "" };
}

/** Indents the lines that start in `range`, except blank ones, those inside a literal and those that `edits` remove. */
export function indentation(
  container: ts.Node,
  range: ts.ReadonlyTextRange,
  step: string,
  edits: readonly Edit[],
): Edit[] {
  const untouched: ts.ReadonlyTextRange[] = [...edits];
  walk(container, (node) => {
    if (node.end < range.pos || node.pos > range.end) return false;
    if (ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node)) {
      untouched.push({ pos: node.getStart(), end: node.end });
    }
    return true;
  });
  const isUntouched = (position: number): boolean =>
    untouched.some(({ pos, end }) => pos < position && position < end) ||
    edits.some(({ pos, end, text }) => pos === position && end > pos && text === "");
  // The character before the range shows whether a line starts with it.
  const lines = container.getSourceFile().text.slice(range.pos - 1, range.end);
  return [...lines.matchAll(/\n(?=[ \t]*\S)/g)]
    .map(({ index }) => range.pos + index)
    .filter((position) => !isUntouched(position))
    .map((position) => insert(position, step));
}

/** Puts `await` or `void` before an expression. */
export function prefixed(expression: ts.Expression, operator: "await" | "void"): Edit[] {
  if (ts.isLeftHandSideExpression(expression)) return [insert(expression.getStart(), `${operator} `)];
  return surround(expression, `${operator} (`, ")");
}
