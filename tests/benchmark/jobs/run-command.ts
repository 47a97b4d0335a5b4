import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import type { PluginLocations } from "../configurations.js";

interface Input {
  readonly project: string;
  readonly locations: PluginLocations;
}

/** Runs the built command on a project, printing included, and gives what all of its processes have cost together. */
export default async function runCommand({ project, locations: { pluginPath } }: Input) {
  const { bin } = createRequire(import.meta.url)(path.join(pluginPath, "package.json")) as {
    bin: { linearity: string };
  };
  const folder = await fs.promises.mkdtemp(path.join(os.tmpdir(), "linearity-usage-"));
  try {
    const [meter, log] = [path.join(folder, "meter.cjs"), path.join(folder, "usage.jsonl")];
    const append = `require("node:fs").appendFileSync(${JSON.stringify(log)}, JSON.stringify(process.resourceUsage()) + "\\n")`;
    fs.writeFileSync(meter, `process.on("exit", () => ${append});`);
    const args = ["--no-memory-reducer", "--require", meter, path.join(pluginPath, bin.linearity)];
    const { status, stderr } = spawnSync(process.execPath, args, {
      cwd: project,
      encoding: "utf8",
      maxBuffer: Infinity,
    });
    if (status !== 0 && status !== 1) throw new Error(stderr);
    const usages = fs
      .readFileSync(log, "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line) as NodeJS.ResourceUsage);
    const total = (of: (usage: NodeJS.ResourceUsage) => number) => usages.reduce((sum, usage) => sum + of(usage), 0);
    return {
      cpuMs: total((own) => own.userCPUTime + own.systemCPUTime) / 1000,
      peakMiB: total((own) => own.maxRSS) / 1024,
    };
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
