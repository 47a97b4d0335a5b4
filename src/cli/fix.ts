/** Applies the fixes that keep a program's meaning. It works in memory, in rounds, since fixes may overlap. */
import fs from "node:fs";
import ts from "typescript";
import { record } from "../support/collections.js";
import { nodeAt } from "../host/walk.js";
import type { Checked } from "./check.js";
import { ProjectChecker, type Run } from "./checker.js";
import { CannotRun, messageOf } from "./errors.js";
import { relative } from "./paths.js";
import type { Project } from "./projects/plan.js";
import { Repair, type Selection, type Version, fixableAmong } from "./repair.js";
import { type Warning, textOf } from "./report.js";
import { writeAtomically } from "./write.js";

const BOM = "\uFEFF";

/** Fixes the selected findings on disk. Returns the number of fixes written, and warnings about those left out. */
export function fixAll(run: Run, checked: Checked, select: Selection): { count: number; warnings: Warning[] } {
  const filesOf = new Map<Project, string[]>();
  for (const { finding } of fixableAmong(select(checked.findings))) {
    const project = checked.projects.get(finding.at.file);
    if (project) record(filesOf, project, finding.at.file);
  }
  let count = 0;
  const warnings: Warning[] = [];
  const changed: string[] = [];
  const repairs = [...filesOf].flatMap(([project, files]) => repairProject(run, project, files, select));
  for (const { file, kept, applied, refused } of repairs) {
    const name = relative(run.cwd, file);
    if (refused.size > 0)
      warnings.push({ kind: "fix", message: `A fix in ${name} was left out: it did not compile, or did not help.` });
    if (applied === 0) continue;
    try {
      if (!rewrite(file, textOf(checked, file).text, kept.text)) {
        warnings.push({ kind: "fix", message: `${name} was not fixed: it is not UTF-8, or has changed meanwhile.` });
        continue;
      }
    } catch (cause) {
      const others = changed.length > 0 ? `Already changed: ${changed.join(", ")}.` : "No file was changed.";
      throw new CannotRun(`${name} could not be written, and is as it was: ${messageOf(cause)}\n${others}`, { cause });
    }
    count += applied;
    changed.push(name);
  }
  return { count, warnings };
}

/** Tries fixes in `files`, in memory, until none is left. Each round checks every file's draft in one program. */
function repairProject(run: Run, project: Project, files: readonly string[], select: Selection): Repair[] {
  const initial = new ProjectChecker(run, project);
  const repairs = files.map((file) => new Repair(file, versionIn(initial, file), select));
  for (;;) {
    const open = repairs.filter((repair) => repair.choose());
    if (open.length === 0) return repairs;
    const checker = new ProjectChecker(run, project, new Map(repairs.map(({ file, draft }) => [file, draft])));
    for (const repair of open) repair.judge(versionIn(checker, repair.file));
  }
}

function versionIn(checker: ProjectChecker, name: string): Version {
  const { program } = checker;
  const file = program.getSourceFile(name);
  if (!file) throw new Error(`${name} has left its program.`);
  const errors = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].filter(
    ({ category }) => category === ts.DiagnosticCategory.Error,
  );
  const scopesAt = (offset: number): { start: number; end: number }[] => {
    const scopes = [];
    for (let node = nodeAt(file, { start: offset, end: offset }); node !== file; node = node.parent)
      scopes.push({ start: node.pos, end: node.end });
    return scopes;
  };
  return {
    text: file.text,
    findings: checker.findingsIn(file),
    errors: errors.map(({ start = 0, code }) => ({ code, scopes: scopesAt(start) })),
  };
}

/** Writes `after` only if the file still holds `before` as UTF-8, so no other encoding is damaged. True if it wrote. */
function rewrite(file: string, before: string, after: string): boolean {
  const bytes = fs.readFileSync(file);
  const mark = ["", BOM].find((prefix) => bytes.equals(Buffer.from(prefix + before)));
  if (mark !== undefined) writeAtomically(file, mark + after);
  return mark !== undefined;
}
