import { coresToPinTo } from "./cores.js";
import { median, sum } from "./statistics.js";

export interface Pair<Cost> {
  readonly without: Cost;
  readonly withRules: Cost;
}

export interface Contest<Name, Subject, Cost> {
  readonly names: Pair<Name>;
  readonly subjects: readonly Subject[];
  readonly rounds: number;
  readonly run: (name: Name, subject: Subject, core: number | undefined) => Promise<Cost>;
}

/**
 * Runs a baseline and a configuration at the same time, on one core if they can be pinned to it. A shared machine's
 * speed drifts by more than the rules cost, and differently for each core. This way both feel the same drift.
 */
export async function sideBySide<Name extends string, Subject, Cost>({
  names,
  subjects,
  rounds,
  run,
}: Contest<Name, Subject, Cost>): Promise<{ subject: Subject; pairs: Pair<Cost>[] }[]> {
  const results = subjects.map((subject) => ({ subject, pairs: [] as Pair<Cost>[] }));
  const turns = Array.from({ length: rounds }, (_, round) => results.map((result) => ({ round, ...result }))).flat();
  const takeTurns = async (core?: number): Promise<void> => {
    for (let turn = turns.shift(); turn; turn = turns.shift()) {
      const { round, subject, pairs } = turn;
      if (subject === subjects[0]) console.error(`${names.withRules}: round ${String(round + 1)} of ${String(rounds)}`);
      const costs = await Promise.all([run(names.without, subject, core), run(names.withRules, subject, core)]);
      pairs[round] = { without: costs[0], withRules: costs[1] };
    }
  };
  const cores = coresToPinTo();
  if (cores.length === 0) console.error("Without taskset nothing is pinned, so expect more noise.");
  await (cores.length === 0 ? takeTurns() : Promise.all(cores.map(takeTurns)));
  return results;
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
