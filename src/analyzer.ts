/** Checks the files of one program. It owns every cache, so dropping it after an edit frees them all. */
import type ts from "typescript";
import { findAliases } from "./checks/aliases.js";
import { findEscapes } from "./checks/escapes.js";
import { FileChecker, type Skipped } from "./checks/file.js";
import type { Leak } from "./checks/findings.js";
import { type LeakOptions, findLeaks } from "./checks/leaks.js";
import { type OwnerLeak, findOwnerLeaks } from "./checks/owners/leaks.js";
import { findReuses } from "./checks/reuses.js";
import { type Settings, readSettings } from "./contracts/settings.js";
import { createEngine } from "./create-engine.js";
import { strayTags } from "./host/tags.js";
import { type TrackedValue, trackedValues } from "./inventory/values.js";
import { type CheckOptions, defaultOptions } from "./options.js";
import type { Engine } from "./ownership/engine.js";
import { ownersAt } from "./ownership/owners/owners.js";
import {
  diagnoseAlias,
  diagnoseEscape,
  diagnoseLeak,
  diagnoseOwnerLeak,
  diagnoseReuse,
  diagnoseSkipped,
  diagnoseStrayTag,
} from "./report/diagnose.js";
import type { Diagnostic } from "./report/diagnostic.js";
import type { LineAt } from "./report/wording.js";
import { distinctBy } from "./support/collections.js";

export interface AnalyzerOptions extends Partial<Settings>, Partial<CheckOptions> {
  /** Build a graph even for functions that the gate would skip. It is slower, and must change no report. */
  readonly isGateOpen?: boolean;
}

export interface Analyzer {
  /** Returns the file's diagnostics in source order. `options` override those of the analyzer. */
  readonly check: (file: ts.SourceFile, options?: Partial<CheckOptions>) => Diagnostic[];
  /** The values that the checks follow. It costs least straight after `check` of the same file. */
  readonly inventory: (file: ts.SourceFile) => TrackedValue[];
}

export function createAnalyzer(program: ts.Program, settings: AnalyzerOptions = {}): Analyzer {
  const engine = createEngine(program, { ...readSettings({}), ...settings }, settings);
  // Each rule checks the same file in turn, and they share its solutions.
  let last: FileChecker | undefined;
  const checkerOf = (file: ts.SourceFile): FileChecker =>
    (last = last?.file === file ? last : new FileChecker(engine, file));
  return {
    check: (file, options) => check(engine, checkerOf(file), { ...defaultOptions, ...settings, ...options }),
    inventory: (file) => trackedValues(engine, checkerOf(file)),
  };
}

function check(engine: Engine, checker: FileChecker, options: CheckOptions): Diagnostic[] {
  const { file } = checker;
  const { checks, lineAt = (offset: number) => file.getLineAndCharacterOfPosition(offset).line + 1 } = options;
  const skipped: Skipped[] = [];
  const passes = {
    leak: () => [
      ...strayTags(file).map(diagnoseStrayTag),
      ...(options.escapes === "report"
        ? checker.run((values) => findEscapes(values, options), skipped).map(diagnoseEscape)
        : []),
      ...checkLeaks(engine, checker, options, skipped, lineAt),
    ],
    reuse: () => checker.run(findReuses, skipped).map((reuse) => diagnoseReuse(engine, reuse, lineAt)),
    alias: () =>
      checker
        .run((values) => findAliases(values, options), skipped)
        .map((alias) => diagnoseAlias(engine, alias, lineAt)),
  };
  const found = checks.flatMap((name) => passes[name]());
  return [...found, ...distinctBy(skipped, ({ unit }) => unit).map(diagnoseSkipped)].sort(
    (left, right) => left.at.start - right.at.start,
  );
}

/** The leaks of functions and of owners. A value has one report, and for what an effect starts that is the effect's. */
function checkLeaks(
  engine: Engine,
  checker: FileChecker,
  options: LeakOptions,
  skipped: Skipped[],
  lineAt: LineAt,
): Diagnostic[] {
  const { listsPaths = false } = options;
  const ofFunctions = checker.run((values) => findLeaks(values, options), skipped);
  const ofOwners = checker.run(
    (_, unit) => ownersAt(engine, unit).flatMap((owner) => findOwnerLeaks(engine, owner, options)),
    skipped,
  );
  const leaks = [...ofOwners.filter(({ effect }) => effect), ...ofFunctions, ...ofOwners];
  const startOf = (leak: Leak | OwnerLeak): ts.Node =>
    "start" in leak
      ? leak.fault.how === "inherited"
        ? leak.site
        : leak.start.site
      : leak.solution.problem.origin.state.acquired.site;
  const distinct = distinctBy(leaks, (leak) =>
    "start" in leak || ofOwners.some((own) => startOf(own) === startOf(leak)) ? startOf(leak) : leak,
  );
  return distinctBy(distinct, ({ site }) => site.getStart()).map((leak) =>
    "start" in leak
      ? diagnoseOwnerLeak(engine, leak, lineAt, listsPaths)
      : diagnoseLeak(engine, leak, lineAt, listsPaths),
  );
}
