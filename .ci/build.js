// Builds dist/cjs (the plugin and the runtime) and dist/esm (the runtime alone).
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import process from "node:process";
import { manifestOfPlugin, root } from "./repository.js";

const require = createRequire(import.meta.url);
const { name, version, main } = manifestOfPlugin;

fs.rmSync(path.join(root, "dist"), { recursive: true, force: true });
for (const project of ["tsconfig.build.json", "src/runtime/tsconfig.json"]) {
  // Diagnostics go to stderr, since scripts read the tarball's name from the stdout of `npm pack`.
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "--project", project], {
    cwd: root,
    stdio: ["ignore", process.stderr, process.stderr],
  });
}

// Marks the folder as CommonJS, and is the "../package.json" from which the built plugin reads its name and version.
const manifest = { name, version, type: "commonjs", sideEffects: false };
fs.writeFileSync(path.join(root, "dist/cjs/package.json"), `${JSON.stringify(manifest, null, 2)}\n`);

// Node finds the named exports of a CommonJS file by reading its text, and cannot see through `export = plugin`.
fs.appendFileSync(path.join(root, main), "0 && (module.exports = { meta, rules, configs });\n");
