// Builds dist/cjs (the plugin, the runtime and their typings) and dist/esm (the runtime alone).
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import process from "node:process";
import { build } from "esbuild";
import manifestOfPlugin from "./package.json" with { type: "json" };

const root = import.meta.dirname;
const require = createRequire(import.meta.url);
const { name, version, main, exports } = manifestOfPlugin;

/** @param {string[]} options */
function compile(...options) {
  // Diagnostics go to stderr, since scripts read the tarball's name from the stdout of `npm pack`.
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), ...options], {
    cwd: root,
    stdio: ["ignore", process.stderr, process.stderr],
  });
}

fs.rmSync(path.join(root, "dist"), { recursive: true, force: true });
compile("--project", "tsconfig.build.json");
await build({
  absWorkingDir: root,
  entryPoints: ["rules/index.cts"],
  outfile: main,
  bundle: true,
  packages: "external",
  platform: "node",
  target: "node20",
  // Node finds the named exports of a CommonJS file by reading its text, and cannot see through `export = plugin`.
  footer: { js: "0 && (module.exports = { meta, rules, configs });" },
});

const asCommonJs = ["--module", "commonjs", "--moduleResolution", "bundler"];
compile("--project", "src/runtime");
compile("--project", "src/runtime", ...asCommonJs, "--outDir", path.dirname(exports["./runtime"].require));

// Marks the folder as CommonJS.
const manifest = { name, version, type: "commonjs", sideEffects: false };
fs.writeFileSync(path.join(root, "dist/cjs/package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
