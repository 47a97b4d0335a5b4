/** Looks through a folder for the code that people wrote, past what is installed, built or ignored by git. */
import fs from "node:fs";
import ignore, { type Ignore } from "ignore";
import { relative, resolve } from "../paths.js";
import { configIn } from "./tsconfig.js";

export interface Survey {
  readonly sources: string[];
  readonly configs: string[];
}

interface Gitignore {
  readonly folder: string;
  readonly patterns: Ignore;
}

const INSTALLED = /^(\..*|node_modules|bower_components|jspm_packages)$/;
/** Only at the root of a package: `src/build` may well be source. */
const BUILT = /^(dist|build|out|coverage)$/;

export function isSource(file: string): boolean {
  return /\.([cm]?[jt]s|[jt]sx)$/.test(file);
}

export function isJavaScript(file: string): boolean {
  return /\.([cm]?js|jsx)$/.test(file);
}

export function isDeclarations(file: string): boolean {
  return /\.d\.([cm]?ts|[^./]+\.ts)$/.test(file);
}

export function survey(root: string, isLeftOut: (path: string) => boolean): Survey {
  const found: Survey = { sources: [], configs: [] };
  const visit = (folder: string, outer: readonly Gitignore[]): void => {
    const entries = fs.readdirSync(folder, { withFileTypes: true });
    const names = new Set(entries.filter((entry) => entry.isFile()).map(({ name }) => name));
    const gitignores = names.has(".gitignore") ? [readGitignore(folder), ...outer] : outer;
    const isKept = (path: string): boolean => !isLeftOut(path) && !isIgnoredBy(gitignores, path);
    const config = configIn(folder);
    if (config !== undefined) found.configs.push(config);
    const isPackage = folder === root || config !== undefined || names.has("package.json");
    for (const entry of entries) {
      const { name } = entry;
      const path = resolve(folder, name);
      if (entry.isDirectory()) {
        if (!INSTALLED.test(name) && !(isPackage && BUILT.test(name)) && isKept(`${path}/`)) visit(path, gitignores);
      } else if (isSource(name) && !isOutput(name, names) && isKept(path)) found.sources.push(path);
    }
  };
  visit(root, []);
  return found;
}

/** Minified, a tool's own such as `.pnp.cjs`, or compiled in place from the TypeScript file beside it. */
function isOutput(name: string, siblings: ReadonlySet<string>): boolean {
  if (!isJavaScript(name)) return false;
  const sources = [name.replace(/js(x?)$/, "ts$1"), name.replace(/\.js$/, ".tsx")];
  return /^\.|\.min\.\w+$/.test(name) || sources.some((source) => source !== name && siblings.has(source));
}

function readGitignore(folder: string): Gitignore {
  return { folder, patterns: ignore().add(fs.readFileSync(resolve(folder, ".gitignore"), "utf8")) };
}

/** The nearest file with an opinion decides. A folder's path ends in a slash. */
function isIgnoredBy(gitignores: readonly Gitignore[], path: string): boolean {
  for (const { folder, patterns } of gitignores) {
    const { ignored, unignored } = patterns.test(relative(folder, path) + (path.endsWith("/") ? "/" : ""));
    if (ignored || unignored) return ignored;
  }
  return false;
}
