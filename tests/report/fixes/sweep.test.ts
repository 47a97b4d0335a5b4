import path from "node:path";
import type { Linter } from "eslint";
import { describe, expect, it } from "vitest";
import { plugin } from "../../../rules/plugin.js";
import { createProgram, fixtures, lintFile, readProject } from "../../support/lint.js";
import { apply, typeErrors } from "./apply.js";

/** Lines move and a value may change its name, so reports are compared by rule. */
function countsOf(messages: readonly Linter.LintMessage[]): Map<string | null, number> {
  const counts = new Map<string | null, number>();
  for (const { ruleId } of messages) counts.set(ruleId, (counts.get(ruleId) ?? 0) + 1);
  return counts;
}

describe.each([
  [".", "recommended"],
  [".", "strict"],
  ["node-only", "recommended"],
] as const)("the suggestions for the fixtures under %s, with %s", (folder, preset) => {
  const configs = [plugin.configs[preset]];
  const { fileNames, options } = readProject(path.join(fixtures, folder));
  const original = createProgram(fileNames, options);

  // Each result is a file beside its fixture, so that one program can check them all.
  const results = fileNames.flatMap((fixture) => {
    const code = original.getSourceFile(fixture)?.text ?? "";
    const before = lintFile(original, fixture, configs);
    return before
      .flatMap((report) => (report.suggestions ?? []).map((suggestion) => ({ report, suggestion })))
      .map(({ report, suggestion }, index) => ({
        title: `${path.relative(fixtures, fixture)}:${String(report.line)} ${suggestion.messageId ?? ""}`,
        file: fixture.replace(/\.\w+$/, `.suggestion-${String(index)}$&`),
        text: apply(code, suggestion),
        ruleId: report.ruleId,
        before,
      }));
  });
  const texts = Object.fromEntries(results.map(({ file, text }) => [file, text]));
  const program = createProgram([...fileNames, ...Object.keys(texts)], options, texts);

  it("exist", () => {
    expect(results).not.toEqual([]);
  });

  it.each(results)("$title", ({ file, text, ruleId, before }) => {
    expect(typeErrors(program, file), text).toEqual([]);
    const allowed = countsOf(before);
    allowed.set(ruleId, (allowed.get(ruleId) ?? 0) - 1);
    const excess = [...countsOf(lintFile(program, file, configs))].filter(
      ([rule, count]) => count > (allowed.get(rule) ?? 0),
    );
    expect(excess).toEqual([]);
  });
});
