/** A change to the text of the file that would fix a fault. */
import type ts from "typescript";
import type { Fix } from "../diagnostic.js";
import { type MessageId, textOf } from "../messages.js";

export interface Edit extends ts.ReadonlyTextRange {
  readonly text: string;
}

export interface Suggestion {
  readonly messageId: MessageId;
  readonly data?: Record<string, string>;
  /** Whether `--fix` may apply the edits; see `Fix`. Otherwise only a person can tell if they are what was meant. */
  readonly keepsMeaning?: boolean;
  /** The edits to apply. Insertions at one position keep their order. */
  readonly edits: readonly Edit[];
}

export function insert(pos: number, text: string): Edit {
  return { pos, end: pos, text };
}

export function replace(node: ts.Node, text: string): Edit {
  return { pos: node.getStart(), end: node.end, text };
}

export function surround(node: ts.Node, before: string, after: string): Edit[] {
  return [insert(node.getStart(), before), insert(node.end, after)];
}

/** The suggestions that can be applied to `file`, and that keep its comments. */
export function fixesOf(
  { text: source }: Pick<ts.SourceFile, "text">,
  ...suggestions: (Suggestion | undefined)[]
): Fix[] {
  const dropsComment = ({ pos, end }: Edit): boolean => /\/[/*]/.test(source.slice(pos, end));
  return suggestions.flatMap((suggestion) => {
    if (!suggestion || overlap(suggestion.edits) || suggestion.edits.some(dropsComment)) return [];
    const { messageId, data = {}, keepsMeaning = false } = suggestion;
    const edits = suggestion.edits.map(({ pos, end, text }) => ({ start: pos, end, text }));
    return { messageId, data, title: textOf({ messageId, data }), keepsMeaning, edits };
  });
}

/** Whether any two edits overlap, and so cannot be applied. Code that is squeezed onto one line can cause that. */
function overlap(edits: readonly Edit[]): boolean {
  const ordered = edits.toSorted((left, right) => left.pos - right.pos || left.end - right.end);
  return ordered.some((edit, index) => edit.pos < (ordered[index - 1]?.end ?? 0));
}
