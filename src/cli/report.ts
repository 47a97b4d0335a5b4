/** What a run has found, as plain data that outlives its programs. Each format is a printer of it. */
import type { Diagnostic, RuleName, Span, TrackedValue } from "../index.js";
import type { UnresolvedImport } from "../inventory/imports.js";
import type { SourceText } from "./source-text.js";

export interface Finding extends Diagnostic {
  readonly rule: RuleName;
  /** A hash that identifies the finding. It stays the same when the faulty code moves within its file. */
  readonly fingerprint: string;
  /** What a baseline matches the finding by, besides the fingerprint. No output format prints this. */
  readonly names: {
    /** A leak's explicit exits, each named by the branches that lead to it, in source order. */
    readonly exits?: readonly { readonly name: string; readonly at: Span }[];
    /** The names of the releases that come before the last exit. */
    readonly releases?: string[];
    /** The strings that a baseline of version 1 hashed into fingerprints, one for each path to the fault. */
    readonly formerIdentities: readonly string[];
  };
}

/** Something that may hide faults. It does not fail the run. */
export interface Warning {
  readonly kind: "import" | "typings" | "contract" | "tag" | "syntax" | "project" | "unchecked" | "fix" | "baseline";
  readonly message: string;
  readonly at?: Span;
  /** For the kind `unchecked`: every file that was not checked, relative to the current folder. */
  readonly files?: readonly string[];
  /** For the kind `import`: every import that does not resolve. */
  readonly imports?: readonly UnresolvedImport[];
}

export interface Report {
  readonly findings: readonly Finding[];
  readonly warnings: readonly Warning[];
  readonly files: readonly string[];
  readonly values: readonly TrackedValue[];
  /** The text of each file that a finding or a step of its path is in, by file name. */
  readonly texts: ReadonlyMap<string, SourceText>;
  /** How many findings `--fix` fixed, and how many the baseline holds. They are not among the `findings`. */
  readonly fixed?: number;
  readonly baselined?: number;
}

export function ruleId(rule: RuleName): string {
  return `linearity/${rule}`;
}

export function textOf({ texts }: Report, file: string): SourceText {
  const text = texts.get(file);
  if (!text) throw new Error(`The report has no text of ${file}.`);
  return text;
}
