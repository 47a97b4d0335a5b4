/** A user's project in a temporary folder: the packed packages unpacked, and all others linked from the repository. */
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { ESLint } from "eslint";
import { inject } from "vitest";
import manifest from "../../../package.json" with { type: "json" };
import { expected, reported } from "../../support/lint.js";
import { repository, unpack } from "./pack.js";

export type Files = Readonly<Record<string, string>>;

/** Only what a user has, so that an import which the package does not declare fails. */
const LINKED = [
  ...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
  "typescript",
  "typescript-eslint",
];

export function tsconfig(compilerOptions: object = {}, rest: object = {}): string {
  const defaults = { strict: true, module: "preserve", target: "es2022", lib: ["es2022"], types: [], jsx: "preserve" };
  return JSON.stringify({ compilerOptions: { ...defaults, skipLibCheck: true, ...compilerOptions }, ...rest });
}

/** An `eslint.config.js` with typed linting and the recommended preset, followed by `more`. */
export function eslintConfig(...more: object[]): string {
  return `import { defineConfig } from "eslint/config";
    import linearity from "eslint-plugin-linearity";
    import tseslint from "typescript-eslint";
    const parserOptions = { projectService: true, tsconfigRootDir: import.meta.dirname };
    export default defineConfig(
      { files: ["**/*.{ts,tsx,mts,cts}"], languageOptions: { parser: tseslint.parser, parserOptions } },
      linearity.configs.recommended,
      ${JSON.stringify(more)},
    );`;
}

export class Project {
  readonly root = fs.mkdtempSync(path.join(inject("scratch"), "project-"));

  constructor(files: Files = {}, packages: readonly string[] = []) {
    for (const [name, tarball] of Object.entries(inject("tarballs"))) unpack(tarball, this.path("node_modules", name));
    for (const name of [...LINKED, ...packages]) {
      this.link(`node_modules/${name}`, path.join(repository, "node_modules", name));
    }
    this.write({
      "package.json": JSON.stringify({ name: "app", type: "module" }),
      "tsconfig.json": tsconfig(),
      "eslint.config.js": eslintConfig(),
      ...files,
    });
  }

  path(...names: string[]): string {
    return path.resolve(this.root, ...names);
  }

  read(name: string): string {
    return fs.readFileSync(this.path(name), "utf8");
  }

  write(files: Files): void {
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), text);
    }
  }

  link(name: string, target: string): void {
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.symlinkSync(this.path(target), this.path(name), "junction");
  }

  node(args: readonly string[], folder = ".") {
    return spawnSync(process.execPath, args, { cwd: this.path(folder), encoding: "utf8" });
  }

  /** What a module prints as JSON. */
  evaluate(source: string): unknown {
    const { status, stdout, stderr } = this.node(["--input-type=module", "--eval", source]);
    if (status !== 0) throw new Error(stderr);
    return JSON.parse(stdout);
  }

  /** Runs the `eslint` command. */
  eslint(args: readonly string[] = [], folder = ".") {
    return this.node([this.path("node_modules/eslint/bin/eslint.js"), ...args], folder);
  }

  /** The messages of the `eslint` command, by file. */
  lint(args: readonly string[] = [], folder = "."): Record<string, ESLint.LintResult["messages"]> {
    const { status, stdout, stderr } = this.eslint(["--format", "json", ...args], folder);
    if (status !== 0 && status !== 1) throw new Error(stderr);
    const results = JSON.parse(stdout) as ESLint.LintResult[];
    const nameOf = (file: string) => path.relative(this.root, file).replaceAll("\\", "/");
    return Object.fromEntries(results.map(({ filePath, messages }) => [nameOf(filePath), messages]));
  }

  /** An ESLint in this process that keeps its program between lints, as an editor's does. */
  openEditor(): (name: string, text?: string) => Promise<ESLint.LintResult["messages"]> {
    // Otherwise the parser takes `CI=true` to mean that each file is linted once.
    const parserOptions = { disallowAutomaticSingleRunInference: true };
    const eslint = new ESLint({
      cwd: this.root,
      overrideConfig: { files: ["**/*.ts"], languageOptions: { parserOptions } },
    });
    return async (name, text = this.read(name)) =>
      (await eslint.lintText(text, { filePath: this.path(name) })).flatMap(({ messages }) => messages);
  }
}

/** What was reported and what the file's `// expect:` comments call for, to compare. */
export function outcome(project: Project, results: ReturnType<Project["lint"]>, name: string) {
  const messages = results[name];
  if (!messages) throw new Error(`${name} was not linted.`);
  return { found: reported(messages), wanted: expected(project.read(name)) };
}
