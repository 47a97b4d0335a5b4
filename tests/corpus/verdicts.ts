import fs from "node:fs";
import path from "node:path";
import { readList, writeJson } from "./json.js";
import type { Report } from "./linter.js";
import { slug } from "./locations.js";
import { projectNames } from "./projects.js";
import { repositories } from "./repositories.js";

/**
 * - `real`: the path can happen, and something that matters is then lost, such as a handle, a listener or an error.
 * - `harmless`: the path can happen, and nothing that matters is lost.
 * - `false`: the path cannot happen, or the value is released on it.
 */
export const labels = ["real", "harmless", "false"] as const;
export type Label = (typeof labels)[number];

/** `missed` is for a fault that had no report when it was read. */
const verdictLabels = [...labels, "missed"] as const;

const knownNames = [...projectNames, ...repositories.map(({ name }) => name)];

interface Position {
  readonly project: string;
  readonly file: string;
  readonly line: number;
  /** Without it, a verdict is for any rule. */
  readonly rule?: string;
}

/** A model's judgement of the reports that start on one line, made by reading the source. */
export interface Verdict extends Position {
  readonly verdict: (typeof verdictLabels)[number];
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
    const kept = readVerdicts(project).filter((old) => !added.some((verdict) => isAt(old, verdict)));
    writeVerdicts(project, [...kept, ...added]);
  }
  return labelled.length;
}

function toVerdict(entry: Partial<Record<keyof Verdict, unknown>>, source: string): Verdict {
  const isText = (value: unknown) => typeof value === "string" && value !== "";
  const faults = [
    !knownNames.some((name) => name === entry.project) && `"project" must be one of ${knownNames.join(", ")}`,
    !verdictLabels.some((label) => label === entry.verdict) && `"verdict" must be one of ${verdictLabels.join(", ")}`,
    !Number.isInteger(entry.line) && `"line" must be a whole number`,
    ...(["file", "reason"] as const).map((key) => !isText(entry[key]) && `"${key}" must be some text`),
    entry.rule !== undefined && !isText(entry.rule) && `"rule" must be some text, or left out`,
  ].filter(Boolean);
  if (faults.length > 0) throw new Error(`${source}: ${faults.join("; ")}, in ${JSON.stringify(entry)}`);
  return entry as Verdict;
}

export type Judged<Item> = Item & { readonly verdict: Label | undefined };

interface Judgement<Item> {
  readonly judged: Judged<Item>[];
  /** The real verdicts that have no report. */
  readonly lost: Verdict[];
  /** The missed faults that now have one. */
  readonly won: Verdict[];
  /** The false and harmless verdicts that have none. */
  readonly obsolete: Verdict[];
}

/**
 * Gives each report the verdict on its line. Where a line has several, its reports take them in turn. A report wins a
 * missed fault by a step on its line, and is then real, unless a verdict of its own says otherwise.
 */
export function judge<Item extends Position & Pick<Report, "path">>(
  reports: readonly Item[],
  verdicts: readonly Verdict[],
): Judgement<Item> {
  const given = verdicts.filter((entry): entry is Verdict & { verdict: Label } => entry.verdict !== "missed");
  const missed = verdicts.filter(({ verdict }) => verdict === "missed");
  const unused = new Set(given);
  const won = new Set<Verdict>();
  const judged = reports.map((report): Judged<Item> => {
    const onLine = given.filter((verdict) => isAt(verdict, report));
    const own = onLine.find((verdict) => unused.has(verdict)) ?? onLine[0];
    if (own) unused.delete(own);
    if (own && own.verdict !== "real") return { ...report, verdict: own.verdict };

    const steps = [report, ...(report.path ?? []).map((step) => ({ ...report, ...step }))];
    const found = missed.filter((fault) => steps.some((step) => isAt(fault, step)));
    for (const fault of found) won.add(fault);
    return { ...report, verdict: own || found.length > 0 ? "real" : undefined };
  });
  return {
    judged,
    lost: [...unused].filter(({ verdict }) => verdict === "real"),
    won: [...won],
    obsolete: [...unused].filter(({ verdict }) => verdict !== "real"),
  };
}

function isAt({ project, file, line, rule }: Position, place: Position): boolean {
  return line === place.line && file === place.file && project === place.project && (!rule || rule === place.rule);
}
