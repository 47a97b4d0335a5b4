// An edit changes nothing that a correct run does, and makes no failing run worse.
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { noTimeout } from "../sampling.js";
import { integerSetting } from "../settings.js";
import { ProgramArbitrary } from "./generator.js";
import { type Harm, harms } from "./harm.js";
import { type Trial, tryFixes } from "./trials.js";

const numRuns = integerSetting("LINEARITY_RUNS", 400);
const seed = integerSetting("LINEARITY_SEED", 1);

/** Few enough that some creators have a precedent and some have none. */
const programsPerBatch = 25;

const coins = fc.array(fc.noBias(fc.boolean()), { minLength: 8, maxLength: 8 });
const tosses = [[], [true], [false, true], ...fc.sample(coins, { seed, numRuns: 4 })];

function describeFailure({ before, edit, evidence }: Trial, harm: Harm): string {
  const heading = edit && `after the ${edit.fix.keepsMeaning ? "automatic fix" : "suggestion"} "${edit.fix.title}":`;
  return [before, heading, edit?.after, evidence.get(harm)].join("\n").replace(/^import .*\n/gm, "");
}

describe(`LINEARITY_RUNS=${String(numRuns)} LINEARITY_SEED=${String(seed)}`, () => {
  const trials: Trial[] = [];

  beforeAll(async () => {
    const programs = fc.sample(new ProgramArbitrary(), { seed, numRuns });
    for (let start = 0; start < programs.length; start += programsPerBatch) {
      trials.push(...(await tryFixes(programs.slice(start, start + programsPerBatch), tosses)));
      // A worker that never yields is taken for dead.
      await setImmediate();
    }
  }, noTimeout);

  it.for(harms)("does no harm: %s", (harm) => {
    const failures = trials.filter(({ evidence }) => evidence.has(harm));
    const [smallest] = failures.toSorted((left, right) => left.before.length - right.before.length);
    if (smallest) expect.fail(`${String(failures.length)} fail. The smallest:\n${describeFailure(smallest, harm)}`);
  });

  it("tries enough fixes for that to mean something", async ({ annotate }) => {
    const tried = trials.flatMap(({ edit }) => (edit?.ranBothWays ? [edit.fix] : []));
    const automatic = tried.filter(({ keepsMeaning }) => keepsMeaning);
    await annotate(`${String(tried.length)} fixes were tried, ${String(automatic.length)} of them automatic`);
    expect(tried.length / numRuns).toBeGreaterThan(0.15);
    expect(automatic.length / numRuns).toBeGreaterThan(0.04);
  });
});
