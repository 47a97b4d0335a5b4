// Checks programs, runs them, and finds where the two disagree.
import path from "node:path";
import { type Diagnostic, createAnalyzer } from "../../../src/index.js";
import { createProgram, fixtures, readProject } from "../../support/lint.js";
import { withLineNumbers } from "../printer.js";
import { smallerFunctions } from "../shrinker.js";
import { type Block, isBlock, spell } from "../syntax.js";
import type { Evidence, Family } from "./family.js";
import { runsOf } from "./world.js";

export interface Fault {
  readonly kind: "false report" | "miss";
  readonly text: string;
}

export interface Verdict {
  readonly program: Block;
  readonly reports: readonly Diagnostic[];
  /** Whether the docs promise any report. */
  readonly isPromised: boolean;
  readonly faults: readonly Fault[];
}

/** Each program has creators of its own, so that no agreement between programs makes their results resources. */
const footer = `
import { useEffect, useRef } from "react";
import { type Handle, type Link, coin, list, makeHandle, pause, subscribe, watch, work } from "./vocabulary.js";
declare function dial(): Link;
declare function dialLater(): Promise<Link>;`;

const compilerOptions = { ...readProject(fixtures).options, lib: ["lib.es2022.d.ts", "lib.dom.d.ts"], types: [] };

/** The turns of a life. Longer ones are tried only for a report that the shorter do not bear out. */
const lengths = [3, 5];
const mostRuns = 20_000;

/** Leaves out the programs that do not compile, or have too many runs to try. */
export function judge(family: Family, programs: readonly Block[]): Verdict[] {
  const nameOf = (index: number) =>
    path.join(import.meta.dirname, `generated${String(index)}.ts`).replaceAll("\\", "/");
  const sources = programs.map(print);
  const files = Object.fromEntries(sources.map((source, index) => [nameOf(index), source + footer]));
  const project = createProgram(Object.keys(files), compilerOptions, files);
  const analyzer = createAnalyzer(project, { checks: ["leak"] });
  return programs.flatMap((program, index) => {
    const [file, source = ""] = [project.getSourceFile(nameOf(index)), sources[index]];
    if (!file || project.getSemanticDiagnostics(file).length > 0 || hasUnusedHelper(source)) return [];
    const reports = analyzer.check(file);
    const outcome = compare(family, source, reports);
    return outcome ? { program, reports, ...outcome } : [];
  });
}

function compare(family: Family, source: string, reports: readonly Diagnostic[]) {
  let outcome: Pick<Verdict, "isPromised" | "faults"> | undefined;
  for (const length of lengths) {
    const evidence = gather(family, source, length);
    if (!evidence) break;
    const losses = evidence.cases.filter(({ value }) => value.isLive);
    // No run can speak for or against a report in dead code, such as a store behind a guard that always holds.
    const isReached = ({ at }: Diagnostic): boolean => evidence.cases.some(({ value }) => value.line === at.line);
    const isBorneOut = ({ at, messageId }: Diagnostic): boolean =>
      losses.some((loss) => loss.value.line === at.line && family.meanings[messageId]?.(loss, evidence));
    const promised = losses.filter(family.promises(evidence));
    const missed = promised.find(({ value }) => !reports.some(({ at }) => at.line === value.line));
    const faults = reports
      .filter((report) => isReached(report) && !isBorneOut(report))
      .map(({ at, messageId, message }): Fault => ({
        kind: "false report",
        text: `No run bears out ${messageId} on line ${String(at.line)}: ${message}`,
      }));
    if (missed) {
      const text = `The value of line ${String(missed.value.line)} is lost, unreported, by: ${missed.run.describe()}`;
      faults.push({ kind: "miss", text });
    }
    outcome = { isPromised: promised.length > 0, faults };
    if (faults.length === 0) break;
  }
  return outcome;
}

function gather({ drive }: Family, source: string, length: number): Evidence | undefined {
  const runs = [];
  const all = runsOf(source, (run, subject) => {
    drive(run, subject, length);
  });
  for (const run of all) if (runs.push(run) > mostRuns) return undefined;
  return { source, cases: runs.flatMap((run) => run.values.map((value) => ({ run, value }))) };
}

/** The rules take it that something out of sight calls one, and no run does. */
function hasUnusedHelper(source: string): boolean {
  return (source.match(/helper\d+/g) ?? []).some((name) => source.split(new RegExp(`${name}\\b`)).length === 2);
}

/** The smallest part of a program that still has a fault of this kind, with that fault. */
export function describeShrunk(family: Family, verdict: Verdict, kind: Fault["kind"]): string {
  const candidates = [...smallerFunctions({ parameters: [], body: verdict.program })].map(({ body }) => body);
  const smaller = smallestWith(
    kind,
    judge(
      family,
      candidates.filter((body) => print(body).includes("Subject")),
    ),
  );
  if (smaller) return describeShrunk(family, smaller, kind);
  const texts = verdict.faults.filter((fault) => fault.kind === kind).map(({ text }) => text);
  return [withLineNumbers(print(verdict.program)), ...texts].join("\n");
}

export function smallestWith(kind: Fault["kind"], verdicts: readonly Verdict[]): Verdict | undefined {
  return verdicts
    .filter(({ faults }) => faults.some((fault) => fault.kind === kind))
    .toSorted((left, right) => print(left.program).length - print(right.program).length)[0];
}

export function print(block: Block): string {
  const nested = (inner: Block) => (inner.length === 0 ? "" : `${`\n${print(inner)}`.replaceAll("\n", "\n  ")}\n`);
  return block
    .map(({ parts }) => parts.map((part) => (isBlock(part) ? nested(part) : spell(part, "await"))).join(""))
    .join("\n");
}
