/** typescript-eslint's RuleTester, on vitest, with the types of `project/`. */
import path from "node:path";
import { type InvalidTestCase, RuleTester, type ValidTestCase } from "@typescript-eslint/rule-tester";
import type { TSESLint } from "@typescript-eslint/utils";
import { afterAll, describe, it } from "vitest";

RuleTester.afterAll = afterAll;
RuleTester.describe = describe;
RuleTester.it = it;

const project = path.join(import.meta.dirname, "project");
const filename = "case.ts";
/** They follow the code of a case, so that its lines count from 1. */
const IMPORTS = `
import { closeSync, openSync } from "node:fs";
import { admit, check, fail, issue, type Ticket, unseen, work } from "./vocabulary.js";`;

interface Case<Options> {
  readonly name: string;
  readonly lines: readonly string[];
  readonly options?: Options;
}

/** A case with one report, on the code between `«` and `»`. */
interface Faulty<Id, Options> extends Case<Options> {
  readonly messageId: Id;
  readonly data: Record<string, unknown>;
}

function positionAfter(text: string) {
  const lines = text.replace("«", "").split("\n");
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

function caseOf<Options extends readonly unknown[]>({ name, lines, options }: Case<Options>): ValidTestCase<Options> {
  return { name, filename, code: lines.join("\n").replace(/[«»]/g, "") + IMPORTS, ...(options && { options }) };
}

function faultyCaseOf<Id extends string, Options extends readonly unknown[]>(
  faulty: Faulty<Id, Options>,
): InvalidTestCase<Id, Options> {
  const { lines, messageId, data } = faulty;
  const text = lines.join("\n");
  const start = positionAfter(text.slice(0, text.indexOf("«")));
  const end = positionAfter(text.slice(0, text.indexOf("»")));
  return { ...caseOf(faulty), errors: [{ messageId, data, ...start, endLine: end.line, endColumn: end.column }] };
}

/** RuleTester makes each case spell out every suggestion. Those have tests of their own, which apply them. */
function withoutSuggestions<Id extends string, Options extends readonly unknown[]>(
  rule: TSESLint.RuleModule<Id, Options>,
): TSESLint.RuleModule<Id, Options> {
  return {
    ...rule,
    create(context) {
      const report = (descriptor: TSESLint.ReportDescriptor<Id>) => {
        context.report({ ...descriptor, suggest: null });
      };
      return rule.create(Object.create(context, { report: { value: report } }) as typeof context);
    },
  };
}

export function testRule<Id extends string, Options extends readonly unknown[]>(
  name: string,
  rule: TSESLint.RuleModule<Id, Options>,
  cases: { valid: Case<NoInfer<Options>>[]; invalid: Faulty<NoInfer<Id>, NoInfer<Options>>[] },
): void {
  const parserOptions = { project: "tsconfig.json", tsconfigRootDir: project };
  new RuleTester({ languageOptions: { parserOptions } }).run(name, withoutSuggestions(rule), {
    valid: cases.valid.map(caseOf),
    invalid: cases.invalid.map(faultyCaseOf),
  });
}
