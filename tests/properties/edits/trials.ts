// Analyzes generated programs, and tries each of their fixes by itself.
import path from "node:path";
import ts from "typescript";
import { applyEdits } from "../../../src/cli/source-text.js";
import { type Fix, createAnalyzer } from "../../../src/index.js";
import { createProgram, readProject, repository } from "../../support/lint.js";
import { type Evidence, harmOfAdvice, harmOfFix } from "./harm.js";

/** Of one fix, or of one message. */
export interface Trial {
  readonly before: string;
  readonly evidence: Evidence;
  readonly edit?: { readonly fix: Fix; readonly after: string; readonly ranBothWays: boolean };
}

const { options } = readProject(repository);

/** One program for all of them, with a file each. A precedent in one therefore counts for the others. */
function load(sources: readonly string[]) {
  const nameOf = (index: number): string => path.join(import.meta.dirname, `generated-${String(index)}.ts`);
  const virtual = Object.fromEntries(sources.map((source, index) => [nameOf(index), source]));
  const program = createProgram(Object.keys(virtual), options, virtual);
  const files = Object.keys(virtual).flatMap((name) => program.getSourceFile(name) ?? []);
  const errorsIn = (file: ts.SourceFile | undefined): string =>
    [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))
      .join("\n");
  return { program, files, errors: files.map(errorsIn) };
}

export async function tryFixes(sources: readonly string[], tosses: readonly boolean[][]): Promise<Trial[]> {
  const { program, files, errors } = load(sources);
  const faulty = errors.findIndex((error) => error !== "");
  if (faulty >= 0) throw new Error(`The generator is at fault: ${errors[faulty] ?? ""}\n${sources[faulty] ?? ""}`);

  const analyzer = createAnalyzer(program, { implicitThrows: "known", harmless: "report" });
  const reports = files.flatMap((file) => analyzer.check(file).map((report) => ({ before: file.text, report })));
  const trials: Trial[] = reports.map(({ before, report }) => ({ before, evidence: harmOfAdvice(before, report) }));
  const edits = reports.flatMap(({ before, report }) =>
    report.fixes.map((fix) => ({ before, fix, after: applyEdits(before, fix.edits) })),
  );
  const errorsAfter = load(edits.map(({ after }) => after)).errors;
  for (const [index, { before, fix, after }] of edits.entries()) {
    const error = errorsAfter[index];
    const { evidence, correctRuns, failingRuns } = error
      ? { evidence: new Map([["type error" as const, error]]), correctRuns: 0, failingRuns: 0 }
      : await harmOfFix(before, after, fix, tosses);
    trials.push({ before, evidence, edit: { fix, after, ranBothWays: correctRuns > 0 && failingRuns > 0 } });
  }
  return trials;
}
