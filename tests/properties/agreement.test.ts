// The rules must report exactly the drops and reuses that happen when generated functions are run.
// LINEARITY_RUNS sets how many functions, LINEARITY_SEED which, LINEARITY_FEATURES their forms, and LINEARITY_THROWS the
// one option to compare.
import { beforeAll, describe, expect, it } from "vitest";
import { compare, describeComparison, disagrees, optionsFor, type Comparison } from "./comparison.js";
import type { ImplicitThrows } from "./execution.js";
import { checkedFeatures } from "./features.js";
import { isFaulty } from "./oracle.js";
import { assertNoneFails, drawSample, judgeAll, noTimeout } from "./sampling.js";

// Plain control flow has a sample to itself, where other forms do not crowd it out.
const samples = [
  ...(process.env.LINEARITY_FEATURES === undefined ? [drawSample(300, [])] : []),
  drawSample(100, checkedFeatures),
];

// Under "all" little but try/finally is correct, and a third of that would crowd out the other forms.
const leastCorrectShare: Record<ImplicitThrows, number> = { none: 1 / 3, await: 1 / 3, known: 1 / 3, all: 1 / 7 };
const leastWithFeatures: Record<ImplicitThrows, number> = { none: 1 / 4, await: 1 / 4, known: 1 / 4, all: 1 / 50 };

describe.each(samples.map((sample) => [sample.title, sample] as const))("%s", (_title, sample) => {
  const runs = sample.functions.length;
  // Features bring more ways to fail, more paths, and questions that the docs leave open.
  const isPlain = sample.features.length === 0;
  const options = optionsFor(sample.features);
  let comparisons: Comparison[] = [];

  const under = (option: ImplicitThrows): Comparison[] =>
    comparisons.filter(({ implicitThrows }) => implicitThrows === option);

  beforeAll(async () => {
    comparisons = await judgeAll(sample, (functions) => compare(functions, options));
  }, noTimeout);

  it("type-check", () => {
    const illTyped = comparisons.find(({ typeErrors }) => typeErrors.length > 0);
    expect(illTyped && describeComparison(illTyped)).toBeUndefined();
  });

  describe.each(options)("with implicitThrows %j", (option) => {
    it("are a fair mix of correct and faulty, with few skipped", async ({ annotate }) => {
      const judged = under(option).flatMap(({ verdict }) => verdict ?? []);
      const verdicts = judged.filter(({ isOpen }) => !isOpen);
      const shares = {
        // Correct in earnest: something was owed where paths parted, and every one of them settled it.
        correct:
          verdicts.filter(({ faults, branchedWhileOwing }) => branchedWhileOwing && !isFaulty(faults)).length / runs,
        dropping: verdicts.filter(({ faults }) => faults.drops.length > 0).length / runs,
        reusing: verdicts.filter(({ faults }) => faults.reuses.length > 0).length / runs,
        open: (judged.length - verdicts.length) / runs,
        skipped: (runs - judged.length) / runs,
      };
      await annotate(JSON.stringify(shares));
      expect(shares.correct).toBeGreaterThanOrEqual((isPlain ? leastCorrectShare : leastWithFeatures)[option]);
      expect(shares.dropping).toBeGreaterThan(0.1);
      expect(shares.reusing).toBeGreaterThan(0.1);
      expect(shares.open).toBeLessThanOrEqual(isPlain ? 0 : 0.15);
      expect(shares.skipped).toBeLessThan(isPlain ? 0.005 : 0.05);
    });

    it("get exactly the reports that running them shows", { timeout: noTimeout }, () => {
      assertNoneFails(under(option), disagrees, (functions) => compare(functions, [option]), describeComparison);
    });
  });
});
