import { fileURLToPath } from "node:url";
import parser from "@typescript-eslint/parser";
import { Linter, type ESLint } from "eslint";
import ts from "typescript";
import { plugin } from "../../rules/plugin.js";
import type { ImplicitThrows } from "./execution.js";
import type { Faults } from "./oracle.js";
import { printFunction } from "./printer.js";
import type { GeneratedFunction } from "./syntax.js";

export interface TypeProblem {
  readonly line: number;
  readonly code: number;
  readonly message: string;
}

const directory = fileURLToPath(new URL(".", import.meta.url)).replaceAll("\\", "/");
const fileName = `${directory}generated.ts`;
const header =
  "import { Channel, coin, fail, list, maybeChannel, maybeSink, openChannel, openLater, pause, pick, renew, take, work }" +
  ' from "./vocabulary.js";';

const compilerOptions: ts.CompilerOptions = {
  strict: true,
  allowUnreachableCode: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  lib: ["lib.es2022.d.ts"],
  types: [],
};
const diskHost = ts.createCompilerHost(compilerOptions, true);
const filesFromDisk = new Map<string, ts.SourceFile | undefined>();

/** Many functions in one file that exists only in memory. Results come a function at a time, in its own line numbers. */
export class Batch {
  private readonly text: string;
  private readonly program: ts.Program;
  private readonly extents: { readonly linesBefore: number; readonly lineCount: number }[];

  constructor(functions: readonly GeneratedFunction[]) {
    const sources = functions.map((generated, index) => printFunction(generated, `generated${String(index)}`));
    let linesSoFar = 1;
    this.extents = sources.map((source) => {
      const extent = { linesBefore: linesSoFar, lineCount: source.split("\n").length };
      linesSoFar += extent.lineCount;
      return extent;
    });
    this.text = [header, ...sources].join("\n");
    this.program = createProgram(this.text);
  }

  lint(implicitThrows: ImplicitThrows): Faults[] {
    const messages = new Linter({ cwd: directory }).verify(
      this.text,
      {
        files: ["**/*.ts"],
        languageOptions: { parser, parserOptions: { programs: [this.program] } },
        plugins: { linearity: plugin as unknown as ESLint.Plugin },
        rules: { "linearity/must-consume": ["error", { implicitThrows }], "linearity/no-reuse-after-consume": "error" },
      },
      fileName,
    );
    const failure = messages.find(({ ruleId }) => ruleId === null);
    if (failure) {
      throw new Error(`ESLint did not run the rules: ${failure.message}`);
    }
    return this.byFunction(messages).map((reports) => {
      const linesOf = (rule: string): number[] =>
        reports.filter(({ ruleId }) => ruleId === `linearity/${rule}`).map(({ line }) => line);
      return { drops: linesOf("must-consume"), reuses: linesOf("no-reuse-after-consume") };
    });
  }

  typeProblems(): TypeProblem[][] {
    const file = this.program.getSourceFile(fileName);
    const diagnostics = [...this.program.getSyntacticDiagnostics(file), ...this.program.getSemanticDiagnostics(file)];
    return this.byFunction(
      diagnostics.map(({ start = 0, code, messageText }) => ({
        line: (file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1,
        code,
        message: ts.flattenDiagnosticMessageText(messageText, "\n"),
      })),
    );
  }

  private byFunction<T extends { line: number; message: string }>(items: readonly T[]): T[][] {
    const inHeader = items.find(({ line }) => line === 1);
    if (inHeader) {
      throw new Error(`Outside every function: ${inHeader.message}`);
    }
    return this.extents.map(({ linesBefore, lineCount }) =>
      items
        .filter(({ line }) => line > linesBefore && line <= linesBefore + lineCount)
        .map((item) => ({ ...item, line: item.line - linesBefore })),
    );
  }
}

function createProgram(text: string): ts.Program {
  return ts.createProgram([fileName], compilerOptions, {
    ...diskHost,
    getSourceFile(name, options) {
      if (name === fileName) {
        return ts.createSourceFile(name, text, options, true);
      }
      if (!filesFromDisk.has(name)) {
        filesFromDisk.set(name, diskHost.getSourceFile(name, options));
      }
      return filesFromDisk.get(name);
    },
  });
}
