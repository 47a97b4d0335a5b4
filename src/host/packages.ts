/** Which package a declaration belongs to. */
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import type { Manifest } from "../contracts/in-force.js";
import { cached, memoize } from "../support/memo.js";

const NODE_MODULES = "/node_modules/";

/** The command's own compiler, with its library, is outside `node_modules` in a clone. */
export function isInstalled({ fileName }: ts.SourceFile): boolean {
  return fileName.includes(NODE_MODULES) || fileName.includes("/typescript/lib/lib.");
}

/** `@types/a__b` describes `@a/b`, and `node:fs` is `fs`. */
export function canonicalPackage(name: string): string {
  const typed = /^@types\/(.+)$/.exec(name)?.[1];
  if (typed === undefined) return name.replace(/^node:/, "");
  return typed.includes("__") ? `@${typed.replace("__", "/")}` : typed;
}

/** The module named by the `declare module "…"` around a declaration. */
export const ambientModuleOf = memoize((declaration: ts.Node): string | undefined => {
  const module = ts.findAncestor(
    declaration,
    (node): node is ts.ModuleDeclaration =>
      ts.isModuleDeclaration(node) && (ts.isStringLiteral(node.name) || node.name.text === "global"),
  );
  return module && ts.isStringLiteral(module.name) ? canonicalPackage(module.name.text) : undefined;
});

/**
 * The package around a file: the name in the nearest `package.json` that has one. The path would not do, since a
 * workspace's symlink resolves to a folder outside `node_modules` and an npm alias renames the folder.
 */
export function packageOf(file: ts.SourceFile): string | undefined {
  return cached(packagesByFile, file, ({ fileName }) => {
    const name = manifestAt(path.dirname(fileName))?.name ?? installedName(fileName);
    return name === undefined ? undefined : canonicalPackage(name);
  });
}

/** The manifests of the packages that have a file in the program, the project's own included. */
export function manifestsIn(program: ts.Program): Manifest[] {
  return [...new Set(program.getSourceFiles().flatMap((file) => manifestAt(path.dirname(file.fileName)) ?? []))];
}

/** Every name that `packageOf` or `ambientModuleOf` can give a declaration of the program. */
export function packagesIn(program: ts.Program): ReadonlySet<string | undefined> {
  const modulesIn = (file: ts.SourceFile): ts.ModuleDeclaration[] => file.statements.filter(ts.isModuleDeclaration);
  return new Set(
    program.getSourceFiles().flatMap((file) => [packageOf(file), ...modulesIn(file).map(ambientModuleOf)]),
  );
}

let packagesByFile = new WeakMap<ts.SourceFile, string | undefined>();
const manifestsByFolder = new Map<string, Manifest | undefined>();
/** The inode, size and time of each `package.json` when it was read. */
const stamps = new Map<string, string | undefined>();

/** Forgets all manifests if one has changed on disk, and tells whether it has. An editor may run for days. */
export function forgetChangedManifests(): boolean {
  if ([...stamps].every(([file, stamp]) => stampOf(file) === stamp)) return false;
  packagesByFile = new WeakMap();
  manifestsByFolder.clear();
  stamps.clear();
  return true;
}

function stampOf(file: string): string | undefined {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  return stats && [stats.ino, stats.size, stats.mtimeMs].join();
}

function manifestAt(folder: string): Manifest | undefined {
  return cached(manifestsByFolder, folder, () => {
    const parent = path.dirname(folder);
    if (path.basename(folder) === "node_modules") return undefined;
    // A package may keep a differently named manifest in a subfolder; its root has the real name.
    const isInsidePackage = installedName(`${parent}/`) !== undefined;
    const manifest = isInsidePackage ? undefined : readManifest(path.join(folder, "package.json"));
    return manifest ?? (parent === folder ? undefined : manifestAt(parent));
  });
}

function installedName(fileName: string): string | undefined {
  const start = fileName.lastIndexOf(NODE_MODULES);
  if (start < 0) return undefined;
  return /^((?:@[^/]+\/)?[^@/][^/]*)\//.exec(fileName.slice(start + NODE_MODULES.length))?.[1];
}

function readManifest(file: string): Manifest | undefined {
  if (!fs.existsSync(file)) return undefined;
  stamps.set(file, stampOf(file));
  const { name, linearity } = (parseManifest(file) ?? {}) as { name?: unknown; linearity?: unknown };
  return typeof name === "string" ? { name, linearity } : undefined;
}

function parseManifest(manifest: string): unknown {
  const text = fs.readFileSync(manifest, "utf8");
  try {
    return JSON.parse(text);
  } catch {
    // TypeScript's reader is far slower, and forgives what it forgave when it resolved the package, such as a comment.
    return ts.parseConfigFileTextToJson(manifest, text).config;
  }
}
