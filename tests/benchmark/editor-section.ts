import path from "node:path";
import { runInFreshProcess } from "../corpus/fresh-process.js";
import { projectFolder } from "../corpus/locations.js";
import { printTable } from "../corpus/table.js";
import { type ConfigurationName, configurations, type PluginLocations } from "./configurations.js";
import type relint from "./jobs/relint.js";
import { figure, median, sum } from "./statistics.js";

interface Options {
  readonly names: readonly ConfigurationName[];
  readonly locations: PluginLocations;
  readonly rounds?: number;
}

/** Of each package's files, tests apart, the one whose length is nearest to 1,000 lines, where that is within 100. */
const editedFiles = [
  ["@huggingface/hub", "utils/createXorbs.ts"],
  ["openai", "lib/ChatCompletionStream.ts"],
  ["@livekit/agents", "worker.ts"],
  ["@trpc/server", "adapters/ws.ts"],
  ["mongodb", "cmap/connection.ts"],
  ["@apollo/gateway", "executeQueryPlan.ts"],
] as const;

export function benchmarkEditor({ names, locations, rounds = 30 }: Options): void {
  for (const name of names) {
    const { baseline } = configurations[name];
    if (!baseline) continue;
    const rows = editedFiles.map(([packageName, file]) => {
      const project = projectFolder(packageName);
      // A process for each pair, or the garbage of a heavier configuration is charged to whichever runs next.
      const input = { project, file: path.join(project, "src", file), names: [baseline, name], locations, rounds };
      const editors = runInFreshProcess<typeof relint>("benchmark/jobs/relint", input);
      const [without = NaN, withRules = NaN] = editors.map(({ timings }) => median(timings.map(({ cpuMs }) => cpuMs)));
      return { label: `${packageName}: ${file}`, without, withRules };
    });
    const total = {
      label: "all",
      without: sum(rows.map(({ without }) => without)),
      withRules: sum(rows.map(({ withRules }) => withRules)),
    };
    console.log(`\nWarm re-lint, ${name} against ${baseline}: CPU ms, medians of ${String(rounds)} edits`);
    printTable(
      ["file", "without", "with", "ratio"],
      [...rows, total].map(({ label, without, withRules }) => [
        label,
        figure(without, 1),
        figure(withRules, 1),
        figure(withRules / without, 3),
      ]),
    );
  }
}
