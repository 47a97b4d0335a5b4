// The reports for generated classes, effects and functions must match what running them shows, both ways.
import { setImmediate } from "node:timers/promises";
import { beforeAll, describe, expect, it } from "vitest";
import { noTimeout } from "../sampling.js";
import { integerSetting } from "../settings.js";
import { classes } from "./classes.js";
import { effects } from "./effects.js";
import { draw } from "./family.js";
import { functions } from "./functions.js";
import { type Fault, type Verdict, describeShrunk, judge, smallestWith } from "./judge.js";

const runs = integerSetting("LINEARITY_RUNS", 150);
const seed = integerSetting("LINEARITY_SEED", 1);
const programsPerProject = 100;

describe.each([classes, effects, functions])(
  `LINEARITY_RUNS=${String(runs)} LINEARITY_SEED=${String(seed)} $name`,
  (family) => {
    const verdicts: Verdict[] = [];

    beforeAll(async () => {
      const programs = draw(family, seed, runs);
      for (let start = 0; start < runs; start += programsPerProject) {
        verdicts.push(...judge(family, programs.slice(start, start + programsPerProject)));
        // A worker that never yields is taken for dead.
        await setImmediate();
      }
    }, noTimeout);

    it.for<Fault["kind"]>(["false report", "miss"])("have no %s", { timeout: noTimeout }, (kind) => {
      const smallest = smallestWith(kind, verdicts);
      if (smallest) expect.fail(`One of those that do, shrunk:\n${describeShrunk(family, smallest, kind)}`);
    });

    it("are varied enough for that to mean something", async ({ annotate }) => {
      const share = (holds: (verdict: Verdict) => boolean) => verdicts.filter(holds).length / runs;
      const shares = {
        judged: verdicts.length / runs,
        clean: share(({ reports }) => reports.length === 0),
        reported: share(({ reports }) => reports.length > 0),
        promised: share(({ isPromised }) => isPromised),
      };
      await annotate(JSON.stringify(shares));
      expect(shares.judged).toBeGreaterThan(0.95);
      expect(shares.clean).toBeGreaterThan(0.4);
      expect(shares.reported).toBeGreaterThan(0.15);
      expect(shares.promised).toBeGreaterThan(0.1);
      const ids = new Set(verdicts.flatMap(({ reports }) => reports.map(({ messageId }) => messageId)));
      expect([...ids]).toEqual(expect.arrayContaining([...family.usualIds]));
    });
  },
);
