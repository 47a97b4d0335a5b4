import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { PluginLocations } from "../configurations.js";
import { cpuMsSoFar } from "../timing.js";

interface Input {
  readonly project: string;
  readonly locations: PluginLocations;
}

/** Runs the built command on a project, printing included, and gives what the process has cost since it started. */
export default async function runCommand({ project, locations: { pluginPath } }: Input) {
  const { bin } = createRequire(import.meta.url)(path.join(pluginPath, "package.json")) as {
    bin: { linearity: string };
  };
  const command = path.join(pluginPath, bin.linearity);
  let printed = "";
  const keep = (text: string | Uint8Array) => (printed += String(text)) !== "";
  process.stdout.write = keep;
  process.stderr.write = keep;
  process.argv = [process.execPath, command];
  process.chdir(project);
  await import(pathToFileURL(command).href);
  if (process.exitCode === 2) throw new Error(printed);
  process.exitCode = 0;
  return { cpuMs: cpuMsSoFar(), peakMiB: process.resourceUsage().maxRSS / 1024 };
}
