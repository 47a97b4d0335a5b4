/** The contracts of libraries that are too heavy for the project's own dependencies, against their real typings. */
import { execSync } from "node:child_process";
import path from "node:path";
import { expect, it } from "vitest";
import { createProgram, expected, lintFile, readProject, reported } from "../support/lint.js";

// It installs what the lockfile pins, and returns at once where that is there.
execSync("npm install --no-save", { cwd: import.meta.dirname, stdio: "pipe" });

const { fileNames, options } = readProject(path.join(import.meta.dirname, "fixtures"));
const program = createProgram(fileNames, options);

it.each(fileNames.map((file) => [path.basename(file), file]))("%s", (_, file) => {
  const source = program.getSourceFile(file);
  expect(program.getSemanticDiagnostics(source).map(({ messageText }) => messageText)).toEqual([]);
  expect(reported(lintFile(program, file))).toEqual(expected(source?.text ?? ""));
});
