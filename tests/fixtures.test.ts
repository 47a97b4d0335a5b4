import path from "node:path";
import { describe, expect, it } from "vitest";
import { plugin } from "../rules/plugin.js";
import { type Diagnostic, createAnalyzer } from "../src/index.js";
import { createProgram, expected, fixtures, lintFile, readProject, reported } from "./support/lint.js";

/** Each fixture is linted with `recommended`, but for those in a folder that is named for another preset. */
function presetOf(name: string) {
  const presets = Object.entries(plugin.configs);
  return presets.find(([preset]) => name.startsWith(preset + path.sep))?.[1] ?? plugin.configs.recommended;
}

function optionsOf({ rules }: ReturnType<typeof presetOf>) {
  return Object.values(rules).reduce<object>(
    (all, entry) => (Array.isArray(entry) ? { ...all, ...entry[1] } : all),
    {},
  );
}

function print({ at, message, path: steps, fixes }: Diagnostic) {
  const where = ({ file, line, column }: Diagnostic["at"]) =>
    `${file === at.file ? "" : `${path.basename(file)}:`}${String(line)}:${String(column)}`;
  const lines = [
    ...steps.map((step) => `  ${where(step.at)} ${step.note}`),
    ...fixes.map(({ title }) => `  fix: ${title}`),
  ];
  return [`${where(at)} ${message}`, ...lines, ""].join("\n");
}

describe.each([".", "node-only"])("the fixtures under %s", (folder) => {
  const { fileNames, options } = readProject(path.join(fixtures, folder));
  const program = createProgram(fileNames, options);
  const [gated, open] = [createAnalyzer(program), createAnalyzer(program, { isGateOpen: true })];

  describe.each(fileNames.map((file) => [path.relative(fixtures, file), file]))("%s", (name, file) => {
    const source = program.getSourceFile(file);
    if (!source) throw new Error(`${file} was not parsed.`);
    const preset = presetOf(name);

    it("compiles, and gets the reports that it marks", () => {
      expect(program.getSemanticDiagnostics(source).map(({ messageText }) => messageText)).toEqual([]);
      expect(reported(lintFile(program, file, [preset]))).toEqual(expected(source.text));
    });

    if (source.text.includes("// harmless:"))
      it("gets the harmless reports that it marks under strict", () => {
        const underStrict = reported(lintFile(program, file, [plugin.configs.strict]));
        expect(underStrict).toEqual(expect.arrayContaining(expected(source.text, "harmless")));
      });

    it("gets the same with the gate open, under its preset and under strict", () => {
      for (const own of [preset, plugin.configs.strict].map(optionsOf))
        expect(open.check(source, own)).toEqual(gated.check(source, own));
    });

    it("gets the messages, paths and fixes of its snapshot", async () => {
      const printed = gated.check(source, optionsOf(preset)).map(print).join("\n");
      await expect(printed).toMatchFileSnapshot(path.join("snapshots", `${name}.txt`));
    });
  });
});
