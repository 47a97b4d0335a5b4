/** A file's text, with its lines as the compiler counts them. */
import type { TextEdit } from "../index.js";
import { partitionPoint } from "../support/collections.js";

export const LINE_BREAKS = ["\r\n", "\n", "\r", "\u2028", "\u2029"];
export const LINE_BREAK = new RegExp(LINE_BREAKS.join("|"), "g");

export class SourceText {
  readonly #starts: readonly number[];

  constructor(readonly text: string) {
    this.#starts = [0, ...Array.from(text.matchAll(LINE_BREAK), ({ 0: lineBreak, index }) => index + lineBreak.length)];
  }

  /** The line and column of `offset`, both counted from 1. */
  positionAt(offset: number): { line: number; column: number } {
    const line = partitionPoint(this.#starts, (start) => start <= offset);
    return { line, column: offset - this.startOf(line) + 1 };
  }

  startOf(line: number): number {
    return this.#starts[line - 1] ?? this.text.length;
  }

  /** The text of a line, without its line break. */
  line(line: number): string {
    return this.text.slice(this.startOf(line), this.startOf(line + 1)).replace(LINE_BREAK, "");
  }
}

/** Sorts the edits and joins adjacent ones, so that the order in which they are applied no longer matters. */
export function mergeEdits(edits: readonly TextEdit[]): TextEdit[] {
  const merged: TextEdit[] = [];
  for (const edit of edits.toSorted((left, right) => left.start - right.start || left.end - right.end)) {
    const last = merged.at(-1);
    if (last?.end === edit.start) merged[merged.length - 1] = { ...last, end: edit.end, text: last.text + edit.text };
    else merged.push(edit);
  }
  return merged;
}

/** The text from `start` to `end`, with the edits, which lie between them. */
export function applyEdits(text: string, edits: readonly TextEdit[], start = 0, end = text.length): string {
  let [edited, offset] = ["", start];
  for (const edit of mergeEdits(edits)) {
    edited += text.slice(offset, edit.start) + edit.text;
    offset = edit.end;
  }
  return edited + text.slice(offset, end);
}
