import path from "node:path";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { plugin } from "../../../rules/plugin.js";
import { type Diagnostic, type Fix, createAnalyzer } from "../../../src/index.js";
import { createProgram, fixtures, readProject } from "../../support/lint.js";
import { typeErrors } from "./apply.js";

function apply(code: string, { edits }: Fix): string {
  const lastFirst = edits.toSorted((left, right) => left.start - right.start || left.end - right.end).reverse();
  return lastFirst.reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), code);
}

/** Lines move and a value may change its name, so reports are compared by their kind. */
function countOf(reports: readonly Diagnostic[], code: string): number {
  return reports.filter((report) => report.code === code).length;
}

/** An edit may add an import, so those are not counted. */
function statementsOf(source: ts.SourceFile | undefined) {
  return source?.statements.filter((statement) => !ts.isImportDeclaration(statement)) ?? [];
}

/** A new `finally` is evidence about other functions, so only one top-level statement counts. */
function reportsIn(source: ts.SourceFile | undefined, reports: readonly Diagnostic[], position: number): Diagnostic[] {
  const { pos = 0, end = 0 } = statementsOf(source)[position] ?? {};
  return reports.filter(({ at }) => pos <= at.start && at.start < end);
}

describe.each(["recommended", "strict"] as const)("the suggestions for the fixtures, with %s", (preset) => {
  const settings = Object.values(plugin.configs[preset].rules).reduce<object>(
    (all, entry) => (Array.isArray(entry) ? { ...all, ...entry[1] } : all),
    {},
  );
  const checkerOf = (program: ReturnType<typeof createProgram>) => {
    const analyzer = createAnalyzer(program, settings);
    return (file: string) => [program.getSourceFile(file) ?? []].flat().flatMap((source) => analyzer.check(source));
  };
  const { fileNames, options: written } = readProject(fixtures);
  // For `esnext`, no `using` is offered.
  const options = { ...written, target: ts.ScriptTarget.ES2022 };
  const original = createProgram(fileNames, options);
  const checkOriginal = checkerOf(original);

  // Each result is a file beside its fixture, so that one program can check them all.
  const results = fileNames.flatMap((fixture) => {
    const source = original.getSourceFile(fixture);
    const statements = statementsOf(source);
    const reports = checkOriginal(fixture);
    return reports
      .flatMap((report) => report.fixes.map((fix) => ({ report, fix })))
      .map(({ report, fix }, index) => {
        const position = statements.findIndex(({ end }) => report.at.start < end);
        return {
          title: `${path.relative(fixtures, fixture)}:${String(report.at.line)} ${fix.messageId}`,
          file: fixture.replace(/\.\w+$/, `.suggestion-${String(index)}$&`),
          text: apply(source?.text ?? "", fix),
          mended: report.code,
          before: reportsIn(source, reports, position),
          position,
        };
      });
  });
  const texts = Object.fromEntries(results.map(({ file, text }) => [file, text]));
  const program = createProgram([...fileNames, ...Object.keys(texts)], options, texts);
  const check = checkerOf(program);

  it("exist", () => {
    expect(results).not.toEqual([]);
  });

  it.each(results)("$title", ({ title, file, mended, before, position }) => {
    expect(typeErrors(program, file), title).toEqual([]);
    const after = reportsIn(program.getSourceFile(file), check(file), position);
    const excess = after.filter(({ code }) => countOf(after, code) > countOf(before, code) - Number(code === mended));
    expect([...new Set(excess.map(({ code }) => code))], title).toEqual([]);
  });
});
