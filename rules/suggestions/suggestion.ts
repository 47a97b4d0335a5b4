/** A suggestion as edits to TypeScript's text, and its translation for ESLint. */
import type { TSESLint } from "@typescript-eslint/utils";
import type ts from "typescript";
import type { Source } from "../source.js";

export interface Edit extends ts.ReadonlyTextRange {
  /** A node in the same script, by which the range is found in the linted file. */
  readonly near: ts.Node;
  readonly text: string;
}

export interface Suggestion<MessageId extends string> {
  readonly messageId: MessageId;
  readonly data?: Record<string, string>;
  /** Insertions at one position keep their order. */
  readonly edits: readonly Edit[];
}

export function insert(near: ts.Node, pos: number, text: string): Edit {
  return { near, pos, end: pos, text };
}

export function replace(node: ts.Node, text: string): Edit {
  return { near: node, pos: node.getStart(), end: node.end, text };
}

export function surround(node: ts.Node, before: string, after: string): Edit[] {
  return [insert(node, node.getStart(), before), insert(node, node.end, after)];
}

export function offer<MessageId extends string>(
  source: Pick<Source, "rangeNear">,
  ...suggestions: (Suggestion<MessageId> | undefined)[]
): TSESLint.SuggestionReportDescriptor<MessageId>[] {
  return suggestions
    .filter((suggestion) => suggestion !== undefined)
    .filter(({ edits }) => !overlap(edits))
    .map(({ edits, ...message }) => ({
      ...message,
      fix: () => edits.map((edit) => ({ range: source.rangeNear(edit.near, edit), text: edit.text })),
    }));
}

/** ESLint aborts the whole run on such a fix, which code squeezed onto one line can call for. */
function overlap(edits: readonly Edit[]): boolean {
  const ordered = edits.toSorted((left, right) => left.pos - right.pos || left.end - right.end);
  return ordered.some((edit, index) => edit.pos < (ordered[index - 1]?.end ?? 0));
}
