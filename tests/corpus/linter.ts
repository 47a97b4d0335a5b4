import { createRequire } from "node:module";
import path from "node:path";
import parser from "@typescript-eslint/parser";
import { ESLint, type Linter } from "eslint";

export interface Report {
  readonly file: string;
  readonly line: number;
  readonly rule: string;
  readonly messageId: string | undefined;
  readonly message: string;
}

export function loadRecommendedPreset(pluginPath: string): Linter.Config {
  const plugin = createRequire(import.meta.url)(pluginPath) as { configs: { recommended: Linter.Config } };
  return plugin.configs.recommended;
}

export function createLinter(project: string, configs: readonly Linter.Config[], { stats = false } = {}): ESLint {
  const parserOptions = {
    projectService: true,
    tsconfigRootDir: project,
    // With CI=true the parser would assume that no file is linted twice.
    disallowAutomaticSingleRunInference: true,
  };
  return new ESLint({
    cwd: project,
    overrideConfigFile: true,
    overrideConfig: [{ files: ["**/*.ts"], languageOptions: { parser, parserOptions } }, ...configs],
    // The packages' own directives name rules that are not loaded, and would switch off some that are.
    allowInlineConfig: false,
    stats,
  });
}

export async function lintSources(linter: ESLint): Promise<ESLint.LintResult[]> {
  return rejectUnparsed(await linter.lintFiles("src/**/*.ts"));
}

/** Lints `text` as an editor's unsaved buffer for `filePath`. */
export async function lintBuffer(linter: ESLint, filePath: string, text: string): Promise<ESLint.LintResult[]> {
  return rejectUnparsed(await linter.lintText(text, { filePath }));
}

export function reportsOf(results: readonly ESLint.LintResult[], project: string): Report[] {
  return results.flatMap(({ filePath, messages }) => {
    const file = path.relative(project, filePath).replaceAll(path.sep, "/");
    return messages.map(({ line, ruleId, messageId, message }) => {
      return { file, line, rule: ruleId ?? "eslint", messageId, message };
    });
  });
}

/** No rule runs on a file that failed to parse, which would pass for a clean and fast result. */
function rejectUnparsed(results: ESLint.LintResult[]): ESLint.LintResult[] {
  for (const { filePath, messages } of results) {
    const fatal = messages.find((message) => message.fatal);
    if (fatal) throw new Error(`${filePath}: ${fatal.message}`);
  }
  return results;
}
