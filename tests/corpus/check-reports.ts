import path from "node:path";
import { runCommand } from "./command.js";
import { describePlace, describeReport } from "./describe-report.js";
import { runInFreshProcess } from "./fresh-process.js";
import type lintProject from "./jobs/lint-project.js";
import type lintRepository from "./jobs/lint-repository.js";
import { writeJson } from "./json.js";
import type { Report } from "./linter.js";
import { projectFolder, repositoryFolder } from "./locations.js";
import { type Bar, describeBar, meetsBar, tally, tallyCells, tallyHeadings } from "./precision.js";
import { projectNames, projects } from "./projects.js";
import { repositoryNamed, repositoryNames } from "./repositories.js";
import { groupsOf, percent, printTable } from "./table.js";
import { judge, type Judged, readVerdicts, type Verdict, writeVerdicts } from "./verdicts.js";

/** A repository's run tells only the files and the reports. */
export interface Run extends Partial<Awaited<ReturnType<typeof lintProject>>> {
  readonly project: string;
  readonly files: number;
  readonly reports: Report[];
}

interface Part extends Bar {
  readonly name: string;
  readonly members: readonly string[];
  /** The share of the real verdicts whose reports may be gone. */
  readonly mostLost: number;
}

/** Each part of the corpus is held to its own bar. */
export const parts: readonly Part[] = [
  { name: "projects", members: projectNames, mostFalse: 0.1, leastReal: 0.6, mostLost: 0 },
  { name: "repositories", members: repositoryNames(), mostFalse: 0.1, leastReal: 0.7, mostLost: 0.1 },
];

export async function runOn(project: string, pluginPath: string): Promise<Run> {
  console.error(`Checking ${project}`);
  const repository = repositoryNamed(project);
  if (repository?.eslint) {
    const input = { root: repositoryFolder(project), folder: repository.folder, linted: repository.eslint, pluginPath };
    return { project, ...(await runInFreshProcess<typeof lintRepository>("corpus/jobs/lint-repository", input)) };
  }
  if (repository) return { project, ...runCommand(repository, pluginPath) };
  const input = { project: projectFolder(project), pluginPath };
  return { project, ...(await runInFreshProcess<typeof lintProject>("corpus/jobs/lint-project", input)) };
}

interface Options {
  /** A file for the reports that have no verdict. */
  readonly unread?: string;
  /** Deletes the verdicts of false and harmless reports that are gone. */
  readonly prune?: boolean;
}

/** Prints how the reports stand against the verdicts, and tells whether all are read and each part meets its bar. */
export function checkReports(runs: readonly Run[], options: Options): boolean {
  const results = parts.flatMap((part) => {
    const own = runs.filter(({ project }) => part.members.includes(project));
    return own.length > 0 ? [checkPart(part, own, options)] : [];
  });
  if (options.unread) {
    const blanks = results.flatMap(({ unread }) => unread).map((report) => ({ ...report, verdict: "", reason: "" }));
    writeJson(options.unread, blanks);
  }
  return results.every(({ passes }) => passes);
}

function checkPart(part: Part, runs: readonly Run[], options: Options) {
  const reports = runs.flatMap(({ project, reports }) => reports.map((report) => ({ project, ...report })));
  const verdicts = runs.flatMap(({ project }) => readVerdicts(project));
  const { judged, lost, won, obsolete } = judge(reports, verdicts);
  const unread = judged.filter(({ verdict }) => verdict === undefined);
  if (options.prune) prune(verdicts, obsolete);

  console.log(`\nThe ${part.name}\n`);
  for (const report of options.unread ? [] : unread) console.log(`UNREAD  ${describeReport(report)}`);
  for (const verdict of lost) console.log(`LOST  ${describePlace(verdict)}\n  ${verdict.reason}`);
  for (const verdict of won) console.log(`WON  ${describePlace(verdict)}\n  ${verdict.reason}`);
  printSizes(runs);
  printShares("project", [...groupsOf(judged, ({ project }) => project), ["all", judged]]);
  printShares(
    "message",
    groupsOf(judged, ({ rule, messageId }) => `${path.posix.basename(rule)}: ${messageId ?? "-"}`),
  );

  const countOf = (label: Verdict["verdict"]) => verdicts.filter(({ verdict }) => verdict === label).length;
  const outOf = (some: readonly unknown[], all: number) => `${String(some.length)} of ${String(all)}`;
  console.log(
    `\nUnread: ${outOf(unread, reports.length)} reports. Lost: ${outOf(lost, countOf("real"))} real ones.`,
    `Won: ${outOf(won, countOf("missed"))} missed faults.`,
  );
  if (obsolete.length > 0) {
    const action = options.prune ? "Deleted" : "--prune would delete";
    console.log(`${action} the verdicts of false and harmless reports that are gone: ${String(obsolete.length)}.`);
  }
  const isWhole = runs.length === part.members.length;
  const isPrecise = meetsBar(tally(judged), part);
  const outcome = !isWhole ? `is for all the ${part.name} together` : isPrecise ? "is met" : "is MISSED";
  console.log(`The bar, ${describeBar(part)}, ${outcome}.`);
  const losesTooMany = lost.length / countOf("real") > part.mostLost;
  if (losesTooMany) console.log(`More than ${percent(part.mostLost)} of the real reports are LOST.`);
  return { unread, passes: unread.length === 0 && !losesTooMany && (isPrecise || !isWhole) };
}

function prune(verdicts: readonly Verdict[], obsolete: readonly Verdict[]): void {
  for (const [project, all] of groupsOf(verdicts, (verdict) => verdict.project)) {
    const kept = all.filter((verdict) => !obsolete.includes(verdict));
    if (kept.length < all.length) writeVerdicts(project, kept);
  }
}

function printSizes(runs: readonly Run[]): void {
  console.log();
  printTable(
    ["project", "files", "lines", "CPU seconds", "unresolved imports", "reports"],
    runs.map(({ project, files, lines, cpuSeconds, unresolvedImports, reports }) => {
      const details = [lines, cpuSeconds?.toFixed(1), unresolvedImports?.length].map((cell) => cell ?? "-");
      return [project, files, ...details, reports.length];
    }),
  );
  for (const { project, unresolvedImports = [] } of runs) {
    // An application gets only the typings that matter, so the rest of its imports are meant to fail.
    const isPackage = projects.some(({ name, kind }) => name === project && kind === "package");
    if (isPackage && unresolvedImports.length > 0) {
      console.log(`Unresolved in ${project}: ${[...new Set(unresolvedImports)].join(", ")}`);
    }
  }
}

function printShares(heading: string, groups: readonly (readonly [string, readonly Judged<Report>[]])[]): void {
  console.log();
  printTable(
    [heading, ...tallyHeadings],
    groups.map(([name, reports]) => [name, ...tallyCells(tally(reports))]),
  );
}
