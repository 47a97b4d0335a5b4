import { lintSources } from "../../corpus/linter.js";
import { type ConfigurationName, configurations, type PluginLocations } from "../configurations.js";
import { cpuMsSoFar } from "../timing.js";

interface Input {
  readonly project: string;
  readonly configuration: ConfigurationName;
  readonly locations: PluginLocations;
}

/** Lints a project once, and gives what the process has cost since it started. */
export default async function wholeRun({ project, configuration, locations }: Input) {
  await lintSources(project, configurations[configuration].load(locations));
  return { cpuMs: cpuMsSoFar(), peakMiB: process.resourceUsage().maxRSS / 1024 };
}
