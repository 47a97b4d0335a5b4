// npm run bench -- [rules] [command] [editor] [scaling] [checker]
//   --projects a,b        corpus projects for `rules`, `command`, `editor` and `checker`, or "all"
//   --configs a,b         configurations for `rules` and `editor`, each run beside its baseline
//   --against name        another baseline, such as "none"
//   --edits n             how many re-lints `editor` times in a round
//   --shapes a,b          programs for `scaling`
//   --rounds n            how many times each figure is measured
//   --plugin folder       another build to measure
//   --clones folder       takes applications from the bare clones at folder/OWNER+NAME/repo
import path from "node:path";
import { parseArgs } from "node:util";
import { choose } from "../corpus/choose.js";
import { installProjects } from "../corpus/install.js";
import { corpusRoot, repositoryRoot } from "../corpus/locations.js";
import { projectNames } from "../corpus/projects.js";
import { checkBudget, type Measurement } from "./budget.js";
import { benchmarkChecker, checkerBudget } from "./checker-section.js";
import { type ConfigurationName, configurationNames, configurations } from "./configurations.js";
import { benchmarkEditor } from "./editor-section.js";
import { benchmarkRules } from "./rules-section.js";
import { scalingShapes } from "./scaling-programs.js";
import { benchmarkScaling } from "./scaling-section.js";
import type { Pair } from "./side-by-side.js";

// The whole corpus takes too long for a default; these are dense in tracked values, which is the hard case.
const defaultProjects = ["@huggingface/hub", "@trpc/server", "@apollo/gateway", "adcp"];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    projects: { type: "string" },
    configs: { type: "string" },
    against: { type: "string" },
    edits: { type: "string" },
    shapes: { type: "string" },
    rounds: { type: "string" },
    plugin: { type: "string", default: repositoryRoot },
    clones: { type: "string" },
  },
});

const sections = choose(positionals, ["rules", "command", "editor", "scaling", "checker"]);
const projects = choose(listed(values.projects), projectNames, defaultProjects);
const shapeNames = choose(
  listed(values.shapes),
  scalingShapes.map(({ name }) => name),
);
const rounds = count("rounds");
const edits = count("edits");
const pluginPath = path.resolve(values.plugin);
const locations = { pluginPath, corpusRoot };

if (sections.some((section) => section !== "scaling" && section !== "checker")) {
  installProjects(projects, values.clones);
  const measurements: Measurement[] = [];
  for (const names of sections.includes("rules") ? contests(["linearity", "type-checked+linearity"]) : []) {
    measurements.push(...(await benchmarkRules({ projects, names, locations, rounds })));
  }
  if (sections.includes("command")) {
    const names = { without: "linearity", withRules: "command" } as const;
    measurements.push(...(await benchmarkRules({ projects, names, locations, rounds })));
  }
  for (const names of sections.includes("editor") ? contests(["type-checked+linearity"]) : []) {
    measurements.push(await benchmarkEditor({ projects, names, locations, rounds, edits }));
  }
  console.log(`\nThe speed budget, summed over ${projects.join(", ")}`);
  if (!checkBudget(measurements)) process.exitCode = 1;
}

if (sections.includes("scaling")) {
  console.log();
  const shapes = scalingShapes.filter(({ name }) => shapeNames.includes(name));
  if (!(await benchmarkScaling({ shapes, pluginPath, rounds }))) process.exitCode = 1;
}

if (sections.includes("checker")) {
  const counted = choose(listed(values.projects), projectNames, [checkerBudget.project]);
  installProjects(counted, values.clones);
  if (!(await benchmarkChecker(counted, pluginPath))) process.exitCode = 1;
}

function contests(defaults: readonly ConfigurationName[]): Pair<ConfigurationName>[] {
  const baselines = listed(values.against);
  return choose(listed(values.configs), configurationNames, defaults).flatMap((withRules) =>
    choose(baselines, configurationNames, [configurations[withRules].baseline]).map((without) => ({
      without,
      withRules,
    })),
  );
}

function listed(option: string | undefined): string[] {
  return option?.split(",") ?? [];
}

function count(option: "rounds" | "edits"): number | undefined {
  const text = values[option];
  if (text === undefined) return undefined;
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${option} takes a whole number above 0.`);
  return Number(text);
}
