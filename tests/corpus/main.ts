// npm run corpus -- [project…]   lints the projects, and holds the reports against `verdicts/`
//   --plugin folder        another build to measure
//   --clone name=folder    a local clone to take an application from; may be repeated
//   --save file            keeps the run's reports
//   --from file            judges a run that was kept, and lints nothing; may be repeated
//   --unjudged file        writes the reports that have no verdict, each with a blank `verdict` and `reason`
//   --prune                deletes the verdicts of false and harmless reports that are gone
// npm run corpus -- --record file   adds the verdicts of such a file, once it is filled in
// npm run corpus -- [project…] --planted [--faults early-exit,no-release]   measures reach
// npm run corpus -- [project…] --spellings   demands the same reports of this source for other spellings of the code
//   --rewrites a,b         only these rewrites
//   --runs count           how many times each top-level statement is rewritten; 0 tries every site
//   --seed number          picks the sites
import path from "node:path";
import { parseArgs } from "node:util";
import { rewriteNames } from "../properties/spellings/rewrites/index.js";
import { checkReports, lintProjects, type Run } from "./check-reports.js";
import { parseClones } from "./checkout.js";
import { choose } from "./choose.js";
import { faultNames } from "./faults.js";
import { installProjects } from "./install.js";
import { readList, writeJson } from "./json.js";
import { repositoryRoot } from "./locations.js";
import { measureReach } from "./measure-reach.js";
import { projectNames } from "./projects.js";
import { checkSpellings } from "./spellings.js";
import { recordVerdicts } from "./verdicts.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    plugin: { type: "string", default: repositoryRoot },
    clone: { type: "string", multiple: true },
    save: { type: "string" },
    from: { type: "string", multiple: true },
    unjudged: { type: "string" },
    prune: { type: "boolean" },
    record: { type: "string" },
    planted: { type: "boolean" },
    faults: { type: "string" },
    spellings: { type: "boolean" },
    rewrites: { type: "string" },
    runs: { type: "string", default: "10" },
    seed: { type: "string", default: "1" },
  },
});
const names = choose(positionals, projectNames);
const pluginPath = path.resolve(values.plugin);
const clones = parseClones(values.clone);

if (values.record) {
  console.log(`Recorded ${String(recordVerdicts(values.record))} verdicts.`);
} else if (values.planted) {
  const faults = choose(values.faults?.split(",") ?? [], faultNames);
  installProjects(names, clones);
  await measureReach(names, pluginPath, faults);
} else if (values.spellings) {
  const rewrites = choose(values.rewrites?.split(",") ?? [], rewriteNames);
  const options = { rewrites, runs: wholeNumber("runs"), seed: wholeNumber("seed") };
  installProjects(names, clones);
  if (!(await checkSpellings(names, options))) process.exitCode = 1;
} else {
  const runs = values.from ? savedRuns(values.from) : await freshRuns();
  if (values.save) writeJson(values.save, runs);
  if (!checkReports(runs, values)) process.exitCode = 1;
}

function wholeNumber(option: "runs" | "seed"): number {
  if (!/^\d+$/.test(values[option])) throw new Error(`--${option} must be a whole number.`);
  return Number(values[option]);
}

async function freshRuns(): Promise<Run[]> {
  installProjects(names, clones);
  return lintProjects(names, pluginPath);
}

/** Where several files hold a project, the last counts. */
function savedRuns(files: readonly string[]): Run[] {
  const saved = files.flatMap((file) => readList(file) as Run[]);
  const runs = names.flatMap((name) => saved.findLast(({ project }) => project === name) ?? []);
  if (runs.length === 0) throw new Error(`No run of ${names.join(", ")} was saved in ${files.join(", ")}.`);
  return runs;
}
