import fs from "node:fs";
import { runInFreshProcess } from "../corpus/fresh-process.js";
import { readTsconfig, relativeName } from "../corpus/linter.js";
import { projectFolder } from "../corpus/locations.js";
import { isTest } from "../corpus/projects.js";
import { printTable } from "../corpus/table.js";
import type { Measurement } from "./budget.js";
import type { ConfigurationName, PluginLocations } from "./configurations.js";
import type relint from "./jobs/relint.js";
import { type Pair, compare, sideBySide } from "./side-by-side.js";
import { figure } from "./statistics.js";

interface Options {
  readonly projects: readonly string[];
  readonly names: Pair<ConfigurationName>;
  readonly locations: PluginLocations;
  readonly rounds?: number;
  readonly edits?: number;
}

export async function benchmarkEditor(options: Options): Promise<Measurement> {
  const { projects, names, locations, rounds = 3, edits = 30 } = options;
  const results = await sideBySide({
    names,
    subjects: projects.map(fileToEdit),
    rounds,
    run: (configuration, { project, file }, core) => {
      const input = { project, file, edits, configuration, locations };
      return runInFreshProcess<typeof relint>("benchmark/jobs/relint", input, { core });
    },
  });
  const all = results.map(({ pairs }) => pairs);
  console.log(`\nA re-lint, ${names.withRules} against ${names.without}: medians of ${String(rounds)} rounds`);
  printTable(
    ["file", "CPU ms without", "CPU ratio", "lowest", "highest"],
    [...results.map(({ subject, pairs }) => row(subject.label, [pairs])), row("all", all)],
  );
  return { ...names, cost: "re-lint", ratio: compare(all, (cpuMs) => cpuMs).ratio };
}

/** The file whose length is nearest to 1,000 lines, tests and typings apart. */
function fileToEdit(name: string): { project: string; file: string; label: string } {
  const project = projectFolder(name);
  const [nearest] = readTsconfig(project)
    .fileNames.filter((file) => !isTest(relativeName(project, file)) && !file.endsWith(".d.ts"))
    .map((file) => ({ file, distance: Math.abs(fs.readFileSync(file, "utf8").split("\n").length - 1000) }))
    .sort((a, b) => a.distance - b.distance);
  if (!nearest) throw new Error(`${name} has no file to edit.`);
  return { project, file: nearest.file, label: `${name}: ${relativeName(project, nearest.file)}` };
}

function row(label: string, subjects: readonly (readonly Pair<number>[])[]): string[] {
  const { without, ratio, lowest, highest } = compare(subjects, (cpuMs) => cpuMs);
  return [label, figure(without, 0), ...[ratio, lowest, highest].map((value) => figure(value, 3))];
}
