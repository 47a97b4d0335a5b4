import ts from "typescript";

/** `spread`: all over the file. `appended`: an export at its end, after which nothing is carried over. */
export const editPatterns = ["spread", "appended"] as const;
export type EditPattern = (typeof editPatterns)[number];

/** Its multiples fall evenly between 0 and 1, however many are taken. */
const GOLDEN_FRACTION = (Math.sqrt(5) - 1) / 2;

/** The text after each of `count` edits, which each add a declaration. */
export function editedVersions(original: string, pattern: EditPattern, count: number): string[] {
  const file = ts.createSourceFile("edited.ts", original, ts.ScriptTarget.Latest);
  const lines = file.getLineStarts();
  const insertions = Array.from({ length: count }, (_, edit) => {
    const line = lines[Math.floor(((edit * GOLDEN_FRACTION) % 1) * lines.length)] ?? 0;
    const at = pattern === "spread" ? statementStartAround(file, line) : original.length;
    return { at, code: `\n${pattern === "appended" ? "export " : ""}const edit${String(edit)} = 0;` };
  });
  return insertions.map((_, last) =>
    insertions
      .slice(0, last + 1)
      .sort((left, right) => right.at - left.at)
      .reduce((text, { at, code }) => text.slice(0, at) + code + text.slice(at), original),
  );
}

/** Where the innermost statement begins that holds `position`, in its code or in the comments before it. */
function statementStartAround(file: ts.SourceFile, position: number): number {
  let start = file.end;
  const descend = (parent: ts.Node): void => {
    const child = parent.forEachChild((node) => (node.pos <= position && position < node.end ? node : undefined));
    if (!child) return;
    if (ts.isBlock(parent) || parent === file) start = child.pos;
    descend(child);
  };
  descend(file);
  return start;
}
