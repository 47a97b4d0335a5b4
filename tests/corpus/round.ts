/** A blind round: the precision on applications that the rules have never been corrected against. */
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { describeReport, type ProjectReport, quoteCode } from "./describe-report.js";
import { readList, writeJson } from "./json.js";
import type { Report } from "./linter.js";
import { describeBar, meetsBar, tally, tallyCells, tallyHeadings } from "./precision.js";
import { groupsOf, printTable } from "./table.js";
import { type Label, labels } from "./verdicts.js";

const leastApplications = 5;
const sampleSize = 30;
const mostOfKind = 5;
const leastCounted = 30;
/** A kind that is false this often in one application fails the round. */
const tooOftenFalse = 5;
const bar = { mostFalse: 0.1, leastReal: 0.7 };

/** Up to 30 reports, in an order that is random but the same for the same seed. */
export function drawSample(reports: readonly Report[], seed: number): Report[] {
  const ticketOf = ({ file, line, message }: Report) =>
    createHash("sha256")
      .update(JSON.stringify([seed, file, line, message]))
      .digest("hex");
  return reports
    .map((report) => ({ report, ticket: ticketOf(report) }))
    .sort((a, b) => a.ticket.localeCompare(b.ticket, "en"))
    .slice(0, sampleSize)
    .map(({ report }) => report);
}

export interface Labelled {
  readonly project: string;
  readonly verdict: Label;
  /** A few words that the reports with one cause share. */
  readonly kind: string;
}

interface Figure {
  readonly counted: readonly Labelled[];
  /** The kinds that are false too often in one application, whether or not those reports count. */
  readonly falseKinds: readonly string[];
  readonly outcome: "passes" | "fails" | "has too few reports";
}

function kindOf({ project, kind }: Labelled): string {
  return `${project}: ${kind.trim().toLowerCase()}`;
}

/** Of each kind in each application, the first five count. The reports are in the order of the draw. */
export function figureOf(reports: readonly Labelled[]): Figure {
  const counted = groupsOf(reports, kindOf).flatMap(([, ofKind]) => ofKind.slice(0, mostOfKind));
  const wrong = reports.filter(({ verdict }) => verdict === "false");
  const falseKinds = groupsOf(wrong, kindOf).flatMap(([kind, { length }]) => (length >= tooOftenFalse ? [kind] : []));
  const isPrecise = meetsBar(tally(counted), bar) && falseKinds.length === 0;
  const outcome = counted.length < leastCounted ? "has too few reports" : isPrecise ? "passes" : "fails";
  return { counted, falseKinds, outcome };
}

interface Round {
  readonly seed: number;
  /** Holds a sheet for each application that has been checked: its sample, to be labelled in place. */
  readonly folder: string;
  /** The applications, in the order in which they are taken. */
  readonly names: readonly string[];
  readonly prepare: (name: string) => void;
  readonly check: (name: string) => Promise<readonly Report[]>;
}

/** A line of a sheet. Its labels are blank at first. */
type Entry = ProjectReport & Partial<Record<"verdict" | "kind" | "reason", unknown>>;

/**
 * Takes a round as far as its labels allow, and tells whether it has passed. An application is checked once, so a later
 * change to the rules cannot move the figure, and only when it is needed, so the rest stay blind.
 */
export async function playRound(round: Round): Promise<boolean> {
  for (;;) {
    const sheets = readSheets(round.folder);
    const entries = [...sheets.values()].flat();
    const labelled = entries.filter(isLabelled);
    const figure = figureOf(labelled);
    const isRead = labelled.length === entries.length;
    const needsMore = sheets.size < leastApplications || (isRead && figure.outcome === "has too few reports");
    const next = round.names.find((name) => !sheets.has(name));
    if (needsMore && next !== undefined) {
      await writeSheet(round, next);
    } else if (!isRead) {
      printUnlabelled(round, entries);
      return false;
    } else {
      printFigure([...sheets.keys()], labelled, figure);
      const lack = `needs ${String(leastApplications)} applications and ${String(leastCounted)} reports that count`;
      console.log(`The round ${needsMore ? `${lack}. Add an application` : figure.outcome}.`);
      return !needsMore && figure.outcome === "passes";
    }
  }
}

function isLabelled(entry: Entry): entry is Entry & Labelled {
  const isText = (value: unknown) => typeof value === "string" && value.trim() !== "";
  return labels.some((label) => label === entry.verdict) && isText(entry.kind) && isText(entry.reason);
}

function readSheets(folder: string): Map<string, Entry[]> {
  const files = fs.existsSync(folder) ? fs.readdirSync(folder).filter((file) => file.endsWith(".json")) : [];
  return new Map(files.map((file) => [path.basename(file, ".json"), readList(path.join(folder, file)) as Entry[]]));
}

async function writeSheet({ seed, folder, prepare, check }: Round, project: string): Promise<void> {
  prepare(project);
  const reports = await check(project);
  const blanks = { drawnFrom: reports.length, verdict: "", kind: "", reason: "" };
  const sheet = drawSample(reports, seed).map((report) => ({ project, ...report, ...blanks }));
  fs.mkdirSync(folder, { recursive: true });
  writeJson(path.join(folder, `${project}.json`), sheet);
}

function printUnlabelled({ folder, prepare }: Round, entries: readonly Entry[]): void {
  const unlabelled = entries.filter((entry) => !isLabelled(entry));
  for (const [project, reports] of groupsOf(unlabelled, (entry) => entry.project)) {
    prepare(project);
    for (const report of reports) console.log(`${describeReport(report)}\n${quoteCode(report)}\n`);
  }
  console.log(`Reports that need a label: ${String(unlabelled.length)} of ${String(entries.length)}, in ${folder}.`);
  console.log(`Give each a "verdict" (${labels.join(", ")}), a "kind" and a "reason". Then run this again.`);
}

function printFigure(names: readonly string[], labelled: readonly Labelled[], figure: Figure): void {
  const row = (name: string, includes: (report: Labelled) => boolean) => {
    const counted = figure.counted.filter(includes);
    return [name, labelled.filter(includes).length, counted.length, ...tallyCells(tally(counted))];
  };
  const headings = ["labelled", "counted", ...tallyHeadings];
  const kinds = [...new Set(labelled.map(kindOf))].sort();
  printTable(
    ["kind", ...headings],
    kinds.map((kind) => row(kind, (report) => kindOf(report) === kind)),
  );
  console.log();
  printTable(
    ["application", ...headings],
    [...names.map((name) => row(name, ({ project }) => project === name)), row("all", () => true)],
  );
  console.log(`\nThe bar is ${describeBar(bar)}, and no kind false ${String(tooOftenFalse)} times in one application.`);
  for (const kind of figure.falseKinds) console.log(`Too often false in ${kind}`);
}
