import path from "node:path";
import { describe, expect, it } from "vitest";
import { plugin } from "../rules/plugin.js";
import { createProgram, expected, fixtures, lintFile, readProject, reported } from "./support/lint.js";

// A wildcard lets every function through the screen. This one matches nothing.
const absent = { discipline: "mustUse", type: { from: "package", package: "not-installed", name: "*" } };
const unscreened = [plugin.configs.recommended, { settings: { linearity: { contracts: { absent } } } }];

describe.each([".", "node-only"])("the fixtures under %s", (folder) => {
  const { fileNames, options } = readProject(path.join(fixtures, folder));
  const together = createProgram(fileNames, options);

  it.each(fileNames.map((file) => [path.relative(fixtures, file), file]))("%s", (_, file) => {
    const source = together.getSourceFile(file);
    const reports = expected(source?.text ?? "");
    expect(together.getSemanticDiagnostics(source).map(({ messageText }) => messageText)).toEqual([]);
    expect(reported(lintFile(together, file))).toEqual(reports);
    expect(reported(lintFile(together, file, unscreened))).toEqual(reports);
    // The screen goes by the names in the whole program, so another fixture's could hide a gap in it.
    expect(reported(lintFile(createProgram([file], options), file))).toEqual(reports);
  });
});
