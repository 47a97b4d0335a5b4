/** Recall: how many of the bugs that real commits fixed are reported before the commit, and not after it. */
import fs from "node:fs";
import path from "node:path";
import type { Clones } from "./checkout.js";
import type { Diagnostic } from "./command.js";
import { type Fix, type Side, tsconfigFor, writeSides } from "./fixes.js";
import { writeJson } from "./json.js";
import { groupsOf, percent, printTable } from "./table.js";

const outcomes = ["found", "still reported", "missed", "error"] as const;

interface Result {
  readonly outcome: (typeof outcomes)[number];
  readonly note: string;
}

export interface Replayer {
  /** Gets a folder for each commit. */
  readonly folder: string;
  readonly clones: Clones;
  /** Runs the command. */
  readonly check: (folder: string, args: readonly string[]) => readonly Diagnostic[];
}

/** Prints each fix's outcome and the totals by shape, and tells whether all could be replayed. */
export function measureRecall(fixes: readonly Fix[], replayer: Replayer): boolean {
  const results = fixes.map((fix) => {
    const { outcome, note } = replay(fix, replayer);
    const name = fix.repository.replace(/^https:\/\/github\.com\/|\.git$/g, "");
    console.log([outcome, name, fix.commit.slice(0, 8), `${fix.file}:${String(fix.line)}`, fix.shape, note].join("\t"));
    return { outcome, shape: fix.shape };
  });
  console.log();
  printTable(
    ["shape", "fixes", ...outcomes, "share found"],
    [...groupsOf(results, ({ shape }) => shape), ["all", results] as const].map(([shape, group]) => {
      const countOf = (wanted: Result["outcome"]) => group.filter(({ outcome }) => outcome === wanted).length;
      return [shape, group.length, ...outcomes.map(countOf), percent(countOf("found") / group.length)];
    }),
  );
  return results.every(({ outcome }) => outcome !== "error");
}

export function replay(fix: Fix, { folder, clones, check }: Replayer): Result {
  try {
    const change = writeSides(fix, path.join(folder, fix.commit), clones);
    const reportsOn = (side: Side) => {
      const code = path.join(folder, fix.commit, side);
      const files = change.files.filter((file) => fs.existsSync(path.join(code, file)));
      writeJson(path.join(code, "replay.json"), tsconfigFor(code, fix.file, files));
      return check(code, ["--project", "replay.json", "--preset", "recommended", ...files]);
    };

    const reports = reportsOn("before");
    const hits = reports.filter(hasStepOn(fix.file, { first: fix.line, last: fix.line }));
    const note = `other reports: ${String(reports.length - hits.length)}`;
    if (hits.length === 0) return { outcome: "missed", note };
    const remaining = reportsOn("after").filter(hasStepOn(fix.file, followLine(fix.line, change.diff)));
    const allRemain = hits.every((hit) => remaining.some(({ rule }) => rule === hit.rule));
    return { outcome: allRemain ? "still reported" : "found", note };
  } catch (error) {
    return { outcome: "error", note: String(error).replace(/\s+/g, " ").slice(0, 300) };
  }
}

interface Lines {
  readonly first: number;
  readonly last: number;
}

function hasStepOn(file: string, { first, last }: Lines): (report: Diagnostic) => boolean {
  return (report) =>
    [report, ...report.path].some(({ at }) => at.file === file && at.endLine >= first && at.line <= last);
}

/** What a line has become after a diff that has no context: itself, moved, or all that replaces its hunk. */
export function followLine(line: number, diff: string): Lines {
  let moved = line;
  for (const [, oldStart, oldCount = 1, newStart, newCount = 1] of diff.matchAll(
    /^@@ -(\d+),?(\d+)? \+(\d+),?(\d+)? /gm,
  )) {
    const [start, removed, added] = [Number(oldStart), Number(oldCount), Number(newCount)];
    // A hunk that removes nothing names the line before it.
    if (line >= start + Math.max(removed, 1)) moved += added - removed;
    else if (removed > 0 && line >= start) return { first: Number(newStart), last: Number(newStart) + added - 1 };
  }
  return { first: moved, last: moved };
}
