// A function with promise chains must get the reports of the `await` form that it means.
import { describe, expect, it } from "vitest";
import { Batch } from "./batch.js";
import { differ, optionsFor, unlessRejected } from "./comparison.js";
import type { ImplicitThrows } from "./execution.js";
import { chainFeatures } from "./features.js";
import { isFaulty, oracleFor } from "./oracle.js";
import { printFunction, withLineNumbers } from "./printer.js";
import { assertNoneFails, drawSample, judgeAll, noTimeout } from "./sampling.js";
import type { GeneratedFunction } from "./syntax.js";

const sample = drawSample(60, chainFeatures);

// Agreement with the oracle covers the other options.
const options = process.env.LINEARITY_THROWS ? optionsFor(sample.features) : (["await"] as const);

function lintBothForms(all: readonly GeneratedFunction[], implicitThrows: ImplicitThrows) {
  const functions = all.filter((generated) => printFunction(generated) !== printFunction(generated, "await"));
  const batches = [new Batch(functions), new Batch(functions, "await")];
  const [asChain, asAwait] = batches.map((batch) => batch.lint(implicitThrows));
  const problems = batches.map((batch) => batch.typeProblems());
  return functions.map((generated, index) => ({
    generated,
    asChain: asChain?.[index],
    asAwait: asAwait?.[index],
    // The oracle only tells which lines count as one place, and which functions are open to doubt.
    verdict: unlessRejected(
      oracleFor(printFunction(generated))(implicitThrows),
      problems.flatMap((byFunction) => byFunction[index] ?? []),
    ),
  }));
}

describe.each(options)(`${sample.title}, with implicitThrows %j`, (option) => {
  it("get the same reports in both forms", { timeout: noTimeout }, async () => {
    const judge = (functions: readonly GeneratedFunction[]) => lintBothForms(functions, option);
    const results = await judgeAll(sample, judge);
    assertNoneFails(
      results,
      ({ asChain, asAwait, verdict }) => differ(asChain, asAwait, verdict),
      judge,
      ({ generated, asChain, asAwait }) =>
        [
          `reported: ${JSON.stringify(asChain)}`,
          withLineNumbers(printFunction(generated)),
          `reported: ${JSON.stringify(asAwait)}`,
          withLineNumbers(printFunction(generated, "await")),
        ].join("\n"),
    );
    const reported = results.filter(({ asAwait }) => asAwait && isFaulty(asAwait));
    expect(reported.length / sample.functions.length).toBeGreaterThan(0.1);
  });
});
