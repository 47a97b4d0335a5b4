// npm run bench -- [rules] [editor] [scaling]
//   --packages a,b   corpus packages for `rules`, or "all"
//   --configs a,b    configurations for `rules` and `editor`, each run beside its baseline
//   --edits a,b      where `editor` makes its edits: "spread", "appended"
//   --shapes a,b     programs for `scaling`
//   --rounds n       how many times each figure is measured
//   --plugin folder  another build to measure
import path from "node:path";
import { parseArgs } from "node:util";
import { choose } from "../corpus/choose.js";
import { installProjects } from "../corpus/install.js";
import { corpusRoot, repositoryRoot } from "../corpus/locations.js";
import { projectNames } from "../corpus/projects.js";
import { configurationNames } from "./configurations.js";
import { benchmarkEditor } from "./editor-section.js";
import { editPatterns } from "./edits.js";
import { benchmarkRules } from "./rules-section.js";
import { scalingShapes } from "./scaling-programs.js";
import { benchmarkScaling } from "./scaling-section.js";

// The whole corpus takes too long for a default; these three are dense in tracked values, which is the hard case.
const defaultPackages = ["@huggingface/hub", "@trpc/server", "@apollo/gateway"];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    packages: { type: "string" },
    configs: { type: "string" },
    edits: { type: "string" },
    shapes: { type: "string" },
    rounds: { type: "string" },
    plugin: { type: "string", default: repositoryRoot },
  },
});
if (values.rounds !== undefined && !/^[1-9]\d*$/.test(values.rounds))
  throw new Error("--rounds takes a whole number above 0.");

const listed = (option: string | undefined) => option?.split(",") ?? [];
const sections = choose(positionals, ["rules", "editor", "scaling"]);
const packageNames = choose(listed(values.packages), projectNames, defaultPackages);
const shapeNames = choose(
  listed(values.shapes),
  scalingShapes.map(({ name }) => name),
);
const rounds = values.rounds === undefined ? undefined : Number(values.rounds);
const pluginPath = path.resolve(values.plugin);
const locations = { pluginPath, corpusRoot };

for (const section of sections) {
  console.log(`\n# ${section}`);
  if (section === "rules") {
    const names = choose(listed(values.configs), configurationNames);
    installProjects(projectNames, new Map());
    await benchmarkRules({ packageNames, names, locations, rounds });
  } else if (section === "editor") {
    const names = choose(listed(values.configs), configurationNames, ["linearity", "type-checked+linearity"]);
    const patterns = choose(listed(values.edits), editPatterns, ["spread"]);
    installProjects(projectNames, new Map());
    for (const pattern of patterns) await benchmarkEditor({ names, pattern, locations, rounds });
  } else {
    const shapes = scalingShapes.filter(({ name }) => shapeNames.includes(name));
    if (!(await benchmarkScaling({ shapes, pluginPath, rounds }))) process.exitCode = 1;
  }
}
