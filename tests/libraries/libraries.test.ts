/** The contracts of libraries that are too heavy for the project's own dependencies, against their real typings. */
import { execSync } from "node:child_process";
import path from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { createProgram, expected, lintFile, readProject, reported } from "../support/lint.js";

// It installs what the lockfile pins, and returns at once where that is there.
execSync("npm install --no-save", { cwd: import.meta.dirname, stdio: "pipe" });

const { fileNames, options } = readProject(path.join(import.meta.dirname, "fixtures"));
const program = createProgram(fileNames, options);

it.each(fileNames.map((file) => [path.basename(file), file]))("%s", (_, file) => {
  const source = program.getSourceFile(file);
  expect(program.getSemanticDiagnostics(source).map(({ messageText }) => messageText)).toEqual([]);
  expect(reported(lintFile(program, file))).toEqual(expected(source?.text ?? ""));
});

/** The first report on `code`, as a file beside the fixtures. */
function reportOn(code: string, virtual: Record<string, string> = {}) {
  const file = path.join(import.meta.dirname, "fixtures/advice.ts");
  const own = createProgram([file], { ...options, target: ts.ScriptTarget.ES2022 }, { ...virtual, [file]: code });
  expect(own.getSemanticDiagnostics(own.getSourceFile(file)).map(({ messageText }) => messageText)).toEqual([]);
  const [report] = lintFile(own, file);
  return { advice: report?.message.split(". ").at(-1), fixes: report?.suggestions?.map(({ desc }) => desc) ?? [] };
}

it.each([
  ["launch", "", "Call `browser.close()` before then."],
  ["connect", "", "Call `browser.disconnect()` before then."],
  ["connect", "await browser.disconnect();", "Call `browser.disconnect()` in a `finally` block."],
  ["connect", "await browser.close();", "Call `browser.disconnect()` in a `catch` block."],
])("advises on a browser from puppeteer's %s that ends in `%s`", (creator, release, advice) => {
  const report = reportOn(`import puppeteer from "puppeteer-core";
    export async function f() { const browser = await puppeteer.${creator}({}); await browser.version(); ${release} }`);
  expect(report.advice).toBe(advice);
  const call = /`.+?`/.exec(advice)?.[0] ?? advice;
  expect(report.fixes.filter((fix) => !fix.includes(call))).toEqual([]);
});

it.each([
  ["", ["Call `browser.close()` in a `finally` block."]],
  ["if (address) return page;", []],
])("closes a browser whose page is in use, unless that leaves by `%s`", (exit, fixes) => {
  const report = reportOn(`import puppeteer from "puppeteer-core";
    export async function f(address: string) {
      const browser = await puppeteer.launch(); const page = await browser.newPage();
      await page.goto(address); ${exit} await browser.close(); }`);
  expect(report.fixes).toEqual(fixes);
});

it("ends a document of pdf.js 6, which has no `destroy`, by its loading task", () => {
  const typings = `export class PDFDocumentProxy { get loadingTask(): PDFDocumentLoadingTask; getData(): Promise<unknown> }
    export class PDFDocumentLoadingTask { get promise(): Promise<PDFDocumentProxy>; destroy(): Promise<void> }
    export function getDocument(source: string): PDFDocumentLoadingTask;`;
  const report = reportOn(
    `import { getDocument } from "pdfjs-dist";
    export async function f() { const pdf = await getDocument("a").promise; await pdf.getData(); }`,
    { [path.join(import.meta.dirname, "node_modules/pdfjs-dist/types/src/pdf.d.ts")]: typings },
  );
  expect(report).toEqual({
    advice: "Call `pdf.loadingTask.destroy()` before then.",
    fixes: ["Call `pdf.loadingTask.destroy()` in a `finally` block."],
  });
});

it("never leaves a query runner of TypeORM 1 to its disposal, which commits", () => {
  const report = reportOn(`import type { DataSource } from "typeorm";
    declare module "typeorm" { interface QueryRunner { [Symbol.asyncDispose](): Promise<void> } }
    export async function f(source: DataSource) {
      const runner = source.createQueryRunner(); await runner.query("SELECT 1"); await runner.release(); }`);
  expect(report.fixes).toEqual(["Call `runner.release()` in a `finally` block."]);
});
