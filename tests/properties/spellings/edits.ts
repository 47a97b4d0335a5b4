/** Edits that remember where each part of the new text comes from, so that a report can be traced back. */
import type ts from "typescript";

export interface Range {
  readonly start: number;
  readonly end: number;
}

/** New text, or a copy of some of the original. */
export type Piece = string | Range | ts.Node;

export interface Edit extends Range {
  readonly pieces: readonly Piece[];
  /** The original code that the new text takes the part of. A report on the one is a report on the other. */
  readonly standsFor: Range;
}

export interface Edited {
  readonly text: string;
  /** The character that was copied to `offset`, or the code that the new text there stands for. */
  readonly originOf: (offset: number) => Range & { readonly isCopy: boolean };
}

/** A node's range includes its JSDoc comment, whose tags must stay with it. */
export function rangeOf(first: Range | ts.Node, last = first): Range {
  return { start: "kind" in first ? first.getStart(undefined, true) : first.start, end: last.end };
}

export const contains = (outer: Range, inner: Range) => outer.start <= inner.start && inner.start < outer.end;

export function replace(old: Range | ts.Node, ...pieces: Piece[]): Edit {
  const range = rangeOf(old);
  return { ...range, pieces, standsFor: range };
}

export function insert(offset: number, standsFor: Range | ts.Node, ...pieces: Piece[]): Edit {
  return { start: offset, end: offset, pieces, standsFor: rangeOf(standsFor) };
}

/** The edits must not overlap. Their new lines are indented as the line on which they start. */
export function applyEdits(original: string, edits: readonly Edit[]): Edited {
  const parts: { readonly offset: number; readonly origin: Range; readonly isCopy: boolean }[] = [];
  let text = "";
  const append = (origin: Range, written?: string) => {
    parts.push({ offset: text.length, origin, isCopy: written === undefined });
    text += written ?? original.slice(origin.start, origin.end);
  };

  let done = 0;
  for (const { start, end, pieces, standsFor } of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (start < done) throw new Error(`Two edits overlap at offset ${String(start)}.`);
    append({ start: done, end: start });
    const indent = /^[ \t]*/.exec(original.slice(original.lastIndexOf("\n", start - 1) + 1))?.[0] ?? "";
    for (const piece of pieces) {
      if (typeof piece === "string") append(standsFor, piece.replaceAll("\n", `\n${indent}`));
      else append(rangeOf(piece));
    }
    done = end;
  }
  append({ start: done, end: original.length });

  return {
    text,
    originOf(offset) {
      const part = parts.findLast((part) => part.offset <= offset);
      if (!part) throw new RangeError(`There is no offset ${String(offset)}.`);
      const start = part.origin.start + offset - part.offset;
      return part.isCopy ? { start, end: start + 1, isCopy: true } : { ...part.origin, isCopy: false };
    },
  };
}
