import { percent } from "./table.js";
import type { Label } from "./verdicts.js";

export interface Bar {
  readonly mostFalse: number;
  readonly leastReal: number;
}

export type Tally = Record<Label | "unread", number>;

export function tally(reports: readonly { readonly verdict: Label | undefined }[]): Tally {
  const counts = { real: 0, harmless: 0, false: 0, unread: 0 };
  for (const { verdict } of reports) counts[verdict ?? "unread"]++;
  return counts;
}

/** Of the reports that have a verdict. It is NaN if none has. */
export function shareOf(label: Label, counts: Tally): number {
  return counts[label] / (counts.real + counts.harmless + counts.false);
}

export function meetsBar(counts: Tally, bar: Bar): boolean {
  return shareOf("false", counts) <= bar.mostFalse && shareOf("real", counts) >= bar.leastReal;
}

export function describeBar(bar: Bar): string {
  return `at most ${percent(bar.mostFalse)} false and at least ${percent(bar.leastReal)} real`;
}

export const tallyHeadings = ["real", "harmless", "false", "unread", "share real", "share false"];

export function tallyCells(counts: Tally): (string | number)[] {
  const shares = [shareOf("real", counts), shareOf("false", counts)].map(percent);
  return [counts.real, counts.harmless, counts.false, counts.unread, ...shares];
}
