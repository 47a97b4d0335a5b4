// After any one suggestion, every run that was correct must make the same calls in the same order.
import { beforeAll, describe, expect, it } from "vitest";
import { Batch } from "./batch.js";
import { withLineNumbers } from "./printer.js";
import { replay } from "./replay.js";
import { assertNoneFails, drawSample, judgeAll, noTimeout } from "./sampling.js";
import type { GeneratedFunction } from "./syntax.js";

const sample = drawSample(100, [], ["orderedCalls"]);

function applySuggestions(functions: readonly GeneratedFunction[]) {
  const suggestions = new Batch(functions).suggestions();
  return functions.flatMap((generated, index) =>
    (suggestions[index] ?? []).map((edit) => ({ generated, ...edit, ...replay(edit.before, edit.after) })),
  );
}

describe(sample.title, () => {
  let results: ReturnType<typeof applySuggestions> = [];

  beforeAll(async () => {
    results = await judgeAll(sample, applySuggestions);
  }, noTimeout);

  it("make the same calls after a suggestion, on every run that was correct", { timeout: noTimeout }, () => {
    assertNoneFails(
      results,
      ({ change }) => change !== undefined,
      applySuggestions,
      ({ messageId = "", before, after, change }) =>
        [
          withLineNumbers(before),
          `calls: ${change?.before.join(", ") ?? ""}`,
          `after ${messageId}:`,
          withLineNumbers(after),
          `calls: ${change?.after.join(", ") ?? ""}`,
        ].join("\n"),
    );
  });

  it("get enough suggestions for that to mean something", async ({ annotate }) => {
    const tried = results.filter(({ correctRuns }) => correctRuns > 0).map(({ messageId }) => messageId);
    await annotate(`${String(tried.length)} suggestions were tried on correct runs`);
    expect(tried.length / sample.functions.length).toBeGreaterThan(0.1);
    expect(tried).toContain("releaseInFinally");
    expect(tried).toContain("declareWithUsing");
  });
});
