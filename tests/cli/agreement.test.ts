// The command and the rules under ESLint give the same findings.
import path from "node:path";
import * as parser from "@typescript-eslint/parser";
import fc from "fast-check";
import { Linter } from "eslint";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { disabledIn } from "../../src/cli/directives.js";
import { type PresetName, presetNames } from "../../src/index.js";
import { spanIn } from "../../src/report/diagnostic.js";
import { createProgram, fixtures, readProject } from "../support/lint.js";
import { FAULTS, Sandbox, runAsJson, tsconfig } from "./sandbox.js";

async function compare(folder: string, preset: PresetName) {
  const { fileNames, options } = readProject(folder);
  const program = createProgram(fileNames, options);
  const linter = new Linter({ cwd: folder });
  const typed = {
    files: ["**/*.{ts,tsx,mts,cts,js}"],
    languageOptions: { parser, parserOptions: { programs: [program] } },
  };
  const ofRules = fileNames.flatMap((file) =>
    linter
      .verify(ts.sys.readFile(file) ?? "", [typed, plugin.configs[preset]], file)
      .filter(({ ruleId }) => ruleId?.startsWith("linearity/"))
      .map(({ line, column, ruleId, message, suggestions = [] }) =>
        [file, line, column, ruleId, message, ...suggestions.map(({ desc }) => desc)].join(" "),
      ),
  );
  const { diagnostics } = await runAsJson(["--preset", preset, "--project", "."], folder);
  const ofCommand = diagnostics
    .map(({ at, ...rest }) => ({ ...rest, at: { ...at, file: path.join(folder, at.file) } }))
    .filter(({ at }) => fileNames.includes(at.file))
    .map(({ at, rule, message, fixes }) =>
      [at.file, at.line, at.column, rule, message, ...fixes.map(({ title }) => title)].join(" "),
    );
  expect(ofCommand.sort()).toEqual(ofRules.sort());
  return ofCommand.length;
}

describe("the findings", () => {
  it("are the rules' on every fixture", async () => {
    expect(await compare(fixtures, "recommended")).toBeGreaterThan(500);
  });

  it.each(presetNames)("are the rules' under %s", async (preset) => {
    const { root } = Sandbox.with({
      "a.ts": `${FAULTS}declare function unseen(value: unknown): void;
        export function given() { const ticket = issue(); unseen(ticket); }`,
    });
    expect(await compare(root, preset)).toBeGreaterThanOrEqual(3);
  });

  it("are left out by comments, and not by text that looks like one", async () => {
    const { root } = Sandbox.with({
      "tsconfig.json": tsconfig({}, { jsx: "preserve" }),
      "a.tsx": [
        `import { issue } from "./ticket";`,
        `issue(); // eslint-disable-line linearity/must-consume -- on purpose`,
        `export const quoted = "/* eslint-disable */", template = \`\${1}/* eslint-disable */\`, pattern = /[/* eslint-disable */]/;`,
        `export const text = <p>/* eslint-disable */`,
        `  {/* eslint-disable-next-line */}`,
        `  <b onClick={() => { issue(); }} /></p>;`,
        `issue(); // eslint-disable-line no-console`,
        `export function empty() { /* eslint-disable linearity/must-consume */ }`,
        `issue();`,
      ].join("\n"),
    });
    expect(await compare(root, "recommended")).toBe(1);
  });
});

describe("disable comments", () => {
  const RULE = "linearity/must-consume";
  const comment = fc
    .tuple(
      fc.constantFrom(["// ", "\n"], ["/*", "*/"], ["/* ", "\n */"], ["/** ", " */"]),
      fc.constantFrom("disable", "enable", "disable-line", "disable-next-line", "disabled"),
      fc.constantFrom("", ` ${RULE}`, ` no-console , "${RULE}",`, " no-console", " must-consume", `\t${RULE}-not`),
      fc.constantFrom("", " -- why", ` --- ${RULE}`),
    )
    .map(([[open, close], kind, rules, description]) => `${open}eslint-${kind}${rules}${description}${close}`);
  const source = fc
    .array(fc.oneof(comment, fc.constant("debugger;"), fc.constantFrom("\n", "\r\n")), { minLength: 4, maxLength: 16 })
    .map((parts) => parts.join(" "));
  const rule = {
    create: (context: { report(report: object): void }) => ({
      DebuggerStatement(node: object) {
        context.report({ node, message: "found" });
      },
    }),
  };
  const config: Linter.Config = {
    plugins: { linearity: { rules: { "must-consume": rule } } },
    rules: { [RULE]: "error" },
  };

  it("switch off what they do in ESLint, in any form and order", () => {
    const linter = new Linter();
    const property = fc.property(source, (text) => {
      const file = ts.createSourceFile("a.js", text, ts.ScriptTarget.Latest, true);
      const isDisabled = disabledIn(file);
      const left = file.statements
        .map((statement) => spanIn(file, statement.getStart(), statement.end))
        .filter((at) => !isDisabled("must-consume", at));
      const reported = linter.verify(text, config).filter(({ ruleId }) => ruleId === RULE);
      expect(left.map(({ line, column }) => [line, column])).toEqual(
        reported.map(({ line, column }) => [line, column]),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
