// Builds dist/cjs (the plugin, the runtime and their typings), dist/cli (the command, with its own
// compiler) and dist/esm (the runtime alone).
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

/** @type {import("esbuild").BuildOptions} */
const bundling = {
  absWorkingDir: root,
  bundle: true,
  alias: { typescript: "./src/host/required.ts" },
  external: Object.keys(dependencies),
  platform: "node",
  target: "node20",
};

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
  ...bundling,
  entryPoints: ["rules/index.cts"],
  outfile: main,
  define: { "import.meta.url": "__filename" },
  // Node finds the named exports of a CommonJS file by reading its text, and cannot see through `export = plugin`.
  footer: { js: "0 && (module.exports = { meta, rules, configs });" },
});
await build({
  ...bundling,
  entryPoints: ["rules/check.ts"],
  outfile: path.join(path.dirname(main), "check.cjs"),
  format: "iife",
  globalName: "check",
  banner: { js: "module.exports = (compiler) => {" },
  footer: { js: "return check;\n};" },
});

const cli = path.dirname(bin.linearity);
await build({ ...bundling, entryPoints: ["src/cli/bin.ts"], outdir: cli, format: "esm" });
await build({
  ...bundling,
  entryPoints: ["src/cli/child.ts"],
  outdir: cli,
  format: "esm",
  // An `import` of it would have Node scan its 9 MB twice.
  banner: {
    js: 'const compiler = (await import("node:module")).createRequire(import.meta.url)("./typescript/lib/typescript.js");',
  },
});

// pnpm and Yarn would swap a dependency on TypeScript for the project's. One under an alias would take over its `tsc`.
const compilerRoot = path.dirname(require.resolve("typescript/package.json"));
for (const file of fs.readdirSync(compilerRoot, { recursive: true, encoding: "utf8" }))
  if (/^(LICENSE|ThirdPartyNotice)|^lib.(typescript\.js|lib\..*d\.ts)$/.test(file))
    fs.cpSync(path.join(compilerRoot, file), path.join(root, cli, "typescript", file));
fs.writeFileSync(path.join(root, cli, "typescript/package.json"), '{ "name": "typescript", "type": "commonjs" }\n');

// It imports the compiler too, so the bundles have a copy of it.
const utilities = path.dirname(require.resolve("ts-api-utils"));
fs.cpSync(path.join(utilities, "../LICENSE.md"), path.join(root, "dist/LICENSE.ts-api-utils.md"));

const asCommonJs = ["--module", "commonjs", "--moduleResolution", "bundler"];
compile("--project", "src/runtime");
compile("--project", "src/runtime", ...asCommonJs, "--outDir", path.dirname(exports["./runtime"].require));

// Marks the folder as CommonJS.
const manifest = { name, version, type: "commonjs", sideEffects: false };
fs.writeFileSync(path.join(root, "dist/cjs/package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
