/** What a run has found, as plain data that outlives its programs. Each format is a printer of it. */
import type { Diagnostic, RuleName, Span, TrackedValue } from "../index.js";
import type { SourceText } from "./source-text.js";

export interface Finding extends Diagnostic {
  readonly rule: RuleName;
  /** The same for as long as the faulty code is, wherever in its file that moves. */
  readonly fingerprint: string;
  /** What else a baseline knows it by. No format prints these. */
  readonly names: {
    /** In source order. */
    readonly exits?: readonly { readonly name: string; readonly at: Span }[];
    /** Those before the last exit. */
    readonly releases?: string[];
    /** What version 1 made its fingerprint of, for each of its paths. */
    readonly formerIdentities: readonly string[];
  };
}

/** Something that may hide faults. It does not fail the run. */
export interface Warning {
  readonly kind: "import" | "typings" | "contract" | "tag" | "syntax" | "project" | "unchecked" | "fix" | "baseline";
  readonly message: string;
  readonly at?: Span;
  /** For `unchecked`: all of them, from the current folder. */
  readonly files?: readonly string[];
}

export interface Report {
  readonly findings: readonly Finding[];
  readonly warnings: readonly Warning[];
  readonly files: readonly string[];
  readonly values: readonly TrackedValue[];
  /** The files that the findings and their paths are in. */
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
