import type { Label } from "./verdicts.js";

export const bar = { mostFalse: 0.1, leastReal: 0.6 };

export type Tally = Record<Label | "unjudged", number>;

export function tally(reports: readonly { readonly verdict: Label | undefined }[]): Tally {
  const counts = { real: 0, harmless: 0, false: 0, unjudged: 0 };
  for (const { verdict } of reports) counts[verdict ?? "unjudged"]++;
  return counts;
}

/** Of the reports that have a verdict. It is NaN if none has. */
export function shareOf(label: Label, counts: Tally): number {
  return counts[label] / (counts.real + counts.harmless + counts.false);
}

export function meetsBar(counts: Tally): boolean {
  return shareOf("false", counts) <= bar.mostFalse && shareOf("real", counts) >= bar.leastReal;
}
