/** Finds and reads tsconfigs, and has the options for code that has none. */
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { CannotRun, type Problems } from "../errors.js";
import { describeDiagnostic } from "../json.js";
import { relative, resolve, upwardsFrom } from "../paths.js";

export interface Config extends ts.ParsedCommandLine {
  readonly file: string;
  readonly folder: string;
}

/**
 * The codes of tsconfig errors to ignore: an empty `files` or an `include` that finds nothing, since another project
 * may have files, and an unknown key of `watchOptions`, which TypeScript 7 does not read.
 */
const HARMLESS = new Set([18002, 18003, 5078, 5079]);

/** Options that TypeScript 7.1 accepts and the command's compiler does not know. They have no bearing on types. */
const NEWER_OPTION =
  /^"(checkers|singleThreaded|quiet|pprofDir|deduplicatePackages|disableDynamicImportExtensionRewriting)"$/;
/** Values of `target` or `lib` that the command's compiler does not know. `esnext` is used in their place. */
const NEWER_VERSION = /^"(es2026(\.\w+)?|esnext\.modulesource|es2022\.sharedmemory)"$/i;

/** The options for code with no tsconfig. They accept code for Node, for a bundler and for the browser alike. */
export const DEFAULT_OPTIONS: ts.CompilerOptions = {
  strict: true,
  allowJs: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  jsx: ts.JsxEmit.Preserve,
};

export const CONFIG_NAMES = ["tsconfig.json", "jsconfig.json"];

export function configIn(folder: string): string | undefined {
  return CONFIG_NAMES.map((name) => resolve(folder, name)).find((file) => ts.sys.fileExists(file));
}

/** The config in `folder` or above it. The search stops at the root of a repository. */
export function nearestConfig(folder: string): string | undefined {
  const root = upwardsFrom(folder).find((outer) => configIn(outer) ?? fs.existsSync(resolve(outer, ".git")));
  return root === undefined ? undefined : configIn(root);
}

/** The tsconfigs of a run. Each is read once, with all that it references. */
export class Configs {
  readonly #byFile = new Map<string, Config>();
  readonly #extended = new Map<string, ts.ExtendedConfigCacheEntry>();

  constructor(
    private readonly cwd: string,
    private readonly problems: Problems,
  ) {}

  all(): Config[] {
    return [...this.#byFile.values()];
  }

  load(file: string): Config {
    const known = this.#byFile.get(file);
    if (known) return known;
    const config = this.read(file);
    this.#byFile.set(file, config);
    for (const referenced of (config.projectReferences ?? []).map((own) => ts.resolveProjectReferencePath(own))) {
      if (ts.sys.fileExists(referenced)) this.problems.tolerating(() => this.load(referenced));
      else
        this.problems.messages.add(`${this.#name(file)} references ${this.#name(referenced)}, which does not exist.`);
    }
    return config;
  }

  /** Reads a config, which does not become one of the run's projects. */
  read(file: string): Config {
    const fail = (diagnostic: ts.Diagnostic): never => {
      throw new CannotRun(describeDiagnostic(diagnostic, file, this.cwd));
    };
    const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: fail };
    const parsed = ts.getParsedCommandLineOfConfigFile(file, undefined, host, this.#extended);
    if (!parsed) throw new CannotRun(`${this.#name(file)} could not be read.`);
    const complaints = ts.getConfigFileParsingDiagnostics(parsed).filter(({ code }) => !HARMLESS.has(code));
    const error = complaints.find((own) => !NEWER_OPTION.test(textAt(own)) && !NEWER_VERSION.test(textAt(own)));
    if (error) return fail(error);
    const { options } = parsed;
    if (complaints.some((own) => NEWER_VERSION.test(textAt(own)))) {
      options.target ??= ts.ScriptTarget.ESNext;
      options.lib &&= [...options.lib.filter(Boolean), "lib.esnext.d.ts"];
    }
    return { ...parsed, file, folder: path.dirname(file) };
  }

  #name(file: string): string {
    return relative(this.cwd, file);
  }
}

function textAt({ file, start = 0, length = 0 }: ts.Diagnostic): string {
  return file?.text.slice(start, start + length) ?? "";
}
