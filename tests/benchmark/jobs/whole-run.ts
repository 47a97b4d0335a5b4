import { createLinter, lintSources } from "../../corpus/linter.js";
import { type ConfigurationName, configurations, type PluginLocations } from "../configurations.js";
import { cpuMsSoFar, msInRules } from "../timing.js";

interface Input {
  readonly project: string;
  readonly configuration: ConfigurationName;
  readonly locations: PluginLocations;
  readonly stats: boolean;
}

/** Lints a project once, and gives what the process has cost since it started. */
export default async function wholeRun({ project, configuration, locations, stats }: Input) {
  const { load, rulePrefix } = configurations[configuration];
  const results = await lintSources(createLinter(project, load(locations), { stats }));
  return {
    cpuMs: cpuMsSoFar(),
    elapsedMs: performance.now(),
    rulesMs: msInRules(results, rulePrefix),
    peakMiB: process.resourceUsage().maxRSS / 1024,
  };
}
