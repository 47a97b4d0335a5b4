// What the properties share: drawing functions, judging them a file at a time, and showing one that fails.
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { expect } from "vitest";
import { Batch, isTypeError } from "./batch.js";
import type { Feature } from "./features.js";
import { FunctionArbitrary } from "./generator.js";
import { printFunction } from "./printer.js";
import { featuresSetting, integerSetting } from "./settings.js";
import type { GeneratedFunction, Style } from "./syntax.js";

export const noTimeout = 0;

const functionsPerFile = 100;

export interface Sample {
  readonly functions: readonly GeneratedFunction[];
  readonly features: readonly Feature[];
  /** The settings that draw it again. */
  readonly title: string;
}

export interface Judged {
  readonly generated: GeneratedFunction;
}

/** Judges many functions at once, with any number of results for each. */
export type Judge<T extends Judged> = (functions: readonly GeneratedFunction[]) => T[];

/** LINEARITY_RUNS and LINEARITY_FEATURES override the first two arguments, and LINEARITY_SEED picks the functions. */
export function drawSample(
  usualRuns: number,
  usualFeatures: readonly Feature[],
  needed: readonly Feature[] = [],
): Sample {
  const numRuns = integerSetting("LINEARITY_RUNS", usualRuns);
  const seed = integerSetting("LINEARITY_SEED", 1);
  const features = [...new Set([...featuresSetting(usualFeatures), ...needed])];
  return {
    functions: fc.sample(new FunctionArbitrary(features), { seed, numRuns }),
    features,
    title: `LINEARITY_RUNS=${String(numRuns)} LINEARITY_SEED=${String(seed)} LINEARITY_FEATURES=${features.join()}`,
  };
}

export async function judgeAll<T extends Judged>({ functions }: Sample, judge: Judge<T>): Promise<T[]> {
  const results: T[] = [];
  for (let start = 0; start < functions.length; start += functionsPerFile) {
    results.push(...judge(functions.slice(start, start + functionsPerFile)));
    // A worker that never yields is taken for dead.
    await setImmediate();
  }
  return results;
}

/** If any result fails, throws with the smallest well-typed part of one that still does. */
export function assertNoneFails<T extends Judged>(
  results: readonly T[],
  fails: (result: T) => boolean,
  judge: Judge<T>,
  describe: (result: T) => string,
): void {
  const failures = results.filter(fails);
  const size = ({ generated }: T): number => printFunction(generated).length;
  let [smallest] = failures.toSorted((left, right) => size(left) - size(right));
  if (!smallest) {
    return;
  }
  const holds = (generated: GeneratedFunction): boolean => {
    // Asked first, because a function that has lost a declaration or a label cannot be run.
    const found = isWellTyped(generated) ? judge([generated]).find(fails) : undefined;
    smallest = found ?? smallest;
    return found === undefined;
  };
  fc.check(fc.property(new FunctionArbitrary(), holds), { examples: [[smallest.generated]], numRuns: 1 });
  expect.fail(
    `${String(failures.length)} of ${String(results.length)} fail. One of them, shrunk:\n${describe(smallest)}`,
  );
}

function isWellTyped(generated: GeneratedFunction): boolean {
  const styles: Style[] =
    printFunction(generated) === printFunction(generated, "await") ? ["chain"] : ["chain", "await"];
  return styles.every((style) => !new Batch([generated], style).typeProblems().flat().some(isTypeError));
}
