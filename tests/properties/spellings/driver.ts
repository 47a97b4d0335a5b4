/** Tries changes a batch at a time, and finds the change behind each report that differs. */
import path from "node:path";
import { setImmediate } from "node:timers/promises";
import { structuredPatch } from "diff";
import type ts from "typescript";
import { type Change, covers, declarationAround } from "./changes.js";
import { type Difference, type Project, Version } from "./comparison.js";
import { applyEdits } from "./edits.js";

export interface Failure {
  /** One, unless it takes several together. */
  readonly changes: readonly Change[];
  readonly differences: readonly Difference[];
}

export interface Outcome {
  readonly tried: Change[];
  /** Those that turned out not to compile, or to alter a type. They are not the same code, and show nothing. */
  readonly refused: Change[];
  readonly failures: Failure[];
}

/** The reports that are compared are those in `files`. */
export async function tryBatches(
  project: Project,
  files: readonly ts.SourceFile[],
  batches: readonly (readonly Change[])[],
): Promise<Outcome> {
  const outcome: Outcome = { tried: batches.flat(), refused: [], failures: [] };
  for (const batch of batches) {
    const version = new Version(project, batch);
    const illTyped = version.illTyped();
    outcome.refused.push(...illTyped);
    const differences = files
      .flatMap((file) => version.differencesIn(file))
      .filter((difference) => !illTyped.some((change) => covers(change, difference)));
    const wellTyped = batch.filter((change) => !illTyped.includes(change));
    for (const [failure, isSameCode] of explain(project, wellTyped, differences)) {
      if (isSameCode) outcome.failures.push(failure);
      else outcome.refused.push(...failure.changes);
    }
    // A worker that never yields is taken for dead.
    await setImmediate();
  }
  return outcome;
}

function* explain(
  project: Project,
  batch: readonly Change[],
  all: readonly Difference[],
): Generator<[Failure, boolean]> {
  let open = all;
  const blame = (
    version: Version,
    changes: readonly Change[],
    differences: readonly Difference[],
  ): [Failure, boolean] => {
    open = open.filter((difference) => !differences.some(isSameAs(difference)));
    return [{ changes, differences }, changes.every((change) => version.keepsTypes(change))];
  };

  // Most differences come from the change to their own statement. One program confirms one such change in each file.
  let suspects = batch.filter((change) => all.some((difference) => covers(change, difference)));
  while (suspects.length > 0) {
    const chosen = [...new Map(suspects.map((change) => [change.file, change])).values()];
    const version = new Version(project, chosen);
    for (const change of chosen) {
      const differences = version.differencesIn(change.file);
      if (differences.some((it) => covers(change, it))) yield blame(version, [change], differences);
    }
    suspects = suspects.filter((change) => !chosen.includes(change));
  }

  // The others come from a callee or a caller, which is mostly in the same file, or from a change that was refused.
  for (const difference of all) {
    if (!open.includes(difference)) continue;
    const { file } = difference;
    const shows = (changes: readonly Change[]) =>
      new Version(project, changes).differencesIn(file).some(isSameAs(difference));
    const candidates = [batch.filter((change) => change.file === file), batch].find(shows);
    if (!candidates) continue;
    const changes = fewest(candidates, shows);
    const version = new Version(project, changes);
    yield blame(version, changes, version.differencesIn(file));
  }
}

const isSameAs = (a: Difference) => (b: Difference) =>
  a.file === b.file && a.at.start === b.at.start && a.code === b.code && a.kind === b.kind;

/** Those of `changes` that it takes, beside the `given`, for `shows` to hold. It does hold of them all. */
function fewest(
  changes: readonly Change[],
  shows: (changes: readonly Change[]) => boolean,
  given: readonly Change[] = [],
): readonly Change[] {
  if (changes.length <= 1) return changes;
  const [left, right] = [changes.slice(0, changes.length >> 1), changes.slice(changes.length >> 1)];
  const half = [left, right].find((half) => shows([...given, ...half]));
  if (half) return fewest(half, shows, given);
  const ofLeft = fewest(left, shows, [...given, ...right]);
  return [...ofLeft, ...fewest(right, shows, [...given, ...ofLeft])];
}

/** Each rewrite with its place and its diff, and then the reports that differ. */
export function describeFailure({ changes, differences }: Failure): string {
  const where = (file: ts.SourceFile, offset: number) =>
    `${path.relative(".", file.fileName)}:${String(file.getLineAndCharacterOfPosition(offset).line + 1)}`;
  return [
    ...changes.flatMap(({ rewrite, file, site, edits }) => {
      const { hunks } = structuredPatch("", "", file.text, applyEdits(file.text, edits).text, "", "", { context: 3 });
      return [
        `${rewrite} at ${where(file, site.getStart())}, in ${declarationAround(site)}`,
        ...hunks.flatMap(({ lines }) => lines.map((line) => `  ${line}`)),
      ];
    }),
    ...differences.map(
      ({ kind, code, file, at, message }) => `  ${kind} ${code} at ${where(file, at.start)}: ${message}`,
    ),
    "",
  ].join("\n");
}
