/** The analyzer's output. It is plain data: ESLint's rules and the command are printers of it. */
import type ts from "typescript";
import type { Contract, Specifier } from "../contracts/format.js";
import type { Jump } from "../ir/graph.js";
import type { Message } from "./messages.js";

export interface Diagnostic extends Message {
  /** `tag`: a tag that has no effect. `limit`: a function that was not checked. */
  readonly code: "leak" | "reuse" | "alias" | "escape" | "tag" | "limit";
  readonly at: Span;
  readonly message: string;
  /** The steps from where the value is made or received to the fault. A step inside a helper may be in another file. */
  readonly path: readonly PathStep[];
  /** The suggested fixes, the best first. */
  readonly fixes: readonly Fix[];
  /**
   * For a leak: every explicit exit that loses the value, the worst first, and then each jump that skips a release
   * on the way to such an exit.
   */
  readonly exits?: readonly Exit[];
  /** With `exits`: where the function does release the value, or hand it over. */
  readonly releases?: readonly Span[];
  /** Under `listsPaths`: a path for each other way out, exceptions included. */
  readonly otherPaths?: readonly (readonly PathStep[])[];
  readonly guess?: Guess | undefined;
}

/** The creator of an inferred value. */
export interface Guess {
  /** The creator's file and offset, which are the same in every program that has it. */
  readonly declaration: string;
  readonly name: string;
  /** How a contract names it, and the contract that confirms the guess, where the format can say these. */
  readonly specifier?: Specifier | undefined;
  readonly contract?: Contract;
}

/**
 * Where a value is lost. `never` is a call that always throws, `end` the end of a function or an iteration, and
 * `overwrite` an assignment.
 */
export interface Exit {
  readonly kind: Exclude<Jump["kind"], "await" | "call" | "yield"> | "overwrite";
  readonly at: Span;
}

/** `start` and `end` are offsets into the file's text. Lines and columns count from 1, and columns in UTF-16 code units. */
export interface Span {
  readonly file: string;
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export interface PathStep {
  readonly at: Span;
  readonly note: string;
}

export interface Fix extends Message {
  readonly title: string;
  /** Whether `--fix` may apply the fix: all that it adds is a release on exception paths, known to be right there. */
  readonly keepsMeaning: boolean;
  /** The edits, which do not overlap. Insertions at one offset keep their order. */
  readonly edits: readonly TextEdit[];
}

export interface TextEdit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The span to mark for `node`. If it has several lines: its head, such as a chain's first call, or its first line. */
export function spanOf(node: ts.Node): Span {
  const file = node.getSourceFile();
  const start = node.getStart(file);
  const lineEnd = file.getLineStarts()[file.getLineAndCharacterOfPosition(start).line + 1] ?? file.end;

  let head: ts.Node | undefined = node;
  while (head && head.end > lineEnd) head = (head as Partial<ts.CallExpression>).expression;
  const end = head?.end ?? start + file.text.slice(start, lineEnd).trimEnd().length;
  return spanIn(file, start, end);
}

export function spanIn(file: ts.SourceFile, start: number, end: number): Span {
  const [from, to] = [file.getLineAndCharacterOfPosition(start), file.getLineAndCharacterOfPosition(end)];
  const [line, column, endLine, endColumn] = [from.line + 1, from.character + 1, to.line + 1, to.character + 1];
  return { file: file.fileName, start, end, line, column, endLine, endColumn };
}
