import path from "node:path";
import { runInFreshProcess } from "../corpus/fresh-process.js";
import { projectFolder } from "../corpus/locations.js";
import { printTable } from "../corpus/table.js";
import { type ConfigurationName, configurations, type PluginLocations } from "./configurations.js";
import type { EditPattern } from "./edits.js";
import type relint from "./jobs/relint.js";
import { type Pair, compare, sideBySide } from "./side-by-side.js";
import { figure } from "./statistics.js";

interface Options {
  readonly names: readonly ConfigurationName[];
  readonly pattern: EditPattern;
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

export async function benchmarkEditor({ names, pattern, locations, rounds = 3 }: Options): Promise<void> {
  for (const name of names) {
    const { baseline } = configurations[name];
    if (!baseline) continue;
    const files = await sideBySide({
      names: { without: baseline, withRules: name },
      subjects: editedFiles,
      rounds,
      run: (configuration, [packageName, file], core) => {
        const project = projectFolder(packageName);
        const input = { project, file: path.join(project, "src", file), pattern, configuration, locations };
        return runInFreshProcess<typeof relint>("benchmark/jobs/relint", input, { core });
      },
    });
    const all = files.map(({ pairs }) => pairs);
    console.log(
      `\nWarm re-lint after ${pattern} edits, ${name} against ${baseline}: medians of ${String(rounds)} rounds`,
    );
    printTable(
      ["file", "CPU ms without", "CPU ratio", "lowest", "highest"],
      [...files.map(({ subject, pairs }) => row(subject.join(": "), [pairs])), row("all", all)],
    );
  }
}

function row(label: string, subjects: readonly (readonly Pair<number>[])[]): string[] {
  const { without, ratio, lowest, highest } = compare(subjects, (cpuMs) => cpuMs);
  return [label, figure(without, 0), ...[ratio, lowest, highest].map((value) => figure(value, 3))];
}
