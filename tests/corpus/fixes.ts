/** Commits in which someone added, moved or corrected a release, and the code on both sides of each. */
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { type Clones, readCommit, writeFiles } from "./checkout.js";
import { redoIfChanged } from "./install.js";
import { writeJson } from "./json.js";

export interface Fix {
  readonly repository: string;
  readonly commit: string;
  /** With `line`, where the bug is before the commit. */
  readonly file: string;
  readonly line: number;
  /** The folder whose sources can be imported. */
  readonly root: string;
  readonly shape: string;
}

/** The rows of `fixes.tsv` that match. */
export function readFixes(only: RegExp): Fix[] {
  const text = fs.readFileSync(path.join(import.meta.dirname, "fixes.tsv"), "utf8");
  const [, ...rows] = text.trimEnd().split(/\r?\n/);
  return rows
    .filter((row) => only.test(row))
    .map((row) => {
      const [name, commit, file, line, root, , shape] = row.split("\t");
      if (!name || !commit || !file || !Number(line) || !root || !shape) throw new Error(`fixes.tsv: bad row: ${row}`);
      return { repository: `https://github.com/${name}.git`, commit, file, line: Number(line), root, shape };
    });
}

export type Side = "before" | "after";

export interface Change {
  /** The file with the bug, and every other source that the commit changes. */
  readonly files: readonly string[];
  /** Of the file with the bug, without context. */
  readonly diff: string;
}

/** Writes a folder for each side into `folder`, unless that is already done. */
export function writeSides(fix: Fix, folder: string, clones: Clones): Change {
  const { commit, file, root } = fix;
  const parent = `${commit}^`;
  const changeFile = path.join(folder, "change.json");
  redoIfChanged(folder, JSON.stringify([commit, file, root]), () => {
    fs.rmSync(folder, { recursive: true, force: true });
    readCommit(fix, clones, 2, (git) => {
      for (const [side, revision] of Object.entries({ before: parent, after: commit })) {
        fs.mkdirSync(path.join(folder, side), { recursive: true });
        writeFiles(git, revision, (name) => isWanted(name, root), path.join(folder, side));
      }
      const diff = (...args: string[]) => git(["--literal-pathspecs", "diff", "--no-color", parent, commit, ...args]);
      const changed = diff("--name-only", "-z").split("\0").filter(isSource);
      const change: Change = { files: [...new Set([file, ...changed])], diff: diff("-w", "-U0", "--", file) };
      writeJson(changeFile, change);
    });
  });
  return JSON.parse(fs.readFileSync(changeFile, "utf8")) as Change;
}

const notShipped = [
  "node_modules",
  "test",
  "tests",
  "__tests__",
  "__mocks__",
  "e2e",
  "fixture",
  "fixtures",
  "demo",
  "demos",
];

function isSource(file: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(file);
}

/** The root's sources less its tests, and the tsconfigs and manifests in and above it. */
function isWanted(file: string, root: string): boolean {
  const { dir, base } = path.posix.parse(file);
  const folders = dir.split("/");
  const isInRoot = file.startsWith(`${root}/`);
  if (isSource(file)) {
    const isTest = /[.-](spec|stories|test)\.tsx?$/.test(base) || folders.some((name) => notShipped.includes(name));
    return isInRoot && !isTest;
  }
  const isConfig = /^(package|tsconfig.*)\.json$/.test(base) && !folders.includes("node_modules");
  return isConfig && (isInRoot || dir === "" || root.startsWith(`${dir}/`));
}

/** The commits span years of TypeScript, so all get the same options. */
const compilerOptions = {
  strict: true,
  target: "esnext",
  module: "preserve",
  jsx: "preserve",
  types: ["node"],
  experimentalDecorators: true,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  noEmit: true,
};

/** A tsconfig for `files`. Of the one nearest to `file`, it keeps only the aliases for imports. */
export function tsconfigFor(folder: string, file: string, files: readonly string[]): object {
  const isOwn = (config: string) => !path.relative(folder, config).startsWith("..") && fs.existsSync(config);
  const nearest = ts.findConfigFile(path.dirname(path.join(folder, file)), isOwn);
  return { compilerOptions: { ...compilerOptions, paths: nearest ? aliasesIn(nearest) : {} }, files };
}

interface Tsconfig {
  readonly extends?: string | string[];
  readonly compilerOptions?: { readonly baseUrl?: string; readonly paths?: Record<string, string[]> };
}

/** Absolute `paths` that stand for the `baseUrl` and `paths` of a tsconfig, and of those that it extends. */
function aliasesIn(file: string): Record<string, string[]> {
  const config = ts.readConfigFile(file, (name) => ts.sys.readFile(name)).config as Tsconfig;
  const { baseUrl, paths } = config.compilerOptions ?? {};
  const beside = (...names: string[]) => path.resolve(path.dirname(file), ...names);
  const inherited = [config.extends ?? []].flat().flatMap((base) => {
    return Object.entries(aliasesIn(beside(base.endsWith(".json") ? base : `${base}.json`)));
  });
  const own = Object.entries({ ...(baseUrl !== undefined && { "*": ["*"] }), ...paths }).map(([alias, targets]) => {
    return [alias, targets.map((target) => beside(baseUrl ?? ".", target))] as const;
  });
  return Object.fromEntries([...inherited, ...own]);
}
