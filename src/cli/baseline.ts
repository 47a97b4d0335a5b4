/** The findings that a codebase has accepted for now, so that only new ones fail it. */
import fs from "node:fs";
import path from "node:path";
import { isRecord } from "../contracts/shape.js";
import { CannotRun, blaming } from "./errors.js";
import { FINGERPRINT_VERSION } from "./fingerprint.js";
import { readJson } from "./json.js";
import { relative, resolve } from "./paths.js";
import { plural } from "./print/words.js";
import { type Finding, type Report, type Warning, ruleId } from "./report.js";

/** The rest of an entry is for whoever reviews the file. */
interface Entry {
  /** From the baseline's folder. */
  readonly file: string;
  readonly fingerprint: string;
}

export class Baseline {
  readonly #name: string;
  readonly #file: string;
  readonly #entries: readonly Entry[];
  readonly #fingerprints: ReadonlySet<string>;

  constructor(name: string, cwd: string, { mayBeMissing }: { readonly mayBeMissing: boolean }) {
    this.#name = name;
    this.#file = resolve(cwd, name);
    const size = fs.statSync(this.#file, { throwIfNoEntry: false })?.size;
    if (size === undefined && !mayBeMissing)
      throw new CannotRun(`${name}: no such file. Add --update-baseline to write it.`);
    this.#entries = size || !mayBeMissing ? entriesIn(readJson(this.#file, cwd), name) : [];
    this.#fingerprints = new Set(this.#entries.map(({ fingerprint }) => fingerprint));
  }

  has({ fingerprint }: Finding): boolean {
    return this.#fingerprints.has(fingerprint);
  }

  /** The report without the findings that are accepted. */
  subtractFrom(report: Report): Report {
    const findings = report.findings.filter((finding) => !this.has(finding));
    const found = new Set(report.findings.map(({ fingerprint }) => fingerprint));
    const isJudged = this.#judgedBy(report);
    const gone = this.#entries.filter((entry) => isJudged(entry) && !found.has(entry.fingerprint)).length;
    const message = `${this.#name} lists ${plural(gone, "finding")} that the code no longer has. Run with --update-baseline, or the same fault could come back unseen.`;
    const warnings: Warning[] = gone > 0 ? [{ kind: "baseline", message }] : [];
    const baselined = report.findings.length - findings.length;
    return { ...report, findings, baselined, warnings: [...report.warnings, ...warnings] };
  }

  /** Accepts all of the report's findings, and keeps the entries for files that it did not check. */
  update(report: Report): Report {
    const isJudged = this.#judgedBy(report);
    const folder = path.dirname(this.#file);
    const accepted = report.findings.map(({ at, rule, fingerprint, message }) => ({
      file: relative(folder, at.file),
      rule: ruleId(rule),
      fingerprint,
      // With line numbers, the file would change whenever code moves.
      message: message.replace(/ on line \d+/g, ""),
    }));
    const keyOf = ({ file, fingerprint }: Entry): string => `${file}\0${fingerprint}`;
    const findings = [...this.#entries.filter((entry) => !isJudged(entry)), ...accepted].sort((left, right) =>
      keyOf(left) < keyOf(right) ? -1 : 1,
    );
    blaming(this.#name, () => {
      fs.mkdirSync(folder, { recursive: true });
      fs.writeFileSync(this.#file, `${JSON.stringify({ version: FINGERPRINT_VERSION, findings }, null, 2)}\n`);
    });
    return { ...report, findings: [], baselined: accepted.length };
  }

  /** Whether the report shows if an entry still holds: its file was checked, or is gone. */
  #judgedBy({ files }: Report): (entry: Entry) => boolean {
    const checked = new Set(files);
    return (entry) => {
      const file = resolve(path.dirname(this.#file), entry.file);
      return checked.has(file) || !fs.existsSync(file);
    };
  }
}

function entriesIn({ version, findings }: Readonly<Record<string, unknown>>, name: string): Entry[] {
  const isEntry = (entry: unknown): entry is Entry =>
    isRecord(entry) && typeof entry.file === "string" && typeof entry.fingerprint === "string";
  if (typeof version === "number" && version !== FINGERPRINT_VERSION)
    throw new CannotRun(
      `${name} is a baseline of version ${String(version)}, and this release reads version ${String(FINGERPRINT_VERSION)}. Delete it, and write it again with --update-baseline.`,
    );
  if (version !== FINGERPRINT_VERSION || !Array.isArray(findings) || !findings.every(isEntry))
    throw new CannotRun(`${name} is not a baseline: expected "version", and "findings" with "file" and "fingerprint".`);
  return findings;
}
