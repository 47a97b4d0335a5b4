// Packs the built runtime alone, as the package `linearity`. Takes the folder for the tarball, and prints its name.
import { execSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import process from "node:process";
import plugin from "./package.json" with { type: "json" };

const root = import.meta.dirname;
const destination = path.resolve(process.argv[2] ?? ".");
const entry = plugin.exports["./runtime"];

const manifest = {
  name: "linearity",
  version: plugin.version,
  description: `Values that are consumed exactly once: the runtime of ${plugin.name}, with no dependencies.`,
  keywords: ["linear-types", "ownership", "typescript"],
  license: plugin.license,
  type: "module",
  sideEffects: false,
  engines: plugin.engines,
  main: entry.require,
  types: entry.require.replace(/\.js$/, ".d.ts"),
  exports: { ".": entry, "./package.json": "./package.json" },
};
const commonJsManifest = { name: manifest.name, version: manifest.version, type: "commonjs", sideEffects: false };

const stage = fs.mkdtempSync(path.join(os.tmpdir(), "linearity-"));
try {
  for (const name of [path.dirname(entry.require), path.dirname(entry.default), "LICENSE"]) {
    fs.cpSync(path.join(root, name), path.join(stage, name), { recursive: true });
  }
  fs.copyFileSync(path.join(root, "src/runtime/README.md"), path.join(stage, "README.md"));
  fs.writeFileSync(path.join(stage, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  fs.writeFileSync(path.join(stage, "dist/cjs/package.json"), `${JSON.stringify(commonJsManifest, null, 2)}\n`);

  const tarball = execSync("npm pack --silent", { cwd: stage, encoding: "utf8" }).trim();
  fs.mkdirSync(destination, { recursive: true });
  fs.copyFileSync(path.join(stage, tarball), path.join(destination, tarball));
  process.stdout.write(`${tarball}\n`);
} finally {
  fs.rmSync(stage, { recursive: true, force: true });
}
