import path from "node:path";
import { runInFreshProcess } from "../corpus/fresh-process.js";
import { projectFolder } from "../corpus/locations.js";
import { printTable } from "../corpus/table.js";
import { type ConfigurationName, configurations, type PluginLocations } from "./configurations.js";
import type relint from "./jobs/relint.js";
import { figure, median } from "./statistics.js";
import type { Timing } from "./timing.js";

interface Options {
  readonly names: readonly ConfigurationName[];
  readonly locations: PluginLocations;
  readonly rounds?: number;
}

// About 1,100 lines, with spans and hashes to track.
const editedPackage = "@apollo/gateway";
const editedFile = "src/index.ts";

const editsWithStats = 15;

export function benchmarkEditor({ names, locations, rounds = 40 }: Options): void {
  const project = projectFolder(editedPackage);
  const measure = (measured: readonly ConfigurationName[], edits: number, stats: boolean) => {
    const input = { project, file: path.join(project, editedFile), names: measured, locations, rounds: edits, stats };
    const editors = runInFreshProcess<typeof relint>("benchmark/jobs/relint", input);
    return (name: ConfigurationName, read: (timing: Timing) => number) =>
      median(editors.find((editor) => editor.name === name)?.timings.map(read) ?? []);
  };

  const rows = names.flatMap((name) => {
    const { baseline } = configurations[name];
    if (!baseline) return [];
    // A process for each pair, or the garbage of a heavier configuration is charged to whichever runs next.
    const plain = measure([baseline, name], rounds, false);
    const withStats = measure([name], editsWithStats, true);
    const without = plain(baseline, (timing) => timing.cpuMs);
    const withRules = plain(name, (timing) => timing.cpuMs);
    return [
      [
        name,
        baseline,
        figure(without, 1),
        figure(withRules, 1),
        figure(withRules / without, 3),
        figure(
          withStats(name, (timing) => timing.rulesMs),
          1,
        ),
        figure(
          withStats(name, (timing) => (100 * timing.rulesMs) / timing.elapsedMs),
          1,
          "%",
        ),
      ],
    ];
  });

  console.log(`Warm re-lint of ${editedFile} in ${editedPackage}, medians of ${String(rounds)} edits`);
  printTable(["configuration", "against", "CPU ms without", "with", "ratio", "in rules ms", "of its lint"], rows);
}
