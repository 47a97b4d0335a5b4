/** The packages that a folder declares as its workspaces, for npm, Yarn, Bun or pnpm. */
import path from "node:path";
import { globSync } from "tinyglobby";
import ts from "typescript";
import { parse } from "yaml";
import { isRecord } from "../../contracts/shape.js";
import { blaming } from "../errors.js";
import { readJson } from "../json.js";
import { relative, resolve } from "../paths.js";

export function workspacesOf(folder: string, cwd: string): string[] {
  const patterns = patternsIn(folder, cwd).map((pattern) => `${pattern.replace(/\/$/, "")}/package.json`);
  if (patterns.length === 0) return [];
  return globSync(patterns, { cwd: folder, ignore: ["**/node_modules/**"], expandDirectories: false })
    .map((manifest) => resolve(folder, path.dirname(manifest)))
    .filter((workspace) => workspace !== folder);
}

function patternsIn(folder: string, cwd: string): string[] {
  const [pnpmFile, manifest] = [resolve(folder, "pnpm-workspace.yaml"), resolve(folder, "package.json")];
  const yaml = ts.sys.readFile(pnpmFile);
  const declarations: unknown[] = [
    yaml === undefined ? [] : blaming(relative(cwd, pnpmFile), () => parse(yaml) as unknown),
    ts.sys.fileExists(manifest) ? readJson(manifest, cwd).workspaces : [],
  ];
  return declarations
    .flatMap((declared) => (isRecord(declared) ? declared.packages : declared))
    .filter((pattern) => typeof pattern === "string");
}
