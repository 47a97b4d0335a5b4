// npm run corpus -- [name…]   checks the corpus, and holds the reports against `verdicts/`
//                          A name is a project's or a repository's, or "projects" or "repositories" for all of those.
//   --plugin folder        another build to measure
//   --clones folder        takes applications from the bare clones at folder/OWNER+NAME/repo
//   --prepare              only writes the sources and installs the typings
//   --save file            keeps the run's reports
//   --from file            judges a run that was kept, and checks nothing; may be repeated
//   --unread file          writes the reports that have no verdict, each with a blank `verdict` and `reason`
//   --prune                deletes the verdicts of false and harmless reports that are gone
// npm run corpus -- --record file…   adds the verdicts of such files, or of a round's sheets, once they are filled in
// npm run corpus -- --round number [--prepare]   prints the reports of a blind round that need a label, or its figure
// npm run corpus -- --fixes   measures recall: replays the commits of `fixes.tsv`
//   --only regex           only the rows that match
// npm run corpus -- [project…] --planted [--faults early-exit,no-release]   measures reach
// npm run corpus -- [project…] --spellings   demands the same reports of this source for other spellings of the code
//   --rewrites a,b         only these rewrites
//   --runs count           how many times each top-level statement is rewritten; 0 tries every site
//   --seed number          picks the sites
import path from "node:path";
import { parseArgs } from "node:util";
import { rewriteNames } from "../properties/spellings/rewrites/index.js";
import { checkReports, parts, type Run, runOn } from "./check-reports.js";
import { choose } from "./choose.js";
import { runCommandIn } from "./command.js";
import { faultNames } from "./faults.js";
import { readFixes } from "./fixes.js";
import { installFixTypings, installProjects } from "./install.js";
import { readList, writeJson } from "./json.js";
import { fixesRoot, repositoryRoot } from "./locations.js";
import { measureReach } from "./measure-reach.js";
import { projectNames } from "./projects.js";
import { measureRecall } from "./recall.js";
import { repositoryNames } from "./repositories.js";
import { playRound } from "./round.js";
import { checkSpellings } from "./spellings.js";
import { recordVerdicts } from "./verdicts.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    plugin: { type: "string", default: repositoryRoot },
    clones: { type: "string" },
    prepare: { type: "boolean" },
    round: { type: "string" },
    save: { type: "string" },
    from: { type: "string", multiple: true },
    unread: { type: "string" },
    prune: { type: "boolean" },
    record: { type: "boolean" },
    fixes: { type: "boolean" },
    only: { type: "string" },
    planted: { type: "boolean" },
    faults: { type: "string" },
    spellings: { type: "boolean" },
    rewrites: { type: "string" },
    runs: { type: "string", default: "10" },
    seed: { type: "string", default: "1" },
  },
});
const pluginPath = path.resolve(values.plugin);
const { clones } = values;

if (values.only !== undefined && !values.fixes) throw new Error("--only needs --fixes.");

if (values.record) {
  if (positionals.length === 0) throw new Error("--record takes the files that hold the verdicts.");
  for (const file of positionals) console.log(`Recorded ${String(recordVerdicts(file))} verdicts from ${file}.`);
} else if (values.round !== undefined) {
  if (!(await blindRound(wholeNumber("round")))) process.exitCode = 1;
} else if (values.fixes) {
  if (!replayFixes()) process.exitCode = 1;
} else if (values.prepare) {
  installProjects(chosenNames(), clones);
} else if (values.planted) {
  const names = choose(positionals, projectNames);
  const faults = choose(values.faults?.split(",") ?? [], faultNames);
  installProjects(names, clones);
  await measureReach(names, pluginPath, faults);
} else if (values.spellings) {
  const names = choose(positionals, projectNames);
  const rewrites = choose(values.rewrites?.split(",") ?? [], rewriteNames);
  const options = { rewrites, runs: wholeNumber("runs"), seed: wholeNumber("seed") };
  installProjects(names, clones);
  if (!(await checkSpellings(names, options))) process.exitCode = 1;
} else {
  const runs = values.from ? savedRuns(chosenNames(), values.from) : await freshRuns(chosenNames());
  if (values.save) writeJson(values.save, runs);
  if (!checkReports(runs, values)) process.exitCode = 1;
}

function wholeNumber(option: "runs" | "seed" | "round"): number {
  if (!/^\d+$/.test(values[option] ?? "")) throw new Error(`--${option} must be a whole number.`);
  return Number(values[option]);
}

/** No repository that waits for a blind round is among them. */
function chosenNames(): readonly string[] {
  const asked = positionals.flatMap((name) => parts.find((part) => part.name === name)?.members ?? name);
  return choose(
    asked,
    parts.flatMap(({ members }) => members),
  );
}

async function blindRound(round: number): Promise<boolean> {
  if (positionals.length > 0) throw new Error("--round takes no names: it follows the order of repositories.json.");
  const names = repositoryNames(round);
  if (values.prepare) {
    if (names.length === 0) throw new Error(`No entry of repositories.json has "round": ${String(round)}.`);
    installProjects(names, clones);
    return true;
  }
  return playRound({
    seed: round,
    folder: path.join(import.meta.dirname, "rounds", String(round)),
    names,
    prepare: (name) => {
      installProjects([name], clones);
    },
    check: async (name) => (await runOn(name, pluginPath)).reports,
  });
}

function replayFixes(): boolean {
  if (positionals.length > 0 || values.prepare) throw new Error("--fixes takes neither names nor --prepare.");
  const fixes = readFixes(new RegExp(values.only ?? ""));
  if (fixes.length === 0) throw new Error(`No row of fixes.tsv matches ${values.only ?? ""}.`);
  installFixTypings();
  return measureRecall(fixes, {
    folder: fixesRoot,
    clones,
    check: (folder, args) => runCommandIn(folder, args, pluginPath).diagnostics,
  });
}

async function freshRuns(names: readonly string[]): Promise<Run[]> {
  installProjects(names, clones);
  const runs = [];
  for (const name of names) runs.push(await runOn(name, pluginPath));
  return runs;
}

/** Where several files hold a project, the last counts. */
function savedRuns(names: readonly string[], files: readonly string[]): Run[] {
  const saved = files.flatMap((file) => readList(file) as Run[]);
  const runs = names.flatMap((name) => saved.findLast(({ project }) => project === name) ?? []);
  if (runs.length === 0) throw new Error(`No run of ${names.join(", ")} was saved in ${files.join(", ")}.`);
  return runs;
}
