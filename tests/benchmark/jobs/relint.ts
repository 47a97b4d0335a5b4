import fs from "node:fs";
import { createLinter, lintBuffer } from "../../corpus/linter.js";
import { type ConfigurationName, configurations, type PluginLocations } from "../configurations.js";
import { cpuMsSoFar } from "../timing.js";

interface Input {
  readonly project: string;
  readonly file: string;
  readonly edits: number;
  readonly configuration: ConfigurationName;
  readonly locations: PluginLocations;
}

/** The mean CPU time of a re-lint after an edit. A median would leave out the collector's and the compiler's bursts. */
export default async function relint({ project, file, edits, configuration, locations }: Input) {
  const linter = createLinter(project, configurations[configuration].load(locations));
  let text = fs.readFileSync(file, "utf8");
  const lintAfterEdits = async (count: number): Promise<void> => {
    for (let edit = 0; edit < count; edit++) {
      text += `\nexport const edit${String(text.length)} = 0;`;
      await lintBuffer(linter, file, text);
    }
  };
  // The first lints load the project and warm up the compiler.
  await lintAfterEdits(1 + Math.ceil(edits / 3));
  const start = cpuMsSoFar();
  await lintAfterEdits(edits);
  return (cpuMsSoFar() - start) / edits;
}
