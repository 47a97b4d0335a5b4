import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { corpusRoot, projectFolder, repositoryRoot } from "./locations.js";
import { type CorpusPackage, corpusPackages } from "./packages.js";

const manifestFolder = path.join(import.meta.dirname, "dependencies");
const installedModules = path.join(corpusRoot, "node_modules");

/** The rules that the benchmark compares must run on the very toolchain that ours do. */
const sharedWithRepository = ["eslint", "typescript", "@typescript-eslint"];

const defaultCompilerOptions = {
  strict: true,
  target: "esnext",
  lib: ["esnext"],
  module: "preserve",
  types: ["node"],
  skipLibCheck: true,
  noEmit: true,
};

/** Installs the corpus and lays out a project for each package, unless that is already done. */
export function installCorpus(): void {
  const lockfile = fs.readFileSync(path.join(manifestFolder, "package-lock.json"), "utf8");
  redoIfChanged("dependencies", lockfile, installDependencies);
  redoIfChanged("projects", JSON.stringify([lockfile, defaultCompilerOptions, corpusPackages]), () => {
    corpusPackages.forEach(createProject);
  });
  for (const name of sharedWithRepository) {
    link(path.join(repositoryRoot, "node_modules", name), path.join(installedModules, name));
  }
}

function redoIfChanged(step: string, input: string, run: () => void): void {
  const stamp = path.join(corpusRoot, `${step}.sha256`);
  const digest = createHash("sha256").update(input).digest("hex");
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === digest) return;
  fs.rmSync(stamp, { force: true });
  run();
  fs.writeFileSync(stamp, digest);
}

function installDependencies(): void {
  console.log(`Installing the corpus in ${corpusRoot}`);
  fs.rmSync(installedModules, { recursive: true, force: true });
  fs.cpSync(manifestFolder, corpusRoot, { recursive: true });
  // Only typings are read, so neither native binaries nor the packages' Node versions matter.
  execSync("npm ci --ignore-scripts --legacy-peer-deps --omit=optional --loglevel=error", {
    cwd: corpusRoot,
    stdio: "inherit",
  });
}

function createProject({ name, compilerOptions }: CorpusPackage): void {
  const installed = path.join(installedModules, name);
  const project = projectFolder(name);
  fs.rmSync(project, { recursive: true, force: true });
  fs.cpSync(path.join(installed, "src"), path.join(project, "src"), {
    recursive: true,
    // The project service would prefer a nested tsconfig to ours.
    filter: (source) => path.basename(source) !== "tsconfig.json",
  });

  // Under the package's own name, contracts for that package would match the project's code.
  const { version } = JSON.parse(fs.readFileSync(path.join(installed, "package.json"), "utf8")) as { version: string };
  writeJson(path.join(project, "package.json"), { name: "corpus-project", version, private: true });
  writeJson(path.join(project, "tsconfig.json"), {
    compilerOptions: { ...defaultCompilerOptions, ...compilerOptions },
    include: ["src"],
  });

  const unhoistedDependencies = path.join(installed, "node_modules");
  if (fs.existsSync(unhoistedDependencies)) link(unhoistedDependencies, path.join(project, "node_modules"));
}

function link(target: string, location: string): void {
  if (fs.existsSync(location) && fs.realpathSync(location) === fs.realpathSync(target)) return;
  fs.rmSync(location, { recursive: true, force: true });
  fs.symlinkSync(target, location, "junction");
}

function writeJson(file: string, value: unknown): void {
  fs.writeFileSync(file, `${JSON.stringify(value, null, 2)}\n`);
}
