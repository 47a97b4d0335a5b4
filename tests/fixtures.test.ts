import path from "node:path";
import { describe, expect, it } from "vitest";
import { createProgram, expected, fixtures, lintFile, readProject, reported } from "./support/lint.js";

describe.each([".", "node-only"])("the fixtures under %s", (folder) => {
  const { fileNames, options } = readProject(path.join(fixtures, folder));
  const program = createProgram(fileNames, options);

  it.each(fileNames.map((file) => [path.relative(fixtures, file), file]))("%s", (_, file) => {
    const source = program.getSourceFile(file);
    expect(program.getSemanticDiagnostics(source).map(({ messageText }) => messageText)).toEqual([]);
    expect(reported(lintFile(program, file))).toEqual(expected(source?.text ?? ""));
  });
});
