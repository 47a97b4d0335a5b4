/** Summaries and analyses are cached on the program, so what is asked first must not change any answer. */
import path from "node:path";
import type { Linter } from "eslint";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { createProgram, fixtures, lintFile, readProject } from "../support/lint.js";

const { fileNames, options } = readProject(fixtures);
const { plugins, rules: recommended } = plugin.configs.recommended;
const rules = Object.keys(recommended);

/** The messages of each file, from a program that nothing has linted before. */
function lintAll(files: readonly string[], enabled: readonly string[]): Record<string, Linter.LintMessage[]> {
  const program = createProgram(fileNames, options);
  const config = { plugins, rules: Object.fromEntries(enabled.map((rule) => [rule, "error" as const])) };
  const byRule = (left: Linter.LintMessage, right: Linter.LintMessage) =>
    String(left.ruleId).localeCompare(String(right.ruleId));
  return Object.fromEntries(
    files.map((file) => [path.relative(fixtures, file), lintFile(program, file, [config]).sort(byRule)]),
  );
}

describe("the reports on the fixtures", () => {
  let baseline: ReturnType<typeof lintAll>;
  beforeAll(() => {
    baseline = lintAll(fileNames, rules);
  });

  it("come from every rule", () => {
    expect(new Set(Object.values(baseline).flatMap((messages) => messages.map(({ ruleId }) => ruleId)))).toEqual(
      new Set(rules),
    );
  });

  it("are the same with the files in reverse", () => {
    expect(lintAll(fileNames.toReversed(), rules)).toEqual(baseline);
  });

  it.each([1, 2])("are the same with the files shuffled by seed %i", (seed) => {
    const shuffles = fc.shuffledSubarray(fileNames, { minLength: fileNames.length });
    const [files = []] = fc.sample(shuffles, { seed, numRuns: 1 });
    expect(lintAll(files, rules)).toEqual(baseline);
  });

  const singles = rules.map((rule) => [rule]);
  const pairs = rules.map((omitted) => rules.filter((rule) => rule !== omitted));

  it.each([...singles, ...pairs, rules.toReversed()].map((enabled) => [enabled.join(", "), enabled] as const))(
    "are the same from %s",
    (_, enabled) => {
      const theirs = Object.entries(baseline).map(([file, messages]) => [
        file,
        messages.filter(({ ruleId }) => enabled.includes(String(ruleId))),
      ]);
      expect(lintAll(fileNames, enabled)).toEqual(Object.fromEntries(theirs));
    },
  );
});
