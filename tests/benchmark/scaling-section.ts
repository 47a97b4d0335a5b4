import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { runInFreshProcess } from "../corpus/fresh-process.js";
import { printTable } from "../corpus/table.js";
import type lintTwoSizes from "./jobs/lint-two-sizes.js";
import type { ScalingShape } from "./scaling-programs.js";
import { figure, median } from "./statistics.js";
import type { Timing } from "./timing.js";

interface Options {
  readonly shapes: readonly ScalingShape[];
  readonly pluginPath: string;
  readonly rounds?: number;
}

/** At ten times the size. */
const mostGrowth = 20;
const mostMiB = 1024;

/** Prints how the time grows, and tells whether every shape kept within bounds and got exactly its reports. */
export async function benchmarkScaling({ shapes, pluginPath, rounds = 5 }: Options): Promise<boolean> {
  const results = await withEmptyProject(async (file) => {
    const timed = [];
    for (const shape of shapes) {
      console.error(`Timing ${shape.name}`);
      const input = { file, shapeName: shape.name, pluginPath, rounds };
      timed.push({ shape, ...(await runInFreshProcess<typeof lintTwoSizes>("benchmark/jobs/lint-two-sizes", input)) });
    }
    return timed;
  });

  console.log(`Size n/10 against n, medians of ${String(rounds)}: CPU ms of the whole lint, elapsed ms in the rules`);
  printTable(
    ["shape", "n", "lint n/10", "lint n", "ratio", "rules n/10", "rules n", "ratio", "peak MiB", "reports"],
    results.map(({ shape, small, full, peakMiB, wrongReports }) => [
      shape.overwhelmsEslint ? `${shape.name} *` : shape.name,
      shape.fullSize,
      ...growth(small, full, "cpuMs"),
      ...growth(small, full, "rulesMs"),
      figure(peakMiB, 0),
      wrongReports.length === 0 ? "right" : "WRONG",
    ]),
  );
  if (shapes.some((shape) => shape.overwhelmsEslint)) {
    console.log(
      "* With ESLint's own walk kept out of `try`: its code paths are exponential here, whatever rules are on.",
    );
  }
  const failures = results.flatMap(({ shape, small, full, peakMiB, wrongReports }) => {
    const isSteep = medianOf(full, "rulesMs") > mostGrowth * medianOf(small, "rulesMs");
    const steepness = isSteep ? [`the rules take over ${String(mostGrowth)} times as long`] : [];
    const excess = peakMiB > mostMiB ? [`the process takes over ${String(mostMiB)} MiB`] : [];
    return [...wrongReports, ...steepness, ...excess].map((text) => `${shape.name}, ${text}`);
  });
  for (const failure of failures) console.log(failure);
  return failures.length === 0;
}

function growth(small: readonly Timing[], full: readonly Timing[], field: keyof Timing): string[] {
  const [before, after] = [medianOf(small, field), medianOf(full, field)];
  return [figure(before, 1), figure(after, 1), figure(after / before, 1)];
}

function medianOf(timings: readonly Timing[], field: keyof Timing): number {
  return median(timings.map((timing) => timing[field]));
}

async function withEmptyProject<Result>(use: (file: string) => Promise<Result>): Promise<Result> {
  const project = fs.mkdtempSync(path.join(fs.realpathSync(tmpdir()), "linearity-scaling-"));
  try {
    // A small lib keeps the fixed cost of a lint from hiding the growth.
    const compilerOptions = { strict: true, target: "es2022", lib: ["es2022"], types: [], noEmit: true };
    fs.writeFileSync(path.join(project, "tsconfig.json"), JSON.stringify({ compilerOptions }));
    const file = path.join(project, "generated.ts");
    fs.writeFileSync(file, "");
    return await use(file);
  } finally {
    fs.rmSync(project, { recursive: true });
  }
}
