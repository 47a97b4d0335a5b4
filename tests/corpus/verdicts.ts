import fs from "node:fs";
import path from "node:path";

export interface Position {
  readonly package: string;
  readonly file: string;
  readonly line: number;
  readonly rule: string;
}

/** A model's judgement of one report, made by reading the source. */
export interface Verdict extends Position {
  readonly verdict: "real" | "false";
  readonly reason: string;
}

export function readVerdicts(): Verdict[] {
  const entries = JSON.parse(fs.readFileSync(path.join(import.meta.dirname, "verdicts.json"), "utf8")) as unknown[];
  return entries.map((entry) => {
    if (isVerdict(entry)) return entry;
    throw new Error(
      `Expected package, file, line, rule, verdict ("real" or "false") and reason: ${JSON.stringify(entry)}`,
    );
  });
}

function isVerdict(entry: unknown): entry is Verdict {
  const fields = Object(entry) as Partial<Record<keyof Verdict, unknown>>;
  return (
    [fields.package, fields.file, fields.rule, fields.reason].every(
      (text) => typeof text === "string" && text !== "",
    ) &&
    typeof fields.line === "number" &&
    (fields.verdict === "real" || fields.verdict === "false")
  );
}

/** Pairs reports with verdicts one to one: two reports on a line need two verdicts. */
export function matchVerdicts<Report extends Position>(reports: readonly Report[], verdicts: readonly Verdict[]) {
  const lost = [...verdicts];
  const kept: Verdict[] = [];
  const added: Report[] = [];
  for (const report of reports) {
    const index = lost.findIndex((verdict) => samePosition(verdict, report));
    if (index === -1) added.push(report);
    else kept.push(...lost.splice(index, 1));
  }
  return { kept, added, lost };
}

function samePosition(a: Position, b: Position): boolean {
  return a.package === b.package && a.file === b.file && a.line === b.line && a.rule === b.rule;
}
