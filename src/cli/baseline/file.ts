/** Reads and writes a baseline's file. Every release must open the files of all earlier ones. */
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import * as v from "valibot";
import { CannotRun, blaming } from "../errors.js";
import { readJson } from "../json.js";
import { writeAtomically } from "../write.js";
import { FINGERPRINT_VERSION } from "./fingerprint.js";

/** The keys of an entry that matching reads. The others, `rule` and `message`, are for whoever reviews the file. */
const ENTRY = v.object({
  /** The source file's path, relative to the baseline's folder. */
  file: v.string(),
  fingerprint: v.string(),
  /** For a leak: the names of its accepted explicit exits, in source order, and of the releases before the last. */
  exits: v.optional(v.array(v.string())),
  releases: v.optional(v.array(v.string())),
});

export type Entry = Readonly<v.InferOutput<typeof ENTRY>> & {
  /** Set on an entry of version 1. An update keeps such an entry until its source file is checked. */
  readonly version?: 1;
};

const CONFLICT_MARKER = /^(?:<{7}|>{7})(?: |$)/m;

export function readEntries(file: string, name: string, cwd: string): Entry[] {
  // Regenerating a conflicted baseline from the merged code would accept whatever either side has broken.
  if (CONFLICT_MARKER.test(ts.sys.readFile(file) ?? ""))
    throw new CannotRun(
      `${name} has merge conflicts. Take one side, as with \`git checkout --ours ${name}\`, and run again. If all that is then reported was accepted on the other side, add --update-baseline.`,
    );
  const { version, findings } = readJson(file, cwd);
  if (typeof version === "number" && version > FINGERPRINT_VERSION)
    throw new CannotRun(
      `${name} is a baseline of version ${String(version)}, from a later release. Upgrade to that one.`,
    );
  if ((version !== 1 && version !== FINGERPRINT_VERSION) || !v.is(v.array(ENTRY), findings))
    throw new CannotRun(`${name} is not a baseline: expected "version", and "findings" with "file" and "fingerprint".`);
  return version === 1 ? findings.map((entry) => ({ ...entry, version })) : findings;
}

/** Writes the entries sorted by file and fingerprint, so that the baseline changes only where the findings do. */
export function writeEntries(file: string, name: string, entries: readonly Entry[]): void {
  const keyOf = (entry: Entry): string => `${entry.file}\0${entry.fingerprint}`;
  const findings = entries.toSorted((left, right) => (keyOf(left) < keyOf(right) ? -1 : 1));
  blaming(name, () => {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    writeAtomically(file, `${JSON.stringify({ version: FINGERPRINT_VERSION, findings }, null, 2)}\n`);
  });
}
