/** The `linearity` command: plan, check, fix, subtract the baseline, print. */
import { inspect } from "node:util";
import manifest from "../../package.json" with { type: "json" };
import { type Arguments, HELP, parseArguments } from "./arguments.js";
import { Baseline } from "./baseline/baseline.js";
import { checkAll } from "./check.js";
import type { Run } from "./checker.js";
import { CannotRun } from "./errors.js";
import { fixAll } from "./fix.js";
import { resolve } from "./paths.js";
import { print } from "./print/print.js";
import { describeAt, visible } from "./print/words.js";
import { planRun } from "./projects/plan.js";
import { Programs } from "./projects/programs.js";
import type { Report, Warning } from "./report.js";
import { loadSettings } from "./settings.js";
import { Progress, type Terminal } from "./terminal.js";

const EXIT = { clean: 0, findings: 1, cannotRun: 2 } as const;

/** Runs the command, and returns its exit code. */
export async function main(argv: readonly string[], terminal: Terminal): Promise<number> {
  const progress = new Progress(terminal);
  try {
    const args = parseArguments(argv);
    if (args.help || args.version) {
      terminal.stdout.write(args.help ? HELP : `${manifest.version}\n`);
      return EXIT.clean;
    }
    const report = await examine(args, resolve(terminal.cwd()), progress);
    progress.clear();
    print(report, args, terminal);
    return report.findings.length > 0 ? EXIT.findings : EXIT.clean;
  } catch (error) {
    progress.clear();
    const text = error instanceof CannotRun ? error.message : inspect(error);
    terminal.stderr.write(`linearity: ${text.split(/\r?\n/).map(visible).join("\n")}\n`);
    return EXIT.cannotRun;
  }
}

async function examine(args: Arguments, cwd: string, progress: Progress): Promise<Report> {
  const { settings, anchors } = await loadSettings(args.contracts, cwd);
  const { preset, "update-baseline": updates } = args;
  const baseline =
    args.baseline === undefined ? undefined : new Baseline(args.baseline, cwd, { mayBeMissing: updates });
  progress.show("Looking for projects");
  const listsPaths = baseline?.needsPaths ?? false;
  const run: Run = { cwd, plan: planRun(args, cwd), preset, settings, listsPaths, programs: new Programs(), progress };

  const checked = checkAll(run, anchors);
  if (checked.files.length === 0) throw new CannotRun(whyNoFiles(args, run, checked));
  let report: Report = checked;
  if (args.fix) {
    const { count, warnings } = fixAll(run, checked, (findings) => baseline?.newAmong(findings) ?? findings);
    // A fix may change what is found in the file's callers.
    const left = count > 0 ? checkAll(run, anchors) : checked;
    report = { ...left, fixed: count, warnings: [...warnings, ...left.warnings] };
  }
  if (!baseline) return report;
  return updates ? baseline.update(report) : baseline.subtractFrom(report);
}

function whyNoFiles({ paths, project }: Arguments, { cwd }: Run, { warnings }: Report): string {
  const where = (paths.length > 0 ? paths : project).join(", ") || "this folder";
  const kinds: Warning["kind"][] = ["syntax", "project", "unchecked"];
  const causes = warnings.filter(({ kind }) => kinds.includes(kind)).map((warning) => describeAt(warning, cwd));
  const hint = "A tsconfig's `include` and `exclude`, and --ignore, decide which count.";
  return [`There are no files to check in ${where}.`, ...(causes.length > 0 ? causes : [hint])].join("\n");
}
