/**
 * Applies the fixes that keep a program's meaning. It works in rounds, in memory, since fixes may overlap. A round is
 * kept for a file only if that then has fewer findings and no new error from the compiler.
 */
import fs from "node:fs";
import ts from "typescript";
import type { Fix } from "../index.js";
import { record } from "../support/collections.js";
import type { Checked } from "./check.js";
import { ProjectChecker, type Run } from "./checker.js";
import { blaming } from "./errors.js";
import { relative } from "./paths.js";
import type { Project } from "./projects/plan.js";
import { type Finding, type Warning, textOf } from "./report.js";
import { applyEdits } from "./source-text.js";

const BOM = "\uFEFF";

interface Fixable {
  readonly finding: Finding;
  readonly fix: Fix;
}

/** How a file stands in one program. */
interface Standing {
  readonly text: string;
  readonly findings: readonly Finding[];
  /** The codes of the compiler's errors. */
  readonly errors: readonly number[];
}

export interface Fixed {
  readonly count: number;
  readonly warnings: readonly Warning[];
}

export function fixAll(run: Run, checked: Checked, isWanted: (finding: Finding) => boolean): Fixed {
  const filesOf = new Map<Project, string[]>();
  for (const { finding } of fixableAmong(checked.findings.filter(isWanted))) {
    const project = checked.projects.get(finding.at.file);
    if (project) record(filesOf, project, finding.at.file);
  }
  let count = 0;
  const warnings: Warning[] = [];
  for (const [project, files] of filesOf) {
    const repairs = files.map((file) => new Repair(file, isWanted));
    repairProject(run, project, repairs);
    for (const { file, text, applied, refused } of repairs) {
      const name = relative(run.cwd, file);
      if (refused.size > 0)
        warnings.push({ kind: "fix", message: `A fix in ${name} was left out: it did not compile, or did not help.` });
      if (text === undefined) continue;
      if (blaming(name, () => rewrite(file, textOf(checked, file).text, text))) count += applied;
      else warnings.push({ kind: "fix", message: `${name} was not fixed: it is not UTF-8, or has changed meanwhile.` });
    }
  }
  return { count, warnings };
}

function repairProject(run: Run, project: Project, repairs: readonly Repair[]): void {
  const checkerWith = (attempts: ReadonlyMap<Repair, Attempt>): ProjectChecker => {
    const edited = new Map<string, string>();
    for (const repair of repairs) {
      const text = attempts.get(repair)?.text ?? repair.text;
      if (text !== undefined) edited.set(repair.file, text);
    }
    return new ProjectChecker(run, project, edited);
  };
  const initial = checkerWith(new Map());
  let standings = new Map(repairs.map((repair) => [repair, standingOf(initial, repair.file)]));
  while (standings.size > 0) {
    const attempts = new Map<Repair, Attempt>();
    for (const [repair, standing] of standings) {
      const attempt = repair.attempt(standing);
      if (attempt) attempts.set(repair, attempt);
    }
    if (attempts.size === 0) return;
    const checker = checkerWith(attempts);
    standings = new Map(
      [...attempts].map(([repair, attempt]) => [repair, repair.judge(attempt, standingOf(checker, repair.file))]),
    );
  }
}

interface Attempt {
  readonly before: Standing;
  readonly chosen: readonly Fixable[];
  readonly text: string;
}

/** The fixing of one file. */
class Repair {
  /** Nothing until a fix is kept. */
  text: string | undefined;
  applied = 0;
  /** The fingerprints of the findings whose fix failed. */
  readonly refused = new Set<string>();
  /** After a round fails, only one fix at a time shows which was to blame. */
  #isCautious = false;
  readonly #isWanted: (finding: Finding) => boolean;

  constructor(
    readonly file: string,
    isWanted: (finding: Finding) => boolean,
  ) {
    this.#isWanted = isWanted;
  }

  attempt(before: Standing): Attempt | undefined {
    const open = before.findings.filter((finding) => this.#isWanted(finding) && !this.refused.has(finding.fingerprint));
    const chosen = disjoint(fixableAmong(open)).slice(0, this.#isCautious ? 1 : undefined);
    const edits = chosen.flatMap(({ fix }) => fix.edits);
    return chosen.length > 0 ? { before, chosen, text: applyEdits(before.text, edits) } : undefined;
  }

  /** Keeps the attempt or drops it, and tells how the file then stands. */
  judge({ before, chosen, text }: Attempt, after: Standing): Standing {
    if (after.findings.length < before.findings.length && !hasNewError(before, after)) {
      this.text = text;
      this.applied += before.findings.length - after.findings.length;
      return after;
    }
    if (chosen.length > 1) this.#isCautious = true;
    else for (const { finding } of chosen) this.refused.add(finding.fingerprint);
    return before;
  }
}

function standingOf(checker: ProjectChecker, name: string): Standing {
  const { program } = checker;
  const file = program.getSourceFile(name);
  if (!file) throw new Error(`${name} has left its program.`);
  const errors = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
    .filter(({ category }) => category === ts.DiagnosticCategory.Error)
    .map(({ code }) => code);
  return { text: file.text, findings: checker.findingsIn(file), errors };
}

function hasNewError(before: Standing, after: Standing): boolean {
  const count = ({ errors }: Standing, code: number): number => errors.filter((own) => own === code).length;
  return [...new Set(after.errors)].some((code) => count(after, code) > count(before, code));
}

export function fixableAmong(findings: readonly Finding[]): Fixable[] {
  return findings.flatMap((finding) => {
    const fix = finding.fixes.find(({ keepsMeaning }) => keepsMeaning);
    return fix ? { finding, fix } : [];
  });
}

/** Those whose edits, from the first to the last, stay clear of the earlier ones'. */
function disjoint(fixables: readonly Fixable[]): Fixable[] {
  const extents = fixables.map((fixable) => ({
    fixable,
    start: Math.min(...fixable.fix.edits.map(({ start }) => start)),
    end: Math.max(...fixable.fix.edits.map(({ end }) => end)),
  }));
  const chosen: typeof extents = [];
  for (const extent of extents.sort((left, right) => left.start - right.start))
    if (extent.start > (chosen.at(-1)?.end ?? -1)) chosen.push(extent);
  return chosen.map(({ fixable }) => fixable);
}

/** Writes only over the very bytes that `before` gives, so that a file in another encoding loses no character. */
function rewrite(file: string, before: string, after: string): boolean {
  const bytes = fs.readFileSync(file);
  const mark = ["", BOM].find((prefix) => bytes.equals(Buffer.from(prefix + before)));
  if (mark !== undefined) fs.writeFileSync(file, mark + after);
  return mark !== undefined;
}
