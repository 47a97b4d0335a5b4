/** Runs the rules' checks on the files of one program, as ESLint would. */
import type ts from "typescript";
import { type Analyzer, type PresetName, type Settings, createAnalyzer, presets, ruleNames, rules } from "../index.js";
import { distinctBy } from "../support/collections.js";
import { fingerprinter } from "./baseline/fingerprint.js";
import { disabledIn } from "./directives.js";
import { blaming } from "./errors.js";
import { relative } from "./paths.js";
import type { Plan, Project } from "./projects/plan.js";
import type { Programs } from "./projects/programs.js";
import type { Finding } from "./report.js";
import type { Progress } from "./terminal.js";

/** What stays the same throughout a run. */
export interface Run {
  readonly cwd: string;
  readonly plan: Plan;
  readonly preset: PresetName;
  readonly settings: Settings;
  readonly listsPaths: boolean;
  readonly programs: Programs;
  readonly progress: Progress;
}

export class ProjectChecker {
  readonly program: ts.Program;
  readonly analyzer: Analyzer;
  readonly #run: Run;

  constructor(run: Run, project: Project, edited?: ReadonlyMap<string, string>) {
    const name = relative(run.cwd, project.origin);
    run.progress.show(`Loading ${name}`);
    this.#run = run;
    this.program = run.programs.create(project, edited);
    // `createAnalyzer` throws if one of the program's packages ships a malformed contract.
    this.analyzer = blaming(name, () => createAnalyzer(this.program, run.settings));
  }

  /** The file's findings in source order, without those that an `eslint-disable` comment suppresses. */
  findingsIn(file: ts.SourceFile): Finding[] {
    const { preset, cwd, listsPaths } = this.#run;
    const reported = ruleNames.flatMap((rule) =>
      this.analyzer
        .check(file, { ...presets[preset][rule], listsPaths, checks: [rules[rule].check] })
        .map((diagnostic) => ({ ...diagnostic, rule })),
    );
    if (reported.length === 0) return [];
    const [isDisabled, identify] = [disabledIn(file), fingerprinter(file, cwd)];
    // All three rules report code that is past an analysis limit, so only the first such report is kept.
    return distinctBy(reported, (diagnostic) => (diagnostic.code === "limit" ? diagnostic.at.start : diagnostic))
      .filter(({ rule, at }) => !isDisabled(rule, at))
      .sort((left, right) => left.at.start - right.at.start)
      .map((diagnostic) => ({ ...diagnostic, ...identify(diagnostic) }));
  }
}
