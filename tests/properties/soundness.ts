import { Batch, type PresetName } from "./batch.js";
import { unlessRejected } from "./comparison.js";
import { isFaulty, oracleFor, type Verdict } from "./oracle.js";
import { printFunction, withLineNumbers } from "./printer.js";
import type { GeneratedFunction } from "./syntax.js";

/** Whether a preset passed a function, beside what adversaries could make it do. */
export interface Trial {
  readonly generated: GeneratedFunction;
  readonly isClean: boolean;
  /** Only a clean function is run. Absent too when it has too many paths, or TypeScript rejects a line that runs. */
  readonly verdict: Verdict | undefined;
}

export function tryPreset(functions: readonly GeneratedFunction[], preset: PresetName): Trial[] {
  const batch = new Batch(functions);
  const clean = batch.areClean(preset);
  const problems = batch.typeProblems();
  return functions.map((generated, index) => {
    const isClean = clean[index] === true;
    const verdict = isClean ? oracleFor(printFunction(generated))("known", "sound") : undefined;
    return { generated, isClean, verdict: unlessRejected(verdict, problems[index] ?? []) };
  });
}

export function isUnsound({ verdict }: Trial): boolean {
  return verdict !== undefined && isFaulty(verdict.faults);
}

export function describeTrial({ generated, verdict }: Trial): string {
  return `no report, but happened: ${JSON.stringify(verdict?.faults)}\n${withLineNumbers(printFunction(generated))}`;
}
