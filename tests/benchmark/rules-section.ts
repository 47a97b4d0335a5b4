import { runInFreshProcess } from "../corpus/fresh-process.js";
import { projectFolder } from "../corpus/locations.js";
import { printTable } from "../corpus/table.js";
import { type ConfigurationName, configurations, type PluginLocations } from "./configurations.js";
import type wholeRun from "./jobs/whole-run.js";
import { type Pair, compare, sideBySide } from "./side-by-side.js";
import { figure } from "./statistics.js";

interface Options {
  readonly packageNames: readonly string[];
  readonly names: readonly ConfigurationName[];
  readonly locations: PluginLocations;
  readonly rounds?: number;
}

type Cost = Awaited<ReturnType<typeof wholeRun>>;

export async function benchmarkRules({ packageNames, names, locations, rounds = 3 }: Options): Promise<void> {
  for (const name of names) {
    const { baseline } = configurations[name];
    if (!baseline) continue;
    const packages = await sideBySide({
      names: { without: baseline, withRules: name },
      subjects: packageNames,
      rounds,
      run: (configuration, packageName, core) => {
        const input = { project: projectFolder(packageName), configuration, locations };
        return runInFreshProcess<typeof wholeRun>("benchmark/jobs/whole-run", input, { core });
      },
    });
    const all = packages.map(({ pairs }) => pairs);
    console.log(`\n${name} against ${baseline}: medians of ${String(rounds)} rounds`);
    printTable(
      ["package", "CPU s without", "CPU ratio", "lowest", "highest", "peak MiB without", "memory ratio"],
      [...packages.map(({ subject, pairs }) => row(subject, [pairs])), row("all", all)],
    );
  }
}

function row(label: string, subjects: readonly (readonly Pair<Cost>[])[]): string[] {
  const time = compare(subjects, ({ cpuMs }) => cpuMs / 1000);
  const memory = compare(subjects, ({ peakMiB }) => peakMiB);
  const ratios = [time.ratio, time.lowest, time.highest].map((ratio) => figure(ratio, 3));
  return [label, figure(time.without, 1), ...ratios, figure(memory.without, 0), figure(memory.ratio, 3)];
}
