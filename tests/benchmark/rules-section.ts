import { runInFreshProcess } from "../corpus/fresh-process.js";
import { projectFolder } from "../corpus/locations.js";
import { printTable } from "../corpus/table.js";
import { type ConfigurationName, configurations, type PluginLocations } from "./configurations.js";
import type wholeRun from "./jobs/whole-run.js";
import { figure, inTurn, median, sum } from "./statistics.js";

interface Options {
  readonly packageNames: readonly string[];
  readonly names: readonly ConfigurationName[];
  readonly locations: PluginLocations;
  readonly rounds?: number;
}

type Run = Awaited<ReturnType<typeof wholeRun>> & {
  readonly packageName: string;
  readonly configuration: ConfigurationName;
  readonly stats: boolean;
};

export function benchmarkRules({ packageNames, names, locations, rounds = 3 }: Options): void {
  const runs: Run[] = [];
  const measure = (order: readonly ConfigurationName[], stats: boolean) => {
    for (const packageName of packageNames) {
      for (const configuration of order) {
        const input = { project: projectFolder(packageName), configuration, locations, stats };
        runs.push({
          packageName,
          configuration,
          stats,
          ...runInFreshProcess<typeof wholeRun>("benchmark/jobs/whole-run", input),
        });
      }
    }
  };
  for (let round = 0; round < rounds; round++) {
    console.error(`Round ${String(round + 1)} of ${String(rounds)}`);
    measure(inTurn(names, round), false);
  }
  // Timing every listener slows a run down, so it gets a round of its own.
  console.error("Round with ESLint's stats");
  measure(
    names.filter((name) => configurations[name].rulePrefix),
    true,
  );

  const groups = packageNames.map((name) => [name]);
  if (packageNames.length > 1) groups.push([...packageNames]);
  for (const group of groups) {
    console.log(`\n${group.join(" + ")}`);
    printTable(
      [
        "configuration",
        "against",
        "CPU s",
        "spread",
        "CPU ratio",
        "peak MiB",
        "memory ratio",
        "in rules s",
        "of its run",
      ],
      names.map((name) => row(name, group, runs)),
    );
  }
  console.log(`\nMedians of ${String(rounds)} rounds; spread is slowest less fastest, over the median.`);
  console.log("Time in rules is elapsed time in one further round, and includes the checker's work that they set off.");
}

function row(name: ConfigurationName, packageNames: readonly string[], runs: readonly Run[]): string[] {
  const { baseline } = configurations[name];
  const own = summarise(name, packageNames, runs);
  const base = summarise(baseline, packageNames, runs);
  return [
    name,
    baseline ?? "-",
    figure(own.cpuMs / 1000, 2),
    figure((100 * own.cpuRangeMs) / own.cpuMs, 0, "%"),
    figure(own.cpuMs / base.cpuMs, 3),
    figure(own.peakMiB, 0),
    figure(own.peakMiB / base.peakMiB, 3),
    figure(own.rulesMs / 1000, 2),
    figure((100 * own.rulesMs) / own.elapsedMs, 1, "%"),
  ];
}

/** Times add up over the packages; memory is that of the largest. */
function summarise(name: ConfigurationName | undefined, packageNames: readonly string[], runs: readonly Run[]) {
  const perPackage = (field: "cpuMs" | "peakMiB" | "rulesMs" | "elapsedMs", stats: boolean) =>
    packageNames.map((packageName) =>
      runs
        .filter((run) => run.configuration === name && run.packageName === packageName && run.stats === stats)
        .map((run) => run[field]),
    );
  const cpuTimes = perPackage("cpuMs", false);
  return {
    cpuMs: sum(cpuTimes.map(median)),
    cpuRangeMs: sum(cpuTimes.map((times) => Math.max(...times) - Math.min(...times))),
    peakMiB: Math.max(...perPackage("peakMiB", false).map(median)),
    rulesMs: sum(perPackage("rulesMs", true).map(median)),
    elapsedMs: sum(perPackage("elapsedMs", true).map(median)),
  };
}
