// The plugin as a config file meets it.
import { describe, expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { expected, reported } from "../support/lint.js";
import { eslintConfig, Project, tsconfig } from "./support/project.js";
import { faults, TICKET } from "./support/samples.js";

describe("the entry", () => {
  const project = new Project();

  it("is the plugin itself, imported or required", () => {
    const entry = project.evaluate(`
      import { createRequire } from "node:module";
      import imported, { configs, meta, rules } from "eslint-plugin-linearity";
      const required = createRequire(import.meta.url)("eslint-plugin-linearity");
      console.log(JSON.stringify({
        isOneObject: [required, configs.recommended.plugins.linearity, configs.strict.plugins.linearity]
          .every((plugin) => plugin === imported),
        keys: Object.keys(required).sort(),
        rules: Object.keys(rules),
        meta,
      }));
    `);
    expect(entry).toEqual({
      isOneObject: true,
      keys: ["configs", "meta", "rules"],
      rules: ["must-consume", "no-alias-linear", "no-reuse-after-consume"],
      meta: { name: "eslint-plugin-linearity", version: manifest.version, namespace: "linearity" },
    });
  });

  it("is not needed by the package `linearity`, which depends on nothing", () => {
    const keys = Object.keys(JSON.parse(project.read("node_modules/linearity/package.json")) as object);
    expect(keys).toContain("exports");
    expect(keys.filter((key) => /dependencies/i.test(key))).toEqual([]);
  });
});

describe("the presets", () => {
  const STRICT_ONLY = `import { issue } from "./ticket";
declare function work(): void;
export function droppedIfWorkThrows() {
  const ticket = issue(); // expect: must-consume
  work();
  ticket.punch();
}
`;
  const FORMS = {
    defineConfig: "defineConfig(typed, preset)",
    extends: "defineConfig({ ...typed, extends: [preset] })",
    "extends-by-name": "defineConfig({ ...typed, plugins: { linearity }, extends: ['linearity/NAME'] })",
    "tseslint.config": "tseslint.config(typed, preset, { plugins: { linearity } })",
    "tseslint-extends": "tseslint.config({ ...typed, extends: [preset] })",
    array: "[typed, preset, { plugins: { linearity } }]",
  };
  const cases = ["recommended", "strict"].flatMap((preset) =>
    Object.entries(FORMS).map(([form, code]) => ({
      preset,
      form,
      file: `${preset}.${form}.config`,
      text: `import { defineConfig } from "eslint/config";
        import linearity from "eslint-plugin-linearity";
        import tseslint from "typescript-eslint";
        const typed = {
          files: ["*.ts"],
          languageOptions: { parser: tseslint.parser, parserOptions: { projectService: true } },
        };
        const preset = linearity.configs.${preset};
        export default ${code.replace("NAME", preset)};`,
    })),
  );

  it("work in every form of config", () => {
    const project = new Project({
      "ticket.ts": TICKET,
      "faults.ts": faults(),
      "strict-only.ts": STRICT_ONLY,
      ...Object.fromEntries(cases.map(({ file, text }) => [`${file}.js`, text])),
    });
    const results = project.evaluate(`
      import { ESLint } from "eslint";
      const results = [];
      for (const file of ${JSON.stringify(cases.map(({ file }) => `${file}.js`))}) {
        const linted = await new ESLint({ overrideConfigFile: file }).lintFiles(["faults.ts", "strict-only.ts"]);
        results.push([file, linted.map(({ messages }) => messages)]);
      }
      console.log(JSON.stringify(results));
    `) as [string, Parameters<typeof reported>[0][]][];
    expect(results.map(([file, messages]) => [file, ...messages.map(reported)])).toEqual(
      cases.map(({ file, preset }) => [
        `${file}.js`,
        expected(faults()),
        preset === "strict" ? expected(STRICT_ONLY) : [],
      ]),
    );
  });

  it.each(["nodenext", "preserve"])("type-check in every form of config, with module %s", (module) => {
    const project = new Project({
      "tsconfig.json": tsconfig({ module, noEmit: true, exactOptionalPropertyTypes: true }),
      ...Object.fromEntries(cases.map(({ file, text }) => [`${file}.ts`, text])),
      "required.cts": `import linearity = require("eslint-plugin-linearity");
        export const contracts: linearity.Contracts = { pg: false };
        export const name: string = linearity.configs.strict.name;`,
      "eslint.config.ts": `import type { ESLint, Linter } from "eslint";
        import linearity, { type Contract, type Contracts } from "eslint-plugin-linearity";
        const lease: Contract = { discipline: "linear", type: { from: "file", name: "Lease" }, consumedBy: ["end"] };
        const contracts: Contracts = { lease, pg: false };
        // @ts-expect-error
        export const misspelt: Contract = { ...lease, discipline: "lineal" };
        // @ts-expect-error
        linearity.configs.lenient;
        export const plugin: ESLint.Plugin = linearity;
        export default [
          linearity.configs.recommended,
          { plugins: { linearity }, settings: { linearity: { contracts } } },
        ] satisfies Linter.Config[];`,
    });
    expect(project.node(["node_modules/typescript/bin/tsc"])).toMatchObject({ stdout: "", status: 0 });
  });
});

describe("without type information", () => {
  it("gives each TypeScript file one error that says how to turn it on, and skips JavaScript", () => {
    const typeScriptFiles = ["a.ts", "b.tsx", "c.mts", "d.cts", "default-parser.ts"];
    const results = new Project({
      ...Object.fromEntries([...typeScriptFiles, "e.js", "f.cjs"].map((name) => [name, "function f() {}\nf();\n"])),
      "eslint.config.js": `import linearity from "eslint-plugin-linearity";
        import tseslint from "typescript-eslint";
        export default [
          { files: ["?.{ts,tsx,mts,cts,js}"], languageOptions: { parser: tseslint.parser } },
          { files: ["default-parser.ts"] },
          linearity.configs.recommended,
        ];`,
    }).lint();
    const error = { severity: 2, line: 1, message: expect.stringContaining("projectService: true") as unknown };
    expect(results).toMatchObject({
      ...Object.fromEntries(typeScriptFiles.map((name) => [name, [error]])),
      "e.js": [],
      "f.cjs": [],
      "eslint.config.js": [],
    });
  });
});

describe("a wrong setting", () => {
  const lease = { discipline: "linear", type: { from: "file", name: "Lease" }, consumedBy: "end" };

  it.each([
    ["strict", "settings.linearity: expected an object"],
    [{ contract: {} }, 'settings.linearity.contract: unknown key; expected "contracts"'],
    [{ contracts: { lease } }, "settings.linearity.contracts.lease.consumedBy: expected an array"],
  ])("%j stops the run and names the key", (linearity, message) => {
    const project = new Project({ "eslint.config.js": eslintConfig({ settings: { linearity } }) });
    const { status, stderr } = project.eslint();
    expect(stderr).toContain(message);
    expect(status).toBe(2);
  });
});
