import fs from "node:fs";
import { createLinter, lintBuffer } from "../../corpus/linter.js";
import { type ConfigurationName, configurations, type PluginLocations } from "../configurations.js";
import { type EditPattern, editedVersions } from "../edits.js";
import { cpuMsSoFar } from "../timing.js";

interface Input {
  readonly project: string;
  readonly file: string;
  readonly pattern: EditPattern;
  readonly configuration: ConfigurationName;
  readonly locations: PluginLocations;
}

const WARM_UP_EDITS = 10;
const EDITS = 30;

/** The mean CPU time of a re-lint after an edit. A median would leave out the collector's and the compiler's bursts. */
export default async function relint({ project, file, pattern, configuration, locations }: Input) {
  const versions = editedVersions(fs.readFileSync(file, "utf8"), pattern, WARM_UP_EDITS + EDITS);
  const linter = createLinter(project, configurations[configuration].load(locations));
  let start = 0;
  for (const [edit, text] of versions.entries()) {
    if (edit === WARM_UP_EDITS) start = cpuMsSoFar();
    await lintBuffer(linter, file, text);
  }
  return (cpuMsSoFar() - start) / EDITS;
}
