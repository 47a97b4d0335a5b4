import fs from "node:fs";
import path from "node:path";
import { readList, writeJson } from "./json.js";
import { slug } from "./locations.js";
import { projectNames } from "./projects.js";

/**
 * - `real`: the path can happen, and a handle, a lock, a listener, a live timer or an error is then lost.
 * - `harmless`: the path can happen, and nothing that matters is lost.
 * - `false`: the path cannot happen, or the value is released on it.
 */
export const labels = ["real", "harmless", "false"] as const;
export type Label = (typeof labels)[number];

export interface Position {
  readonly project: string;
  readonly file: string;
  readonly line: number;
  readonly rule: string;
}

/** A model's judgement of one report, made by reading the source. */
export interface Verdict extends Position {
  readonly verdict: Label;
  readonly reason: string;
}

function verdictsFile(project: string): string {
  return path.join(import.meta.dirname, "verdicts", `${slug(project)}.json`);
}

export function readVerdicts(project: string): Verdict[] {
  const file = verdictsFile(project);
  return fs.existsSync(file) ? readList(file).map((entry) => toVerdict({ ...entry, project }, file)) : [];
}

export function writeVerdicts(project: string, verdicts: readonly Verdict[]): void {
  const entries = verdicts
    .toSorted((a, b) => a.file.localeCompare(b.file, "en") || a.line - b.line)
    .map(({ file, line, rule, verdict, reason }) => ({ file, line, rule, verdict, reason }));
  if (entries.length > 0) writeJson(verdictsFile(project), entries);
  else fs.rmSync(verdictsFile(project), { force: true });
}

/** Adds the labelled reports in `file` to their projects' verdicts, in place of any at the same positions. */
export function recordVerdicts(file: string): number {
  const labelled = readList(file).map((entry) => toVerdict(entry, file));
  for (const project of new Set(labelled.map((verdict) => verdict.project))) {
    const added = labelled.filter((verdict) => verdict.project === project);
    const kept = readVerdicts(project).filter((old) => !added.some((verdict) => keyOf(verdict) === keyOf(old)));
    writeVerdicts(project, [...kept, ...added]);
  }
  return labelled.length;
}

function toVerdict(entry: Partial<Record<keyof Verdict, unknown>>, source: string): Verdict {
  const isText = (value: unknown) => typeof value === "string" && value !== "";
  const faults = [
    !projectNames.some((name) => name === entry.project) && `"project" must be one of ${projectNames.join(", ")}`,
    !labels.some((label) => label === entry.verdict) && `"verdict" must be one of ${labels.join(", ")}`,
    !Number.isInteger(entry.line) && `"line" must be a whole number`,
    ...(["file", "rule", "reason"] as const).map((key) => !isText(entry[key]) && `"${key}" must be some text`),
  ].filter(Boolean);
  if (faults.length > 0) throw new Error(`${source}: ${faults.join("; ")}, in ${JSON.stringify(entry)}`);
  return entry as Verdict;
}

export type Judged<Report> = Report & { readonly verdict: Label | undefined };

/** Pairs reports with verdicts one to one: two reports of a rule on a line need two verdicts. */
export function judge<Report extends Position>(
  reports: readonly Report[],
  verdicts: readonly Verdict[],
): { judged: Judged<Report>[]; lost: Verdict[] } {
  const waiting = new Map<string, Verdict[]>();
  for (const verdict of verdicts) waiting.set(keyOf(verdict), [...(waiting.get(keyOf(verdict)) ?? []), verdict]);
  const judged = reports.map((report) => ({ ...report, verdict: waiting.get(keyOf(report))?.shift()?.verdict }));
  return { judged, lost: [...waiting.values()].flat() };
}

function keyOf({ project, file, line, rule }: Position): string {
  return JSON.stringify([project, file, line, rule]);
}
