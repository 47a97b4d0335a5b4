import { createRequire } from "node:module";
import path from "node:path";
import parser from "@typescript-eslint/parser";
import { ESLint, type Linter } from "eslint";
import ts from "typescript";
import vueParser from "vue-eslint-parser";

export interface Report {
  readonly file: string;
  readonly line: number;
  readonly rule: string;
  readonly messageId: string | undefined;
  readonly message: string;
  /** The steps to the fault. Only the command gives them. */
  readonly path?: readonly { readonly file: string; readonly line: number; readonly note: string }[];
}

export function loadRecommendedPreset(pluginPath: string): Linter.Config {
  const plugin = createRequire(import.meta.url)(pluginPath) as { configs: { recommended: Linter.Config } };
  return plugin.configs.recommended;
}

interface LinterOptions {
  readonly stats?: boolean;
  /** Takes the place of the program that the project service would build from the files on disk. */
  readonly program?: ts.Program;
  /** Also reads `.vue` files. */
  readonly vue?: boolean;
}

export function createLinter(project: string, configs: readonly Linter.Config[], options: LinterOptions = {}): ESLint {
  const { stats = false, program, vue = false } = options;
  const parserOptions = {
    ...(program ? { programs: [program] } : { projectService: true }),
    ...(vue && { extraFileExtensions: [".vue"] }),
    tsconfigRootDir: project,
    // With CI=true the parser would assume that no file is linted twice.
    disallowAutomaticSingleRunInference: true,
  };
  const parsers: Linter.Config[] = [{ files: ["**/*.{ts,tsx,mts,cts}"], languageOptions: { parser, parserOptions } }];
  if (vue) {
    const languageOptions = { parser: vueParser, parserOptions: { ...parserOptions, parser } };
    parsers.push({ files: ["**/*.vue"], languageOptions });
  }
  return new ESLint({
    cwd: project,
    overrideConfigFile: true,
    overrideConfig: [...parsers, ...configs],
    // The projects' own directives name rules that are not loaded, and would switch off some that are.
    allowInlineConfig: false,
    stats,
  });
}

export function readTsconfig(project: string): ts.ParsedCommandLine {
  const file = path.join(project, "tsconfig.json");
  const fail = ({ messageText }: ts.Diagnostic): never => {
    throw new Error(`${file}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`);
  };
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: fail };
  const config = ts.getParsedCommandLineOfConfigFile(file, {}, host);
  if (!config) throw new Error(`${file} could not be read.`);
  config.errors.forEach(fail);
  return config;
}

/** Lints every file that the project's tsconfig includes. */
export async function lintSources(project: string, configs: readonly Linter.Config[]): Promise<ESLint.LintResult[]> {
  return rejectUnparsed(await createLinter(project, configs).lintFiles(readTsconfig(project).fileNames));
}

/** Lints the TypeScript and `.vue` files in some folders, but no typings. One that no tsconfig includes is an error. */
export async function lintFolders(
  project: string,
  folders: readonly string[],
  configs: readonly Linter.Config[],
): Promise<ESLint.LintResult[]> {
  const patterns = folders.map((folder) => `${folder}/**/*.{ts,tsx,mts,cts,vue}`);
  const linter = createLinter(project, [{ ignores: ["**/*.d.ts"] }, ...configs], { vue: true });
  return rejectUnparsed(await linter.lintFiles(patterns));
}

/** Lints `text` as an editor's unsaved buffer for `filePath`. */
export async function lintBuffer(linter: ESLint, filePath: string, text: string): Promise<ESLint.LintResult[]> {
  return rejectUnparsed(await linter.lintText(text, { filePath }));
}

export function reportsOf(results: readonly ESLint.LintResult[], project: string): Report[] {
  return results.flatMap(({ filePath, messages }) => {
    const file = relativeName(project, filePath);
    return messages.map(({ line, ruleId, messageId, message }) => {
      return { file, line, rule: ruleId ?? "eslint", messageId, message };
    });
  });
}

export function relativeName(project: string, filePath: string): string {
  return path.relative(project, filePath).replaceAll(path.sep, "/");
}

/** No rule runs on a file that failed to parse, which would pass for a clean and fast result. */
function rejectUnparsed(results: ESLint.LintResult[]): ESLint.LintResult[] {
  for (const { filePath, messages } of results) {
    const fatal = messages.find((message) => message.fatal);
    if (fatal) throw new Error(`${filePath}: ${fatal.message}`);
  }
  return results;
}
