/**
 * Chooses the fixes to try in one file, and judges each by the stretch of text that it changed. So one attempt finds all
 * the fixes that fail, and the next goes ahead without them.
 */
import type { Fix, Span } from "../index.js";
import { partitionPoint } from "../support/collections.js";
import type { Finding } from "./report.js";
import { applyEdits } from "./source-text.js";

/** Of a file's findings, those that are to be fixed. */
export type Selection = (findings: readonly Finding[]) => readonly Finding[];

/** A file's text, with what the rules and the compiler say of it. */
export interface Version {
  readonly text: string;
  readonly findings: readonly Finding[];
  readonly errors: readonly CompilerError[];
}

interface CompilerError {
  readonly code: number;
  /** The ranges of the syntax nodes that enclose the error, the innermost first. */
  readonly scopes: readonly Range[];
}

type Range = Pick<Span, "start" | "end">;

/** A finding and its meaning-preserving fix. The range covers the finding and all the edits. */
interface Fixable extends Range {
  readonly finding: Finding;
  readonly fix: Fix;
}

export class Repair {
  applied = 0;
  /** The fingerprints of the findings whose fix failed. */
  readonly refused = new Set<string>();
  #chosen: readonly Fixable[] = [];

  constructor(
    readonly file: string,
    public kept: Version,
    readonly select: Selection,
  ) {}

  /** Chooses the next fixes to try. False if none is left. */
  choose(): boolean {
    const open = this.select(this.kept.findings).filter(({ fingerprint }) => !this.refused.has(fingerprint));
    this.#chosen = disjoint(fixableAmong(open));
    return this.#chosen.length > 0;
  }

  /** The kept text, with the chosen fixes. */
  get draft(): string {
    const edits = this.#chosen.flatMap(({ fix }) => fix.edits);
    return applyEdits(this.kept.text, edits);
  }

  /** Given the checked draft, keeps it if every chosen fix worked. Otherwise marks the failed fixes as refused. */
  judge(result: Version): void {
    const failed = failedAmong(this.#chosen, this.kept, result);
    for (const { finding } of failed) this.refused.add(finding.fingerprint);
    if (failed.length > 0) return;
    this.kept = result;
    this.applied += this.#chosen.length;
  }
}

export function fixableAmong(findings: readonly Finding[]): Fixable[] {
  return findings.flatMap((finding) => {
    const fix = finding.fixes.find(({ keepsMeaning }) => keepsMeaning);
    if (!fix) return [];
    const ranges = [finding.at, ...fix.edits];
    const [start, end] = [Math.min(...ranges.map((own) => own.start)), Math.max(...ranges.map((own) => own.end))];
    return { finding, fix, start, end };
  });
}

/** A subset of the fixes whose ranges neither overlap nor touch, chosen greedily in source order. */
function disjoint(fixables: readonly Fixable[]): Fixable[] {
  const chosen: Fixable[] = [];
  for (const fixable of fixables.toSorted((left, right) => left.start - right.start))
    if (fixable.start > (chosen.at(-1)?.end ?? -1)) chosen.push(fixable);
  return chosen;
}

/** The fixes that failed: the fix's range has no fewer findings than before, or is the nearest to a new error. */
function failedAmong(chosen: readonly Fixable[], before: Version, after: Version): Fixable[] {
  let shift = 0;
  const shifted = chosen.map(({ start, end, fix }) => {
    const growth = fix.edits.reduce((sum, edit) => sum + edit.text.length - (edit.end - edit.start), 0);
    return { start: start + shift, end: end + (shift += growth) };
  });
  const [old, now] = [tally(before, chosen), tally(after, shifted)];
  const countOf = (codes: readonly number[], code: number): number => codes.filter((own) => own === code).length;
  return chosen.filter((_, index) => {
    const [was, is] = [old[index], now[index]];
    if (!was || !is || is.findings >= was.findings) return true;
    return [...new Set(is.errors)].some((code) => countOf(is.errors, code) > countOf(was.errors, code));
  });
}

function tally({ findings, errors }: Version, ranges: readonly Range[]): { findings: number; errors: number[] }[] {
  const starts = findings.map(({ at }) => at.start);
  const countBefore = (offset: number): number => partitionPoint(starts, (start) => start < offset);
  const tallies = ranges.map(({ start, end }) => ({
    findings: countBefore(end) - countBefore(start),
    errors: [] as number[],
  }));
  for (const error of errors) tallies[nearestTo(error, ranges)]?.errors.push(error.code);
  return tallies;
}

/** The index of the range, just before the error or just after it, that shares the smaller scope with it. */
function nearestTo({ scopes }: CompilerError, ranges: readonly Range[]): number {
  const next = partitionPoint(ranges, ({ start }) => start <= (scopes[0]?.start ?? 0));
  const depthOf = (range: Range | undefined): number =>
    range ? scopes.filter(({ start, end }) => start <= range.start && range.start < end).length : -1;
  return depthOf(ranges[next]) > depthOf(ranges[next - 1]) ? next : next - 1;
}
