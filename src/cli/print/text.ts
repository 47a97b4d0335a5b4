/**
 * Draws a finding as rustc does: its path as numbered labels under the source, and then its fix.
 *
 *     error[must-consume]: `client` is dropped if the `await` on line 5 rejects. …
 *      --> src/orders.ts:4:9
 *       |
 *     4 |   const client = await pool.connect();
 *       |         ------ (1) acquired here
 *     5 |   await client.query(sql);
 *       |   ^^^^^ (2) this rejects, and the value is dropped
 */
import { diffArrays } from "diff";
import type { Fix, PathStep, Span } from "../../index.js";
import { type Finding, type Report, textOf } from "../report.js";
import { LINE_BREAK, type SourceText, applyEdits } from "../source-text.js";
import { type Excerpt, excerptOf } from "./excerpt.js";
import { type Paint, placeOf, sentence } from "./words.js";

export interface Page {
  readonly cwd: string;
  readonly columns: number;
  readonly paint: Paint;
}

const MIN_ROOM = 30;
/** Between two changes of a fix, more unchanged lines than this are left out. */
const MAX_CONTEXT = 4;

/** A line of a fix's diff. `line` is its number after the fix, or before the fix if the line is removed. */
interface DiffLine {
  readonly sign: "+" | "-" | "|";
  readonly line: number;
  readonly text: string;
}

export function printFinding({ rule, message, at, path, fixes }: Finding, report: Report, page: Page): string {
  const { paint } = page;
  const [fix, ...others] = fixes;
  const steps = path.length > 0 ? path : [{ at, note: "" }];
  const diff = fix ? diffOf(fix, textOf(report, at.file)) : [];
  const last = [...steps.map((step) => step.at), ...diff].reduce((most, { line }) => Math.max(most, line), 1);
  const frame = new Frame(page, String(last).length);
  const offer = (word: string, { title }: Fix): string => `${paint(["bold", "cyan"], word)}: ${sentence(title)}`;
  const rows = [
    paint(["bold", "red"], `error[${rule}]`) + paint("bold", `: ${sentence(message)}`),
    ...frame.place(at),
    ...frame.path(steps, at.file, report),
    ...(fix ? [frame.row(""), offer("help", fix), frame.row(""), ...frame.diff(diff)] : []),
    ...others.map((other) => offer("or", other)),
  ];
  return `${rows.join("\n")}\n`;
}

/** Makes rows of source, with line numbers in a gutter of the given width. */
class Frame {
  constructor(
    private readonly page: Page,
    private readonly gutter: number,
  ) {}

  place(at: Span): string[] {
    return [`${this.#number()}${this.#blue("-->")} ${placeOf(at, this.page.cwd)}`, this.row("")];
  }

  *path(steps: readonly PathStep[], firstFile: string, report: Report): Generator<string> {
    let last = { file: firstFile, line: 0, text: "" };
    for (const [index, { at, note }] of steps.entries()) {
      const { file, line, column, start, end } = at;
      const source = textOf(report, file);
      const { text, indent, width } = this.#excerpt(source.line(line), column - 1, column - 1 + end - start);
      // A path may go back up, as it does in a loop.
      const distance = last.line > 0 ? line - last.line : 0;
      if (file !== last.file) yield* this.place(at);
      else if (distance === 2) yield this.row(this.#excerpt(source.line(line - 1)).text, line - 1);
      else if (distance < 0 || distance > 2) yield this.#blue("...");
      if (file !== last.file || line !== last.line || text !== last.text) yield this.row(text, line);
      last = { file, line, text };

      const isFault = index === steps.length - 1;
      const label = note === "" ? "" : ` (${String(index + 1)}) ${sentence(note)}`;
      const underline = (isFault ? "^" : "-").repeat(width);
      yield this.row(" ".repeat(indent) + this.page.paint(["bold", isFault ? "red" : "blue"], underline + label));
    }
  }

  diff(lines: readonly DiffLine[]): string[] {
    const isCut = (index: number): boolean =>
      lines.slice(Math.max(0, index - MAX_CONTEXT / 2), index + MAX_CONTEXT / 2 + 1).every(({ sign }) => sign === "|");
    return lines.flatMap(({ sign, line, text }, index) => {
      if (isCut(index)) return index > 0 && isCut(index - 1) ? [] : this.#blue("...");
      const shown = this.#excerpt(text).text;
      if (sign === "|") return this.row(shown, line);
      return `${this.#number(line)} ${this.page.paint(sign === "+" ? "green" : "red", `${sign} ${shown}`.trimEnd())}`;
    });
  }

  row(text: string, line?: number): string {
    return `${this.#number(line)} ${this.#blue("|")} ${text}`.trimEnd();
  }

  #number(line?: number): string {
    return this.#blue(String(line ?? "").padStart(this.gutter));
  }

  #blue(text: string): string {
    return this.page.paint(["bold", "blue"], text);
  }

  #excerpt(line: string, start = 0, end = 0): Excerpt {
    return excerptOf(line, start, end, Math.max(MIN_ROOM, this.page.columns - this.gutter - " | ".length));
  }
}

/** The line diff of a fix. Indentation is ignored, so that a `try` around many lines shows only the lines it adds. */
function diffOf({ edits }: Fix, source: SourceText): DiffLine[] {
  const first = source.positionAt(Math.min(...edits.map(({ start }) => start))).line;
  const last = source.positionAt(Math.max(...edits.map(({ end }) => end))).line;
  const [start, end] = [source.startOf(first), source.startOf(last) + source.line(last).length];
  const before = source.text.slice(start, end).split(LINE_BREAK);
  const after = applyEdits(source.text, edits, start, end).split(LINE_BREAK);
  const changes = diffArrays(before, after, { comparator: (left, right) => left.trim() === right.trim() });
  let [oldLine, newLine] = [first, first];
  return changes.flatMap(({ added, removed, value }) =>
    value.map((text): DiffLine => {
      if (removed) return { sign: "-", line: oldLine++, text };
      if (!added) oldLine++;
      return { sign: added ? "+" : "|", line: newLine++, text };
    }),
  );
}
