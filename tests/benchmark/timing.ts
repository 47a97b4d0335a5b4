import type { ESLint } from "eslint";

export interface Timing {
  /** User and system time of all threads, the garbage collector's and the compiler's included. */
  readonly cpuMs: number;
  /** Elapsed time inside the rules; zero unless the linter collects `stats`. */
  readonly rulesMs: number;
}

export function cpuMsSoFar(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The checker works lazily and remembers, so a type is charged to the first rule that asks for it. */
function msInRules(results: readonly ESLint.LintResult[]): number {
  return results
    .flatMap(({ stats }) => stats?.times.passes ?? [])
    .flatMap(({ rules }) => Object.values(rules ?? {}))
    .reduce((total, time) => total + time.total, 0);
}

export async function timeLint(lint: () => Promise<ESLint.LintResult[]>): Promise<Timing> {
  const cpuBefore = cpuMsSoFar();
  const results = await lint();
  return { cpuMs: cpuMsSoFar() - cpuBefore, rulesMs: msInRules(results) };
}
