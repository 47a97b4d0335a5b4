/** Builds and packs both packages in a copy of the repository, so that its own `dist` is left alone. */
import { execFileSync, execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

export const repository = path.join(import.meta.dirname, "../../..");

const BUILD_INPUTS = [
  ...["package.json", "tsconfig.json", "tsconfig.build.json", "build.js", "pack-runtime.js"],
  ...["README.md", "CHANGELOG.md", "LICENSE", "docs", "rules", "src"],
];

/** The path of each package's tarball. */
export type Tarballs = Record<"eslint-plugin-linearity" | "linearity", string>;

export function pack(folder: string): Tarballs {
  for (const name of BUILD_INPUTS) fs.cpSync(path.join(repository, name), path.join(folder, name), { recursive: true });
  fs.symlinkSync(path.join(repository, "node_modules"), path.join(folder, "node_modules"), "junction");
  const options = { cwd: folder, encoding: "utf8" } as const;
  const plugin = execSync("npm pack --silent", options).trim();
  const runtime = execFileSync(process.execPath, ["pack-runtime.js"], options).trim();
  return { "eslint-plugin-linearity": path.join(folder, plugin), linearity: path.join(folder, runtime) };
}

export function unpack(tarball: string, target: string): void {
  fs.mkdirSync(target, { recursive: true });
  execFileSync("tar", ["-xzf", tarball, "-C", target, "--strip-components=1"]);
}
