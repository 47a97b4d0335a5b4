import path from "node:path";
import { runInFreshProcess } from "./fresh-process.js";
import type lintProject from "./jobs/lint-project.js";
import { writeJson } from "./json.js";
import type { Report } from "./linter.js";
import { projectFolder } from "./locations.js";
import { bar, meetsBar, shareOf, tally } from "./precision.js";
import { projectNames, projects } from "./projects.js";
import { groupsOf, percent, printTable } from "./table.js";
import { judge, type Judged, type Position, readVerdicts, type Verdict, writeVerdicts } from "./verdicts.js";

export type Run = { readonly project: string } & Awaited<ReturnType<typeof lintProject>>;

export async function lintProjects(names: readonly string[], pluginPath: string): Promise<Run[]> {
  const runs = [];
  for (const project of names) {
    console.error(`Linting ${project}`);
    const input = { project: projectFolder(project), pluginPath };
    runs.push({ project, ...(await runInFreshProcess<typeof lintProject>("corpus/jobs/lint-project", input)) });
  }
  return runs;
}

interface Options {
  /** A file for the reports that have no verdict. */
  readonly unjudged?: string;
  /** Deletes the verdicts of false and harmless reports that are gone. */
  readonly prune?: boolean;
}

/** Prints how the reports stand against the verdicts, and tells whether they match and meet the bar. */
export function checkReports(runs: readonly Run[], options: Options): boolean {
  const reports = runs.flatMap(({ project, reports }) => reports.map((report) => ({ project, ...report })));
  const verdicts = runs.flatMap(({ project }) => readVerdicts(project));
  const { judged, lost: gone } = judge(reports, verdicts);
  const lost = options.prune ? pruneUnreal(verdicts, gone) : gone;
  const added = judged.filter(({ verdict }) => verdict === undefined);
  if (options.unjudged) {
    writeJson(
      options.unjudged,
      added.map((report) => ({ ...report, verdict: "", reason: "" })),
    );
  } else {
    for (const report of added) printDifference("NEW", report, report.message);
  }
  for (const verdict of lost) printDifference(`LOST (${verdict.verdict})`, verdict, verdict.reason);

  printSizes(runs);
  printShares("project", [...groupsOf(judged, ({ project }) => project), ["all", judged]]);
  printShares(
    "message",
    groupsOf(judged, ({ rule, messageId }) => `${path.posix.basename(rule)}: ${messageId ?? "-"}`),
  );

  console.log(`\n${String(reports.length)} reports: ${String(added.length)} new, ${String(lost.length)} lost.`);
  const isWhole = runs.length === projectNames.length;
  const isPrecise = meetsBar(tally(judged));
  const outcome = !isWhole ? "is for the whole corpus" : isPrecise ? "is met" : "is MISSED";
  console.log(
    `The bar, at most ${percent(bar.mostFalse)} false and at least ${percent(bar.leastReal)} real, ${outcome}.`,
  );
  return added.length === 0 && lost.length === 0 && (isPrecise || !isWhole);
}

/** Gives the lost verdicts that remain. */
function pruneUnreal(verdicts: readonly Verdict[], lost: readonly Verdict[]): Verdict[] {
  const fixed = new Set(lost.filter(({ verdict }) => verdict !== "real"));
  for (const [project, all] of groupsOf(verdicts, (verdict) => verdict.project)) {
    const kept = all.filter((verdict) => !fixed.has(verdict));
    if (kept.length < all.length) writeVerdicts(project, kept);
  }
  return lost.filter((verdict) => !fixed.has(verdict));
}

function printDifference(label: string, { project, file, line, rule }: Position, detail: string): void {
  console.log(`${label}  ${path.join(projectFolder(project), file)}:${String(line)}  ${rule}\n  ${detail}`);
}

function printSizes(runs: readonly Run[]): void {
  console.log();
  printTable(
    ["project", "files", "lines", "CPU seconds", "unresolved imports", "reports"],
    runs.map(({ project, files, lines, cpuSeconds, unresolvedImports, reports }) => {
      return [project, files, lines, cpuSeconds.toFixed(1), unresolvedImports.length, reports.length];
    }),
  );
  for (const { project, unresolvedImports } of runs) {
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
    [heading, "real", "harmless", "false", "no verdict", "share real", "share false"],
    groups.map(([name, reports]) => {
      const counts = tally(reports);
      const shares = [shareOf("real", counts), shareOf("false", counts)].map(percent);
      return [name, counts.real, counts.harmless, counts.false, counts.unjudged, ...shares];
    }),
  );
}
