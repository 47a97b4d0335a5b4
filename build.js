// Builds dist/cjs (the plugin, the runtime and their typings), dist/cli (the command) and dist/esm (the runtime alone).
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import process from "node:process";
import { build } from "esbuild";
import manifestOfPlugin from "./package.json" with { type: "json" };

const root = import.meta.dirname;
const require = createRequire(import.meta.url);
const { name, version, main, bin, exports, dependencies } = manifestOfPlugin;

const alias = { typescript: "./src/typescript/required.ts" };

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
  alias,
  define: { "import.meta.url": "__filename" },
  platform: "node",
  target: "node20",
  // Node finds the named exports of a CommonJS file by reading its text, and cannot see through `export = plugin`.
  footer: { js: "0 && (module.exports = { meta, rules, configs });" },
});

// npm may hoist ts-api-utils to where it finds the project's TypeScript and not the command's, so the command has a copy.
const inlined = "ts-api-utils";
const licence = fs.readFileSync(path.join(path.dirname(require.resolve(inlined)), "../LICENSE.md"), "utf8");
await build({
  absWorkingDir: root,
  entryPoints: ["src/cli/bin.ts"],
  outdir: path.dirname(bin.linearity),
  bundle: true,
  // The entry looks at TypeScript's version before anything imports it.
  splitting: true,
  format: "esm",
  alias,
  external: Object.keys(dependencies).filter((dependency) => dependency !== inlined),
  platform: "node",
  target: "node20",
});
fs.writeFileSync(path.join(root, path.dirname(bin.linearity), `LICENSE.${inlined}.md`), licence);

const asCommonJs = ["--module", "commonjs", "--moduleResolution", "bundler"];
compile("--project", "src/runtime");
compile("--project", "src/runtime", ...asCommonJs, "--outDir", path.dirname(exports["./runtime"].require));

// Marks the folder as CommonJS.
const manifest = { name, version, type: "commonjs", sideEffects: false };
fs.writeFileSync(path.join(root, "dist/cjs/package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
