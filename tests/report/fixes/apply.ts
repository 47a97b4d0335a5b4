/** Applies suggestions, and checks what holds for all of them. */
import type { Linter } from "eslint";
import type ts from "typescript";
import { expect, it } from "vitest";
import { lintFile, programWith } from "../../support/lint.js";

export interface Setting {
  readonly name?: string;
  readonly options?: ts.CompilerOptions;
  readonly configs?: Linter.Config[];
}

const BOM = "\uFEFF";

/** ESLint counts from after a byte-order mark. */
export function apply(code: string, { fix: { range, text } }: Linter.LintSuggestion): string {
  const offset = code.startsWith(BOM) ? 1 : 0;
  return code.slice(0, range[0] + offset) + text + code.slice(range[1] + offset);
}

export function typeErrors(program: ts.Program, file: string) {
  const source = program.getSourceFile(file);
  const diagnostics = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
  return diagnostics.map(({ messageText }) => messageText);
}

export function check(code: string, { name, options, configs }: Setting = {}): Linter.LintMessage[] {
  const { file, program } = programWith(code, name, options);
  expect(typeErrors(program, file), code).toEqual([]);
  return lintFile(program, file, configs);
}

function offered(code: string, messageId: string, setting?: Setting): Linter.LintSuggestion[] {
  const messages = check(code, setting);
  expect(messages, "there is a report to make suggestions for").not.toEqual([]);
  return messages.flatMap(({ suggestions = [] }) => suggestions).filter((each) => each.messageId === messageId);
}

/** The last such suggestion turns `before` into `after`, which type-checks and has no report. */
export function expectRewrite(messageId: string, before: string, after: string, setting?: Setting): void {
  const suggestion = offered(before, messageId, setting).at(-1);
  expect(suggestion && apply(before, suggestion)).toBe(after);
  expect(check(after, setting)).toEqual([]);
}

function expectNone(messageId: string, code: string, setting?: Setting): void {
  expect(offered(code, messageId, setting).map((suggestion) => apply(code, suggestion))).toEqual([]);
}

/** The two sides of a diff whose lines start with `-`, `+` or a space. */
export function sidesOf(diff: string): [before: string, after: string] {
  const lines = diff.replace(/^\n/, "").split("\n");
  const without = (sign: string): string =>
    lines
      .filter((line) => !line.startsWith(sign))
      .map((line) => line.slice(1))
      .join("\n");
  return [without("+"), without("-")];
}

/** Tests of one suggestion, on code that follows `prelude`. */
export function testsOf(messageId: string, prelude = "", usual?: Setting) {
  return {
    rewrites: (title: string, diff: string, setting = usual): void => {
      it(title, () => {
        const [before, after] = sidesOf(diff);
        expectRewrite(messageId, prelude + before, prelude + after, setting);
      });
    },
    declines: (title: string, code: string, setting = usual): void => {
      it(`is not offered ${title}`, () => {
        expectNone(messageId, prelude + code, setting);
      });
    },
  };
}
