import { median, sum } from "./statistics.js";

export interface Pair<Cost> {
  readonly without: Cost;
  readonly withRules: Cost;
}

/**
 * Runs a baseline and a configuration at the same time. A shared machine's speed drifts by more than the rules cost,
 * and this way both feel the same drift.
 */
export async function sideBySide<Name, Cost>(
  { without, withRules }: Pair<Name>,
  run: (name: Name) => Promise<Cost>,
): Promise<Pair<Cost>> {
  const costs = await Promise.all([run(without), run(withRules)]);
  return { without: costs[0], withRules: costs[1] };
}

export interface Comparison {
  readonly without: number;
  /** The median of the rounds' ratios. */
  readonly ratio: number;
  readonly lowest: number;
  readonly highest: number;
}

/** Each of `subjects` has a pair for every round. Within a round they are added up. */
export function compare<Cost>(
  subjects: readonly (readonly Pair<Cost>[])[],
  measure: (cost: Cost) => number,
): Comparison {
  const rounds = (subjects[0] ?? []).map((_, round) => {
    const pairs = subjects.flatMap((subject) => subject[round] ?? []);
    const without = sum(pairs.map((pair) => measure(pair.without)));
    return { without, ratio: sum(pairs.map((pair) => measure(pair.withRules))) / without };
  });
  const ratios = rounds.map(({ ratio }) => ratio);
  return {
    without: median(rounds.map(({ without }) => without)),
    ratio: median(ratios),
    lowest: Math.min(...ratios),
    highest: Math.max(...ratios),
  };
}
