import { runInFreshProcess } from "../corpus/fresh-process.js";
import { projectFolder } from "../corpus/locations.js";
import { printTable } from "../corpus/table.js";
import type { Measurement } from "./budget.js";
import type { Contestant, PluginLocations } from "./configurations.js";
import type runCommand from "./jobs/run-command.js";
import type wholeRun from "./jobs/whole-run.js";
import { type Pair, compare, sideBySide } from "./side-by-side.js";
import { figure } from "./statistics.js";

interface Options {
  readonly projects: readonly string[];
  readonly names: Pair<Contestant>;
  readonly locations: PluginLocations;
  readonly rounds?: number;
}

type Cost = Awaited<ReturnType<typeof wholeRun>>;

const seconds = ({ cpuMs }: Cost) => cpuMs / 1000;
const memory = ({ peakMiB }: Cost) => peakMiB;

export async function benchmarkRules({ projects, names, locations, rounds = 3 }: Options): Promise<Measurement[]> {
  const results = await sideBySide({
    names,
    subjects: projects,
    rounds,
    run: (configuration, project, core) => {
      const input = { project: projectFolder(project), locations };
      return configuration === "command"
        ? runInFreshProcess<typeof runCommand>("benchmark/jobs/run-command", input, { core })
        : runInFreshProcess<typeof wholeRun>("benchmark/jobs/whole-run", { ...input, configuration }, { core });
    },
  });
  const all = results.map(({ pairs }) => pairs);
  console.log(`\nA whole run, ${names.withRules} against ${names.without}: medians of ${String(rounds)} rounds`);
  printTable(
    ["project", "CPU s without", "CPU ratio", "lowest", "highest", "peak MiB without", "memory ratio"],
    [...results.map(({ subject, pairs }) => row(subject, [pairs])), row("all", all)],
  );
  return [
    { ...names, cost: "whole run", ratio: compare(all, seconds).ratio },
    { ...names, cost: "peak memory", ratio: compare(all, memory).ratio },
  ];
}

function row(label: string, subjects: readonly (readonly Pair<Cost>[])[]): string[] {
  const time = compare(subjects, seconds);
  const peak = compare(subjects, memory);
  const ratios = [time.ratio, time.lowest, time.highest].map((ratio) => figure(ratio, 3));
  return [label, figure(time.without, 1), ...ratios, figure(peak.without, 0), figure(peak.ratio, 3)];
}
