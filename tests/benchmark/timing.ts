import type { ESLint } from "eslint";

export interface Timing {
  /** User and system time of all threads, the garbage collector's and the compiler's included. */
  readonly cpuMs: number;
  readonly elapsedMs: number;
  /** Elapsed time inside the rules under test; zero unless the linter collects `stats`. */
  readonly rulesMs: number;
}

export function cpuMsSoFar(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The checker works lazily and remembers, so a type is charged to the first rule that asks for it. */
export function msInRules(results: readonly ESLint.LintResult[], rulePrefix: string | undefined): number {
  if (rulePrefix === undefined) return 0;
  return results
    .flatMap(({ stats }) => stats?.times.passes ?? [])
    .flatMap(({ rules }) => Object.entries(rules ?? {}))
    .filter(([rule]) => rule.startsWith(rulePrefix))
    .reduce((total, [, time]) => total + time.total, 0);
}

export async function timeLint(
  lint: () => Promise<ESLint.LintResult[]>,
  rulePrefix: string | undefined,
): Promise<Timing> {
  const cpuBefore = cpuMsSoFar();
  const start = performance.now();
  const results = await lint();
  return {
    cpuMs: cpuMsSoFar() - cpuBefore,
    elapsedMs: performance.now() - start,
    rulesMs: msInRules(results, rulePrefix),
  };
}
