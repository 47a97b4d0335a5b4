/**
 * Lints every fixture with the packed plugin under each combination of tools, installed from the registry.
 * Arguments choose the combinations whose names start with them.
 */
import { execSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import type { ESLint } from "eslint";
import { expected, fixtures, readProject, reported } from "../../support/lint.js";
import { pack, repository, unpack } from "../support/pack.js";
import { type Combination, matrix } from "./matrix.js";

/** Kept between runs, since installing takes longer than linting. */
const installs = path.join(os.tmpdir(), "linearity-versions");
const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "linearity-versions-")));
const fixtureNames = [".", "node-only"]
  .flatMap((folder) => readProject(path.join(fixtures, folder)).fileNames)
  .map((file) => path.relative(fixtures, file).replaceAll("\\", "/"));

function install({ name, packages, projectService }: Combination, tarball: string): string {
  const folder = path.join(installs, name);
  fs.mkdirSync(folder, { recursive: true });
  const dependencies = { ...packages, "eslint-plugin-linearity": `file:${tarball}` };
  fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ type: "module", dependencies }));
  execSync("npm install --strict-peer-deps --prefer-offline --no-audit --no-fund --loglevel=error", { cwd: folder });
  fs.writeFileSync(
    path.join(folder, "eslint.config.js"),
    `import linearity from "eslint-plugin-linearity";
    import tseslint from "typescript-eslint";
    const parserOptions = { projectService: ${JSON.stringify(projectService)}, tsconfigRootDir: process.cwd() };
    export default [
      { files: ["**/*.{ts,tsx,mts,cts,js}"], languageOptions: { parser: tseslint.parser, parserOptions } },
      linearity.configs.recommended,
      { ...linearity.configs.sound, files: ["sound/**/*.ts"] },
    ];`,
  );
  return folder;
}

/** The fixtures with the repository's libraries, and the runtime's published typings in place of its source. */
function copyFixtures({ name, compilerOptions }: Combination, tarball: string): string {
  const root = path.join(scratch, name);
  const copy = path.join(root, "fixtures");
  fs.cpSync(fixtures, copy, { recursive: true });
  fs.cpSync(path.join(repository, "tests/stand-ins"), path.join(root, "stand-ins"), { recursive: true });
  fs.symlinkSync(path.join(repository, "node_modules"), path.join(root, "node_modules"), "junction");
  unpack(tarball, path.join(copy, "node_modules/eslint-plugin-linearity"));

  const configFile = path.join(copy, "tsconfig.json");
  const config = JSON.parse(fs.readFileSync(configFile, "utf8")) as {
    compilerOptions: { paths: Record<string, string[]> };
  };
  delete config.compilerOptions.paths["eslint-plugin-linearity/runtime"];
  Object.assign(config.compilerOptions, compilerOptions);
  fs.writeFileSync(configFile, JSON.stringify(config));
  return copy;
}

function lint(tools: string, cwd: string): ESLint.LintResult[] {
  const eslint = path.join(tools, "node_modules/eslint/bin/eslint.js");
  const flags = ["--config", path.join(tools, "eslint.config.js"), "--format", "json"];
  const options = { cwd, encoding: "utf8", maxBuffer: Infinity } as const;
  const { stdout, stderr } = spawnSync(process.execPath, [eslint, ...flags, ...fixtureNames], options);
  if (!stdout.startsWith("[")) throw new Error(`ESLint crashed: ${stdout}${stderr}`);
  return JSON.parse(stdout) as ESLint.LintResult[];
}

function differences({ filePath, messages }: ESLint.LintResult): string[] {
  const wanted = expected(fs.readFileSync(filePath, "utf8"));
  const found = reported(messages);
  return [
    ...messages.filter(({ fatal }) => fatal).map(({ message }) => message),
    ...wanted.filter((report) => !found.includes(report)).map((report) => `missing ${report}`),
    ...found.filter((report) => !wanted.includes(report)).map((report) => `extra ${report}`),
  ];
}

function check(combination: Combination, tarball: string): boolean {
  const copy = copyFixtures(combination, tarball);
  const results = lint(install(combination, tarball), copy);
  const failures = results.flatMap((result) => {
    const wrong = differences(result);
    return wrong.length > 0 ? `  FAILED ${path.relative(copy, result.filePath)}: ${wrong.join(", ")}` : [];
  });
  const agreeing = results.length - failures.length;
  console.log(`${combination.name}: ${String(agreeing)} of ${String(fixtureNames.length)} fixtures agree`);
  for (const failure of failures) console.log(failure);
  return agreeing === fixtureNames.length;
}

try {
  const prefixes = process.argv.slice(2);
  const chosen = matrix.filter(({ name }) => prefixes.length === 0 || prefixes.some((start) => name.startsWith(start)));
  if (chosen.length === 0) throw new Error(`Choose among ${matrix.map(({ name }) => name).join(", ")}.`);
  const tarball = pack(path.join(scratch, "checkout"))["eslint-plugin-linearity"];
  for (const combination of chosen) {
    try {
      if (!check(combination, tarball)) process.exitCode = 1;
    } catch (error) {
      console.log(`${combination.name}: FAILED ${String(error)}`);
      process.exitCode = 1;
    }
  }
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
