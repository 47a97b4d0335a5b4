/** Runs the real ESLint and parser on files of a TypeScript project, with one program for all of them. */
import fs from "node:fs";
import path from "node:path";
import * as parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import ts from "typescript";
import { plugin } from "../../rules/plugin.js";

export const repository = path.join(import.meta.dirname, "../..");
export const fixtures = path.join(repository, "tests/fixtures");

/** Stand-ins for tests of a few lines. The frameworks' fixtures, in tests/libraries, use the real packages. */
export const frameworkPaths = Object.fromEntries(
  ["@angular/core", "@angular/core/rxjs-interop", "rxjs", "solid-js", "svelte", "vue"].map((name) => [
    name,
    [`../stand-ins/${name}/index.d.ts`],
  ]),
);

const parsedFiles = new Map<string, ts.SourceFile | undefined>();

export function readProject(folder: string): ts.ParsedCommandLine {
  const { config } = ts.readConfigFile(path.join(folder, "tsconfig.json"), (file) => ts.sys.readFile(file)) as {
    config: unknown;
  };
  return ts.parseJsonConfigFileContent(config, ts.sys, folder, undefined, path.join(folder, "tsconfig.json"));
}

/** A program of `roots`, which may be among the `virtual` files. Those on disk are parsed once for all programs. */
export function createProgram(
  roots: readonly string[],
  options: ts.CompilerOptions,
  virtual: Record<string, string | ts.SourceFile> = {},
) {
  const host = ts.createCompilerHost(options, true);
  const read = host.getSourceFile.bind(host);
  host.fileExists = (file) => file in virtual || ts.sys.fileExists(file);
  host.directoryExists = (folder) =>
    ts.sys.directoryExists(folder) || Object.keys(virtual).some((file) => file.startsWith(folder));
  host.getSourceFile = (file, version) => {
    const text = virtual[file];
    if (text !== undefined) return typeof text === "string" ? ts.createSourceFile(file, text, version, true) : text;
    if (!parsedFiles.has(file)) parsedFiles.set(file, read(file, version));
    return parsedFiles.get(file);
  };
  return ts.createProgram(roots, options, host);
}

export function lintFile(program: ts.Program, file: string, configs: Linter.Config[] = [plugin.configs.recommended]) {
  const typed = {
    files: ["**/*.{ts,tsx,mts,cts,js}"],
    languageOptions: { parser, parserOptions: { programs: [program] } },
  };
  const text = program.getSourceFile(file)?.text ?? fs.readFileSync(file, "utf8");
  const messages = new Linter({ cwd: repository }).verify(text, [typed, ...configs], file);
  const fatal = messages.find((message) => message.fatal);
  if (fatal) throw new Error(`${file}:${String(fatal.line)}: ${fatal.message}`);
  return messages;
}

/** A program with `code` as a file among the fixtures, whose declarations and libraries it may import. */
export function programWith(code: string, name = "snippet.ts", options: ts.CompilerOptions = {}) {
  const file = path.join(fixtures, name);
  return { file, program: createProgram([file], { ...readProject(fixtures).options, ...options }, { [file]: code }) };
}

export function lintCode(code: string, configs?: Linter.Config[], name?: string) {
  const { file, program } = programWith(code, name);
  return lintFile(program, file, configs);
}

/** Each report as `line rule`, once. */
export function reported(messages: readonly Linter.LintMessage[]) {
  return [
    ...new Set(messages.map(({ line, ruleId }) => `${String(line)} ${ruleId?.replace("linearity/", "") ?? ""}`)),
  ].sort();
}

/** The same for the `// expect: rule, rule` comments in `code`. */
export function expected(code: string, marker = "expect") {
  const pattern = new RegExp(`// ${marker}: ([a-z, -]+)$`);
  return code
    .split(/\r?\n/)
    .flatMap((text, index) =>
      (pattern.exec(text)?.[1]?.split(", ") ?? []).map((rule) => `${String(index + 1)} ${rule}`),
    )
    .sort();
}
