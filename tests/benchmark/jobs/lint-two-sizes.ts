import path from "node:path";
import { createLinter, lintBuffer, loadRecommendedPreset, reportsOf } from "../../corpus/linter.js";
import { generateProgram, type ScalingProgram, scalingShapes } from "../scaling-programs.js";
import { skipTryStatements } from "../skip-try-statements.js";
import { timeLint, type Timing } from "../timing.js";

interface Input {
  readonly file: string;
  readonly shapeName: string;
  readonly pluginPath: string;
  readonly rounds: number;
}

/** Times a shape at a tenth of its size and in full, and checks its reports with and without the leak. */
export default async function lintTwoSizes({ file, shapeName, pluginPath, rounds }: Input) {
  const shape = scalingShapes.find(({ name }) => name === shapeName);
  if (!shape) throw new Error(`There is no shape named ${shapeName}.`);
  const project = path.dirname(file);
  const configs = [loadRecommendedPreset(pluginPath), ...(shape.overwhelmsEslint ? [skipTryStatements] : [])];
  const linter = createLinter(project, configs, { stats: true });
  const time = ({ code }: ScalingProgram) => timeLint(() => lintBuffer(linter, file, code));
  const sizes = [shape.fullSize / 10, shape.fullSize] as const;

  const wrongReports: string[] = [];
  for (const size of sizes) {
    for (const leak of [false, true]) {
      const { code, expected } = generateProgram(shape, size, { leak });
      const reports = reportsOf(await lintBuffer(linter, file, code), project);
      const actual = reports.map(({ rule, line, messageId }) => ({
        rule: messageId === "tooComplex" ? messageId : rule,
        line,
      }));
      if (JSON.stringify(actual) !== JSON.stringify(expected)) {
        wrongReports.push(`size ${String(size)}: expected ${describe(expected)}, got ${describe(actual)}`);
      }
    }
  }

  // Alternating the texts gives every lint a new program, so nothing comes from a cache.
  const [smallProgram, fullProgram] = [generateProgram(shape, sizes[0]), generateProgram(shape, sizes[1])];
  const warmUpRounds = Math.min(rounds, 3);
  const small: Timing[] = [];
  const full: Timing[] = [];
  for (let round = 0; round < warmUpRounds + rounds; round++) {
    small.push(await time(smallProgram));
    full.push(await time(fullProgram));
  }
  const peakMiB = process.resourceUsage().maxRSS / 1024;
  return { small: small.slice(warmUpRounds), full: full.slice(warmUpRounds), peakMiB, wrongReports };
}

function describe(reports: ScalingProgram["expected"]): string {
  const shown = reports.slice(0, 3).map(({ rule, line }) => `${rule} at line ${String(line)}`);
  if (reports.length > shown.length) shown.push(`${String(reports.length - shown.length)} more`);
  return shown.join(", ") || "no report";
}
