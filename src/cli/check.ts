/** Checks every file of a plan, once. */
import type ts from "typescript";
import type { TrackedValue } from "../index.js";
import type { Anchor } from "../inventory/contracts.js";
import { createProject } from "../host/project.js";
import { cached } from "../support/memo.js";
import { BlindSpots } from "./blind-spots.js";
import { ProjectChecker, type Run } from "./checker.js";
import { relative } from "./paths.js";
import type { Project } from "./projects/plan.js";
import type { Finding, Report } from "./report.js";
import { SourceText } from "./source-text.js";

export interface Checked extends Report {
  /** The project that each of the `files` was checked in. */
  readonly projects: ReadonlyMap<string, Project>;
}

export function checkAll(run: Run, anchors: readonly Anchor[]): Checked {
  const { cwd, plan, progress } = run;
  const blindSpots = new BlindSpots(run, anchors);
  const visited = new Set<string>();
  const projects = new Map<string, Project>();
  const texts = new Map<string, SourceText>();
  const findings: Finding[][] = [];
  const values: TrackedValue[][] = [];

  const isDue = (file: string, project: Project): boolean => !visited.has(file) && plan.assigns(file, project);

  const checkFile = (checker: ProjectChecker, file: ts.SourceFile): void => {
    const found = checker.findingsIn(file);
    findings.push(found);
    values.push(checker.analyzer.inventory(file));
    for (const { at } of found.flatMap((finding) => [finding, ...finding.path]))
      cached(texts, at.file, () => new SourceText(checker.program.getSourceFile(at.file)?.text ?? ""));
  };

  const checkProject = (project: Project): void => {
    const checker = plan.problems.tolerating(() => new ProjectChecker(run, project));
    if (!checker) return;
    const { program } = checker;
    const files = program.getSourceFiles().filter(({ fileName }) => isDue(fileName, project));
    // Making the checker binds the files, which gives their nodes the parents that all else relies on.
    const host = createProject(program);
    blindSpots.addProgram(host, project);
    for (const [index, file] of files.entries()) {
      const name = relative(cwd, file.fileName);
      progress.update(`Checking ${String(index + 1)} of ${String(files.length)}: ${name}`);
      visited.add(file.fileName);
      try {
        if (!blindSpots.addFile(host, file) || file.isDeclarationFile) continue;
        checkFile(checker, file);
        projects.set(file.fileName, project);
      } catch (cause) {
        throw new Error(`The analysis failed on ${name}. \`--ignore ${name}\` leaves it out.`, { cause });
      }
    }
  };

  // An earlier project may have imported all the files that no tsconfig lists.
  for (const project of plan.projects) if (project.roots.some((file) => isDue(file, project))) checkProject(project);
  return {
    findings: inFileOrder(findings),
    values: inFileOrder(values),
    warnings: blindSpots.warnings(visited),
    files: [...projects.keys()],
    projects,
    texts,
  };
}

function inFileOrder<Item extends Finding | TrackedValue>(lists: readonly Item[][]): Item[] {
  const fileOf = ([first]: Item[]): string => first?.at.file ?? "";
  return lists.toSorted((left, right) => (fileOf(left) < fileOf(right) ? -1 : 1)).flat();
}
