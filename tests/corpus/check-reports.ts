import path from "node:path";
import { runInFreshProcess } from "./fresh-process.js";
import type lintProject from "./jobs/lint-project.js";
import { projectFolder } from "./locations.js";
import { printTable } from "./table.js";
import { matchVerdicts, type Position, readVerdicts } from "./verdicts.js";

/** Lints the packages, prints how the reports differ from the verdicts, and tells whether they agree. */
export async function checkReports(packageNames: readonly string[], pluginPath: string): Promise<boolean> {
  const verdicts = readVerdicts().filter((verdict) => packageNames.includes(verdict.package));
  const runs = [];
  for (const name of packageNames) {
    console.error(`Linting ${name}`);
    const input = { project: projectFolder(name), pluginPath };
    runs.push({ name, ...(await runInFreshProcess<typeof lintProject>("corpus/jobs/lint-project", input)) });
  }

  printTable(
    ["package", "files", "lines", "seconds", "unresolved imports", "reports"],
    runs.map((run) => [
      run.name,
      run.files,
      run.lines,
      run.seconds.toFixed(1),
      run.unresolvedImports.length,
      run.reports.length,
    ]),
  );
  for (const { name, unresolvedImports } of runs) {
    if (unresolvedImports.length > 0)
      console.log(`Unresolved in ${name}: ${[...new Set(unresolvedImports)].join(", ")}`);
  }

  const reports = runs.flatMap((run) => run.reports.map((report) => ({ package: run.name, ...report })));
  const { kept, added, lost } = matchVerdicts(reports, verdicts);
  for (const report of added) printDifference("NEW", report, report.message);
  for (const verdict of lost) printDifference(`LOST (${verdict.verdict})`, verdict, verdict.reason);

  const real = kept.filter(({ verdict }) => verdict === "real").length;
  console.log(`\n${String(reports.length)} reports: ${String(added.length)} new, ${String(lost.length)} lost.`);
  if (kept.length > 0) {
    const share = ((100 * real) / kept.length).toFixed(1);
    console.log(`Real, by a model's verdict: ${String(real)} of the ${String(kept.length)} judged (${share}%).`);
  }
  return added.length === 0 && lost.length === 0;
}

function printDifference(label: string, { package: name, file, line, rule }: Position, detail: string): void {
  console.log(`\n${label}  ${path.join(projectFolder(name), file)}:${String(line)}`);
  console.log(`  ${detail}`);
  console.log(`  ${JSON.stringify({ package: name, file, line, rule })}`);
}
