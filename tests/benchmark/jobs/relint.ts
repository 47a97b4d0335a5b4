import fs from "node:fs";
import { createLinter, lintBuffer } from "../../corpus/linter.js";
import { type ConfigurationName, configurations, type PluginLocations } from "../configurations.js";
import { inTurn } from "../statistics.js";
import { timeLint, type Timing } from "../timing.js";

interface Input {
  readonly project: string;
  readonly file: string;
  readonly names: readonly ConfigurationName[];
  readonly locations: PluginLocations;
  readonly rounds: number;
}

const warmUpRounds = 8;

/**
 * Edits and re-lints a file, with a long-lived linter for each configuration. They share the project service,
 * but every lint follows an edit of its own, so none finds the checker warmed by another.
 */
export default async function relint({ project, file, names, locations, rounds }: Input) {
  const original = fs.readFileSync(file, "utf8");
  const editors = names.map((name) => {
    const timings: Timing[] = [];
    return { name, timings, linter: createLinter(project, configurations[name].load(locations)) };
  });
  let edits = 0;
  for (let round = 0; round < warmUpRounds + rounds; round++) {
    for (const { timings, linter } of inTurn(editors, round)) {
      const edited = `${original}\nexport const edits = ${String(++edits)};\n`;
      const timing = await timeLint(() => lintBuffer(linter, file, edited), undefined);
      if (round >= warmUpRounds) timings.push(timing);
    }
  }
  return editors.map(({ name, timings }) => ({ name, timings }));
}
