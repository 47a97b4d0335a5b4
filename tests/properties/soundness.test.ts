// No function that is clean under `sound` may have a run that drops a channel or uses one twice.
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { checkedFeatures } from "./features.js";
import { FunctionArbitrary } from "./generator.js";
import { printFunction } from "./printer.js";
import { assertNoneFails, drawSample, judgeAll, noTimeout } from "./sampling.js";
import { describeTrial, isUnsound, tryPreset, type Trial } from "./soundness.js";

const sample = drawSample(100, checkedFeatures, ["escapes", "repeatedCallbacks"]);

describe(sample.title, () => {
  let trials: Trial[] = [];

  beforeAll(async () => {
    trials = await judgeAll(sample, (functions) => tryPreset(functions, "sound"));
  }, noTimeout);

  it("have no faulty run if they are clean", { timeout: noTimeout }, () => {
    assertNoneFails(trials, isUnsound, (functions) => tryPreset(functions, "sound"), describeTrial);
  });

  it("are clean often enough for that to mean something", async ({ annotate }) => {
    const clean = trials.filter(({ isClean }) => isClean);
    const shares = {
      clean: clean.filter(({ verdict }) => verdict?.branchedWhileOwing).length / trials.length,
      skipped: clean.filter(({ verdict }) => !verdict).length / trials.length,
    };
    await annotate(JSON.stringify(shares));
    expect(shares.clean).toBeGreaterThan(0.15);
    expect(shares.skipped).toBeLessThan(0.02);
    expect(clean.some(({ generated }) => /\bother\d/.test(printFunction(generated)))).toBe(true);
  });
});

// The adversaries have teeth: they break functions that `recommended`, which promises nothing, lets pass.
it("finds faulty runs in some functions that are clean under recommended, and none in others", () => {
  const functions = fc.sample(new FunctionArbitrary(["escapes"]), { seed: 1, numRuns: 50 });
  const clean = tryPreset(functions, "recommended").filter(({ isClean }) => isClean);
  expect(new Set(clean.map(isUnsound))).toEqual(new Set([true, false]));
});
