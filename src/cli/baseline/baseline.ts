/** The findings that a codebase has accepted for now, so that only new ones fail it. */
import fs from "node:fs";
import path from "node:path";
import { CannotRun } from "../errors.js";
import { relative, resolve } from "../paths.js";
import { plural } from "../print/words.js";
import { type Finding, type Report, type Warning, ruleId } from "../report.js";
import { type Entry, readEntries, writeEntries } from "./file.js";
import { fingerprintOf } from "./fingerprint.js";

export class Baseline {
  readonly #name: string;
  readonly #file: string;
  readonly #entries: readonly Entry[];
  /** The entries of the current version, keyed by file path and fingerprint. */
  readonly #current = new Map<string, Entry>();
  /** The entries of version 1, keyed by fingerprint. */
  readonly #former = new Map<string, Entry>();

  constructor(name: string, cwd: string, { mayBeMissing }: { readonly mayBeMissing: boolean }) {
    this.#name = name;
    this.#file = resolve(cwd, name);
    const size = fs.statSync(this.#file, { throwIfNoEntry: false })?.size;
    if (size === undefined && !mayBeMissing)
      throw new CannotRun(`${name}: no such file. Add --update-baseline to write it.`);
    this.#entries = size || !mayBeMissing ? readEntries(this.#file, name, cwd) : [];
    for (const entry of this.#entries)
      if (entry.version === 1) this.#former.set(entry.fingerprint, entry);
      else this.#current.set(this.#pathOf(entry) + entry.fingerprint, entry);
  }

  /** Whether findings must list all their control-flow paths, since an entry of version 1 may match any one. */
  get needsPaths(): boolean {
    return this.#former.size > 0;
  }

  /** The findings that the baseline does not accept. If a listed finding has got worse, its message says how. */
  newAmong(findings: readonly Finding[], matches = this.#match(findings)): Finding[] {
    return findings.flatMap((finding) => {
      const entry = matches.get(finding);
      if (!entry) return finding;
      const worsening = entry.version === 1 ? undefined : worseningSince(entry, finding);
      return worsening ? { ...finding, message: `${finding.message} It is in the baseline, but ${worsening}.` } : [];
    });
  }

  /** The report without the findings that are accepted. */
  subtractFrom(report: Report): Report {
    const matches = this.#match(report.findings);
    const findings = this.newAmong(report.findings, matches);
    const needed = new Set([...matches].flatMap(([finding, entry]) => (hasFewerExits(entry, finding) ? [] : entry)));
    const stale = this.#entries.filter(this.#judgedBy(report)).filter((entry) => !needed.has(entry)).length;
    const messages = [
      stale > 0 &&
        `${this.#name} lists ${plural(stale, "finding")} that the code no longer has, in whole or in part. Run with --update-baseline, or the same fault could come back unseen.`,
      this.needsPaths &&
        `${this.#name} has entries of version 1, which accept any new way out of a listed leak. Run with --update-baseline.`,
    ];
    const warnings = messages.flatMap((message): Warning | [] => (message ? { kind: "baseline", message } : []));
    const baselined = report.findings.length - findings.length;
    return { ...report, findings, baselined, warnings: [...report.warnings, ...warnings] };
  }

  /** Accepts all of the report's findings, and keeps the entries for files that it did not check. */
  update(report: Report): Report {
    const isJudged = this.#judgedBy(report);
    const accepted = report.findings.map(({ at, rule, fingerprint, message, names }) => ({
      file: relative(path.dirname(this.#file), at.file),
      rule: ruleId(rule),
      fingerprint,
      // With line numbers, the file would change whenever code moves.
      message: message.replace(/ on line \d+/g, ""),
      exits: names.exits?.map(({ name }) => name),
      releases: names.releases,
    }));
    writeEntries(this.#file, this.#name, [...this.#entries.filter((entry) => !isJudged(entry)), ...accepted]);
    return { ...report, findings: [], baselined: accepted.length };
  }

  #match(findings: readonly Finding[]): Map<Finding, Entry> {
    const matches = new Map<Finding, Entry>();
    const taken = new Set<Entry>();
    const choices = findings.map((finding) => ({ finding, entries: this.#entriesFor(finding) }));
    // Similar findings may match the same entries of version 1, so the finding with the fewest matches picks first.
    for (const { finding, entries } of choices.sort((left, right) => left.entries.length - right.entries.length)) {
      const entry = entries.find((own) => !taken.has(own));
      if (!entry) continue;
      taken.add(entry);
      matches.set(finding, entry);
    }
    return matches;
  }

  #entriesFor({ at, fingerprint, names }: Finding): Entry[] {
    const current = this.#current.get(at.file + fingerprint);
    if (current) return [current];
    const entries: Entry[] = [];
    for (const identity of names.formerIdentities)
      for (let count = 1, entry; (entry = this.#former.get(fingerprintOf(identity, count))); count++)
        entries.push(entry);
    return entries;
  }

  /** A test of whether the report is authoritative for an entry: the entry's file was checked, or is gone. */
  #judgedBy({ files }: Report): (entry: Entry) => boolean {
    const checked = new Set(files);
    return (entry) => checked.has(this.#pathOf(entry)) || !fs.existsSync(this.#pathOf(entry));
  }

  #pathOf({ file }: Entry): string {
    return resolve(path.dirname(this.#file), file);
  }
}

function worseningSince(entry: Entry, { names: { exits = [], releases } }: Finding): string | undefined {
  const present = exits.map(({ name }) => name);
  const lines = [...new Set(unmatched(present, entry.exits).map((index) => exits[index]?.at.line))];
  if (lines.length > 0) return `without the way out on ${lines.length > 1 ? "lines" : "line"} ${lines.join(", ")}`;
  // An entry lists the releases before its last exit, so they are compared only while that exit still leaks.
  const isLastLeft = !unmatched(entry.exits, present).includes((entry.exits?.length ?? 0) - 1);
  return isLastLeft && unmatched(entry.releases, releases).length > 0
    ? "with a release that is gone, or has changed"
    : undefined;
}

function hasFewerExits(entry: Entry, { names: { exits = [] } }: Finding): boolean {
  return (entry.exits?.length ?? 0) > exits.length;
}

/** The indexes of the `items` left over when each of the `others` cancels one equal item: a multiset difference. */
function unmatched(items: readonly string[] = [], others: readonly string[] = []): number[] {
  const spare = new Map<string, number>();
  for (const other of others) spare.set(other, (spare.get(other) ?? 0) + 1);
  return items.flatMap((item, index) => {
    const count = spare.get(item) ?? 0;
    spare.set(item, count - 1);
    return count > 0 ? [] : index;
  });
}
