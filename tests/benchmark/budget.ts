import { printTable } from "../corpus/table.js";
import type { Contestant } from "./configurations.js";
import type { Pair } from "./side-by-side.js";
import { figure } from "./statistics.js";

/** A ratio of two configurations' costs, each summed over the projects. */
export interface Measurement extends Pair<Contestant> {
  readonly cost: "whole run" | "re-lint" | "peak memory";
  readonly ratio: number;
}

const onTop = { withRules: "type-checked+linearity", without: "type-checked" } as const;

const budget: readonly Measurement[] = [
  { ...onTop, cost: "whole run", ratio: 1.2 },
  { ...onTop, cost: "re-lint", ratio: 1.2 },
  { ...onTop, cost: "peak memory", ratio: 1.2 },
  { withRules: "linearity", without: "no-floating-promises", cost: "whole run", ratio: 1.3 },
  { withRules: "command", without: "linearity", cost: "whole run", ratio: 1 },
  { withRules: "command", without: "linearity", cost: "peak memory", ratio: 1 },
];

/** Prints the measurements beside the budget, and tells whether all that were taken are within it. */
export function checkBudget(measurements: readonly Measurement[]): boolean {
  const labelOf = ({ withRules, without, cost }: Measurement) => `${withRules} against ${without}: ${cost}`;
  const measured = new Map(measurements.map((measurement) => [labelOf(measurement), measurement.ratio]));
  const rows = budget.map((limit) => ({ limit, ratio: measured.get(labelOf(limit)) ?? NaN }));
  printTable(
    ["cost", "measured", "at most", ""],
    rows.map(({ limit, ratio }) => {
      const outcome = Number.isNaN(ratio) ? "not measured" : ratio > limit.ratio ? "MISSED" : "met";
      return [labelOf(limit), figure(ratio, 3), figure(limit.ratio, 2), outcome];
    }),
  );
  return !rows.some(({ limit, ratio }) => ratio > limit.ratio);
}
