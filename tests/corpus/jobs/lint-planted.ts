import fs from "node:fs";
import path from "node:path";
import { createLinter, lintBuffer, loadRecommendedPreset, type Report, reportsOf } from "../linter.js";
import type { PlantedFault } from "../planted-faults.js";

interface Input {
  readonly project: string;
  readonly pluginPath: string;
  readonly faults: readonly PlantedFault[];
}

/** Plants each fault alone, in memory, and gives the reports that it adds to its file. */
export default async function lintPlanted({ project, pluginPath, faults }: Input) {
  const linter = createLinter(project, [loadRecommendedPreset(pluginPath)]);
  const outcomes: { fault: PlantedFault; added: Report[] }[] = [];
  for (const fault of faults) {
    const file = path.join(project, fault.file);
    const original = fs.readFileSync(file, "utf8");
    const withFault = reportsOf(await lintBuffer(linter, file, plant(fault, original)), project);
    // Linting the original last also takes the fault out of the program again.
    const without = reportsOf(await lintBuffer(linter, file, original), project);
    const added = withFault.filter(({ line, rule }) => !without.some((old) => old.line === line && old.rule === rule));
    outcomes.push({ fault, added });
  }
  return outcomes;
}

function plant({ file, line, replace, by }: PlantedFault, source: string): string {
  const lines = source.split("\n");
  const text = lines[line - 1];
  if (!text?.includes(replace)) throw new Error(`${file}:${String(line)} does not contain "${replace}".`);
  return lines.with(line - 1, text.replace(replace, by)).join("\n");
}
