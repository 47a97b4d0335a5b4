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
import type { Fix, PathStep } from "../../index.js";
import { type Finding, type Report, textOf } from "../report.js";
import { LINE_BREAK, type SourceText, applyEdits } from "../source-text.js";
import { excerptOf } from "./excerpt.js";
import { type Paint, placeOf, sentence } from "./words.js";

export interface Page {
  readonly cwd: string;
  readonly columns: number;
  readonly paint: Paint;
}

const MIN_ROOM = 30;
/** Between two changes of a fix, more unchanged lines than this are left out. */
const MAX_CONTEXT = 4;

export function printFinding(finding: Finding, report: Report, page: Page): string {
  return new Frame(finding, report, page).draw();
}

/** A line as a fix leaves it, numbered as it will then be. One that it removes keeps its old number. */
interface DiffLine {
  readonly sign: "+" | "-" | "|";
  readonly line: number;
  readonly text: string;
}

class Frame {
  readonly #finding: Finding;
  readonly #report: Report;
  readonly #page: Page;
  readonly #steps: readonly PathStep[];
  readonly #diff: readonly DiffLine[];
  readonly #gutter: number;
  readonly #rows: string[] = [];

  constructor(finding: Finding, report: Report, page: Page) {
    const { at, path, fixes } = finding;
    this.#finding = finding;
    this.#report = report;
    this.#page = page;
    this.#steps = path.length > 0 ? path : [{ at, note: "" }];
    this.#diff = fixes[0] ? diffOf(fixes[0], textOf(report, at.file)) : [];
    const lines = [...this.#steps.map((step) => step.at), ...this.#diff];
    this.#gutter = String(lines.reduce((last, { line }) => Math.max(last, line), 1)).length;
  }

  draw(): string {
    const { paint } = this.#page;
    const { rule, message, fixes } = this.#finding;
    this.#rows.push(paint(["bold", "red"], `error[${rule}]`) + paint("bold", `: ${sentence(message)}`));
    this.#drawPlace(this.#finding);
    this.#drawPath();
    for (const [index, { title }] of fixes.entries()) {
      if (index === 0) this.#drawRow("");
      this.#rows.push(`${paint(["bold", "cyan"], index === 0 ? "help" : "or")}: ${sentence(title)}`);
      if (index === 0) this.#drawDiff();
    }
    return `${this.#rows.join("\n")}\n`;
  }

  #drawPath(): void {
    const { paint } = this.#page;
    let last = { file: this.#finding.at.file, line: 0, text: "" };
    for (const [index, step] of this.#steps.entries()) {
      const { file, line, column, start, end } = step.at;
      const source = textOf(this.#report, file);
      const { text, indent, width } = this.#excerpt(source.line(line), column - 1, column - 1 + end - start);
      if (file !== last.file) this.#drawPlace(step);
      else if (last.line > 0) this.#drawGap(source, last.line, line);
      if (file !== last.file || line !== last.line || text !== last.text) this.#drawRow(text, line);
      last = { file, line, text };

      const isFault = index === this.#steps.length - 1;
      const label = step.note === "" ? "" : ` (${String(index + 1)}) ${sentence(step.note)}`;
      const underline = (isFault ? "^" : "-").repeat(width);
      this.#drawRow(" ".repeat(indent) + paint(["bold", isFault ? "red" : "blue"], underline + label));
    }
  }

  /** A path may go back up, as it does in a loop. */
  #drawGap(source: SourceText, from: number, to: number): void {
    if (to === from + 2) this.#drawRow(this.#excerpt(source.line(from + 1)).text, from + 1);
    else if (to !== from && to !== from + 1) this.#drawEllipsis();
  }

  #drawDiff(): void {
    const { paint } = this.#page;
    this.#drawRow("");
    let wasContextCut = false;
    for (const [index, { sign, line, text }] of this.#diff.entries()) {
      const nearby = this.#diff.slice(Math.max(0, index - MAX_CONTEXT / 2), index + MAX_CONTEXT / 2 + 1);
      const isCut = nearby.every((other) => other.sign === "|");
      const shown = this.#excerpt(text).text;
      if (isCut && !wasContextCut) this.#drawEllipsis();
      else if (!isCut && sign === "|") this.#drawRow(shown, line);
      else if (!isCut)
        this.#rows.push(`${this.#number(line)} ${paint(sign === "+" ? "green" : "red", `${sign} ${shown}`.trimEnd())}`);
      wasContextCut = isCut;
    }
  }

  #drawPlace({ at }: Pick<PathStep, "at">): void {
    const { paint, cwd } = this.#page;
    this.#rows.push(`${this.#number()}${paint(["bold", "blue"], "-->")} ${placeOf(at, cwd)}`);
    this.#drawRow("");
  }

  #drawEllipsis(): void {
    this.#rows.push(this.#page.paint(["bold", "blue"], "..."));
  }

  #drawRow(text: string, line?: number): void {
    this.#rows.push(`${this.#number(line)} ${this.#page.paint(["bold", "blue"], "|")} ${text}`.trimEnd());
  }

  #number(line?: number): string {
    return this.#page.paint(["bold", "blue"], String(line ?? "").padStart(this.#gutter));
  }

  #excerpt(line: string, start = 0, end = 0): ReturnType<typeof excerptOf> {
    return excerptOf(line, start, end, Math.max(MIN_ROOM, this.#page.columns - this.#gutter - " | ".length));
  }
}

/** A line that is only indented anew counts as unchanged, so that a `try` around many lines shows as the few that it adds. */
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
