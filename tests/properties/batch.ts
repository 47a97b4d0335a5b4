// The one place where generated functions meet the plugin.
import path from "node:path";
import type { Linter } from "eslint";
import ts from "typescript";
import { plugin } from "../../rules/plugin.js";
import { createProgram, lintFile } from "../support/lint.js";
import type { ImplicitThrows } from "./execution.js";
import type { Faults } from "./oracle.js";
import { printFunction } from "./printer.js";
import type { GeneratedFunction, Style } from "./syntax.js";

export interface TypeProblem {
  readonly line: number;
  readonly code: number;
  readonly message: string;
}

/** A function before and after one suggestion. */
export interface Suggested {
  readonly messageId: string | undefined;
  readonly before: string;
  readonly after: string;
}

export type PresetName = keyof typeof plugin.configs;

const fileName = path.join(import.meta.dirname, "generated.ts").replaceAll("\\", "/");
const vocabulary = [
  "Channel, type Handle, maybeChannel, maybeSink, openChannel, openDisposable, openLater, inspect, renew, take",
  "coin, fail, list, note, pause, pick, validate, work, archive, drawer, holder, later, shelf",
];
const header = `import { ${vocabulary.join(", ")} } from "./vocabulary.js";`;

const compilerOptions: ts.CompilerOptions = {
  strict: true,
  allowUnreachableCode: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  lib: ["lib.es2022.d.ts", "lib.esnext.disposable.d.ts"],
  types: [],
};

/** In code that cannot run, TypeScript narrows a name to `never` or not at all, and overlooks a `return`. */
const deadCodeErrors = new Set([2339, 2345, 2349, 2351, 2355, 18048]);

export function isTypeError({ code }: TypeProblem): boolean {
  return !deadCodeErrors.has(code);
}

/** Many functions in one file that exists only in memory. Results come a function at a time, in its own line numbers. */
export class Batch {
  private readonly program: ts.Program;
  private readonly extents: { source: string; offset: number; linesBefore: number; lineCount: number }[];

  constructor(functions: readonly GeneratedFunction[], style: Style = "chain") {
    const sources = functions.map((generated, index) => printFunction(generated, style, String(index)));
    let linesBefore = 1;
    let offset = header.length + 1;
    this.extents = sources.map((source) => {
      const extent = { source, offset, linesBefore, lineCount: source.split("\n").length };
      linesBefore += extent.lineCount;
      offset += source.length + 1;
      return extent;
    });
    this.program = createProgram([fileName], compilerOptions, { [fileName]: [header, ...sources].join("\n") });
  }

  lint(implicitThrows: ImplicitThrows): Faults[] {
    const messages = this.messages({
      plugins: plugin.configs.recommended.plugins,
      rules: { "linearity/must-consume": ["error", { implicitThrows }], "linearity/no-reuse-after-consume": "error" },
    });
    return messages.map((reports) => {
      const linesOf = (rule: string): number[] =>
        reports.filter(({ ruleId }) => ruleId === `linearity/${rule}`).map(({ line }) => line);
      return { drops: linesOf("must-consume"), reuses: linesOf("no-reuse-after-consume") };
    });
  }

  /** For each function, whether the preset finds nothing in it or in its helpers. */
  areClean(preset: PresetName): boolean[] {
    return this.messages(plugin.configs[preset]).map((reports) => reports.length === 0);
  }

  suggestions(): Suggested[][] {
    const messages = this.messages(plugin.configs.recommended);
    return this.extents.map(({ source, offset }, index) =>
      (messages[index] ?? [])
        .flatMap(({ suggestions = [] }) => suggestions)
        .map(({ messageId, fix: { range, text } }) => ({
          messageId,
          before: source,
          after: source.slice(0, range[0] - offset) + text + source.slice(range[1] - offset),
        })),
    );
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

  private messages(config: Linter.Config): Linter.LintMessage[][] {
    const messages = lintFile(this.program, fileName, [config]);
    const failure = messages.find(({ ruleId }) => ruleId === null);
    if (failure) {
      throw new Error(`ESLint did not run the rules: ${failure.message}`);
    }
    return this.byFunction(messages);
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
