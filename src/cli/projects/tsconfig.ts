/** Finds and reads tsconfigs, and stands in where there is none. */
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { CannotRun } from "../errors.js";
import { describeDiagnostic } from "../json.js";
import { relative, resolve, upwardsFrom } from "../paths.js";

export interface Config extends ts.ParsedCommandLine {
  readonly file: string;
  readonly folder: string;
}

/** An empty `files` and an `include` that finds nothing. The run fails only if no project has a file. */
const NO_INPUTS = new Set([18002, 18003]);

/** They accept code for Node, for a bundler and for the browser alike. */
export const DEFAULT_OPTIONS: ts.CompilerOptions = {
  strict: true,
  allowJs: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  jsx: ts.JsxEmit.Preserve,
};

export function configIn(folder: string): string | undefined {
  return ["tsconfig.json", "jsconfig.json"]
    .map((name) => resolve(folder, name))
    .find((file) => ts.sys.fileExists(file));
}

/** One above the root of a repository is no part of it. */
export function nearestConfig(folder: string): string | undefined {
  const home = upwardsFrom(folder).find((outer) => configIn(outer) ?? fs.existsSync(resolve(outer, ".git")));
  return home === undefined ? undefined : configIn(home);
}

/** The tsconfigs of a run. Each is read once, with all that it references. */
export class Configs {
  readonly #cwd: string;
  readonly #byFile = new Map<string, Config>();
  readonly #extended = new Map<string, ts.ExtendedConfigCacheEntry>();

  constructor(cwd: string) {
    this.#cwd = cwd;
  }

  all(): Config[] {
    return [...this.#byFile.values()];
  }

  load(file: string): Config {
    const known = this.#byFile.get(file);
    if (known) return known;
    const config = this.#read(file);
    this.#byFile.set(file, config);
    for (const referenced of (config.projectReferences ?? []).map((own) => ts.resolveProjectReferencePath(own))) {
      if (!ts.sys.fileExists(referenced))
        throw new CannotRun(`${this.#name(file)} references ${this.#name(referenced)}, which does not exist.`);
      this.load(referenced);
    }
    return config;
  }

  #read(file: string): Config {
    const fail = (diagnostic: ts.Diagnostic): never => {
      throw new CannotRun(describeDiagnostic(diagnostic, file, this.#cwd));
    };
    const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: fail };
    const parsed = ts.getParsedCommandLineOfConfigFile(file, undefined, host, this.#extended);
    if (!parsed) throw new CannotRun(`${this.#name(file)} could not be read.`);
    const error = ts.getConfigFileParsingDiagnostics(parsed).find(({ code }) => !NO_INPUTS.has(code));
    return error ? fail(error) : { ...parsed, file, folder: path.dirname(file) };
  }

  #name(file: string): string {
    return relative(this.#cwd, file);
  }
}
