// The adversaries have teeth: they break functions that `recommended`, which promises nothing, lets pass.
import fc from "fast-check";
import { expect, it } from "vitest";
import { FunctionArbitrary } from "./generator.js";
import { isUnsound, tryPreset } from "./soundness.js";

it("finds faulty runs in some functions that are clean under recommended, and none in others", () => {
  const functions = fc.sample(new FunctionArbitrary(["escapes"]), { seed: 1, numRuns: 50 });
  const clean = tryPreset(functions, "recommended").filter(({ isClean }) => isClean);
  expect(new Set(clean.map(isUnsound))).toEqual(new Set([true, false]));
});
