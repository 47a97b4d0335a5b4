/** The two messages that all three rules have, and that one of them gives on behalf of the rest. */
import * as parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import { describe, expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { LIMITS } from "../../src/ir/limits.js";
import { lintCode } from "../support/lint.js";

const { recommended } = plugin.configs;
const alone = (rule: string): Linter.Config => ({ plugins: recommended.plugins, rules: { [rule]: "error" } });
const configs: [string, Linter.Config][] = [
  ["all three rules", recommended],
  ...Object.keys(recommended.rules).map((rule): [string, Linter.Config] => [rule, alone(rule)]),
];

describe.each(configs)("with %s", (_, config) => {
  const lintUntyped = (file: string) =>
    new Linter().verify("export const one = 1;", [{ files: ["*.{js,ts}"], languageOptions: { parser } }, config], file);

  it("a TypeScript file without types gets one report", () => {
    expect(lintUntyped("untyped.ts")).toMatchObject([{ messageId: "needsTypeInformation", line: 1, column: 1 }]);
  });

  it("a JavaScript file without types gets none", () => {
    expect(lintUntyped("untyped.js")).toEqual([]);
  });

  it("a function past a limit gets one report, and the next function is still checked", () => {
    // An `if` and its branch are a level each.
    const nest = "if (isDue) ".repeat(LIMITS.nesting.bound / 2 + 1);
    const code = [
      `import { consume, type Linear } from "eslint-plugin-linearity/runtime";`,
      `function deep(token: Linear<string>, isDue: boolean) { ${nest} consume(token); }`,
      `function next(a: Linear<string>, b: Linear<string>) { const c = a; consume(c); consume(c); }`,
    ].join("\n");
    const [notice, ...others] = lintCode(code, [config]);
    expect(notice).toMatchObject({ messageId: "tooComplex", line: 2, column: 10 });
    expect(notice?.message).toContain(`${String(LIMITS.nesting.bound)} levels of nesting`);
    expect(others.map(({ line, ruleId }) => [line, ruleId]).sort()).toEqual(
      Object.keys(config.rules ?? {}).map((rule) => [3, rule]),
    );
  });
});
