// Bundles the plugin into one file. Most of its code runs too seldom to be optimised, so what counts is the cost of
// loading it, and of reaching from one module into another.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "esbuild";
import { root } from "./repository.js";

/** The libraries whose exports are getters, by the name that the sources import each under. */
const LIBRARIES = { ts: "typescript", tsutils: "ts-api-utils" };

const NAMES = Object.keys(LIBRARIES).join("|");
const IMPORT = new RegExp(`^import (\\* as )?(${NAMES}) from .*`, "gm");
const MEMBER = new RegExp(`\\b(${NAMES})\\.(\\w+)(\\.[A-Z]\\w*)?`, "g");
const CONSTANTS = "library-constants";

/** @param {string} outfile */
export async function bundlePlugin(outfile) {
  await build({
    absWorkingDir: root,
    entryPoints: ["rules/index.cts"],
    outfile,
    bundle: true,
    packages: "external",
    platform: "node",
    target: "node20",
    // Node finds the named exports of a CommonJS file by reading its text, and cannot see through `export = plugin`.
    footer: { js: "0 && (module.exports = { meta, rules, configs });" },
    inject: [CONSTANTS],
    plugins: [{ name: CONSTANTS, setup: readLibrariesOnce }],
  });
}

/**
 * Turns each `ts.isBlock` or `ts.SyntaxKind.Block` into a constant, read from the user's TypeScript as the plugin loads.
 * With its import gone, `ts` is a global, whose members esbuild replaces with the injected exports of the same names.
 * @param {import("esbuild").PluginBuild} bundler
 */
function readLibrariesOnce(bundler) {
  bundler.onResolve({ filter: new RegExp(`^${CONSTANTS}$`) }, () => ({ path: CONSTANTS, namespace: CONSTANTS }));
  bundler.onLoad({ filter: /./, namespace: CONSTANTS }, () => ({ contents: constantsModule(), resolveDir: root }));
  bundler.onLoad({ filter: /\.ts$/ }, (file) => ({
    contents: fs.readFileSync(file.path, "utf8").replace(IMPORT, ""),
    loader: "ts",
  }));
}

function constantsModule() {
  const libraries = Object.entries(LIBRARIES).map(([name, library]) => `export const ${name} = require("${library}");`);
  const constants = [...membersInUse()].map((member) => {
    const constant = member.replaceAll(".", "_");
    return `const ${constant} = ${member}; export { ${constant} as "${member}" };`;
  });
  return [...libraries, ...constants].join("\n");
}

/** Only values: a name such as `ts.Node` is not there at run time. */
function membersInUse() {
  /** @type {(library: string) => object} */
  const load = createRequire(import.meta.url);
  const exported = new Map(Object.entries(LIBRARIES).map(([name, library]) => [name, load(library)]));
  const members = ["rules", "src"]
    .flatMap((folder) => fs.readdirSync(path.join(root, folder), { recursive: true, withFileTypes: true }))
    .filter(({ name }) => name.endsWith(".ts"))
    .flatMap(({ parentPath, name }) => [...fs.readFileSync(path.join(parentPath, name), "utf8").matchAll(MEMBER)])
    .filter(([, name = "", member = ""]) => member in (exported.get(name) ?? {}));
  return new Set(members.map(([member]) => member).sort());
}
