import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { checkOut, type Clones } from "./checkout.js";
import { writeJson } from "./json.js";
import { corpusRoot, projectFolder, repositoryRoot, slug } from "./locations.js";
import { type Application, type Package, projects } from "./projects.js";

const dependenciesFolder = path.join(import.meta.dirname, "dependencies");
const installedModules = path.join(corpusRoot, "node_modules");

/** The rules that the benchmark compares must run on the very toolchain that ours do. */
const sharedWithRepository = ["eslint", "typescript", "@typescript-eslint"];

const defaultCompilerOptions = {
  strict: true,
  target: "esnext",
  lib: ["esnext"],
  module: "preserve",
  moduleResolution: "bundler",
  types: ["node"],
  skipLibCheck: true,
  noEmit: true,
};

/** Lays out each of the named projects as a folder with a tsconfig, unless that is already done. */
export function installProjects(names: readonly string[], clones: Clones): void {
  // Applications need these too, for Node's typings.
  redoIfChanged("dependencies", lockfileIn(dependenciesFolder), () => {
    installModules(dependenciesFolder, corpusRoot);
  });
  for (const name of sharedWithRepository) {
    link(path.join(repositoryRoot, "node_modules", name), path.join(installedModules, name));
  }
  for (const project of projects.filter(({ name }) => names.includes(name))) {
    const folder = projectFolder(project.name);
    const manifest = project.kind === "package" ? dependenciesFolder : typingsOf(project);
    const tsconfig = {
      compilerOptions: { ...defaultCompilerOptions, ...project.compilerOptions },
      include: project.kind === "package" ? ["src"] : project.linted,
    };
    redoIfChanged(slug(project.name), JSON.stringify([lockfileIn(manifest), project, tsconfig]), () => {
      fs.rmSync(folder, { recursive: true, force: true });
      fs.mkdirSync(folder, { recursive: true });
      if (project.kind === "package") {
        copyPackage(project, folder);
      } else {
        checkOut(project, folder, clones.get(project.name));
        installModules(manifest, folder);
      }
      writeJson(path.join(folder, "tsconfig.json"), tsconfig);
    });
  }
}

function typingsOf({ name }: Application): string {
  return path.join(import.meta.dirname, "typings", name);
}

function lockfileIn(folder: string): string {
  return fs.readFileSync(path.join(folder, "package-lock.json"), "utf8");
}

function redoIfChanged(step: string, input: string, run: () => void): void {
  const stamp = path.join(corpusRoot, `${step}.sha256`);
  const digest = createHash("sha256").update(input).digest("hex");
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === digest) return;
  console.error(`Setting up ${step} in ${corpusRoot}`);
  fs.rmSync(stamp, { force: true });
  run();
  fs.writeFileSync(stamp, digest);
}

function installModules(manifestFolder: string, folder: string): void {
  fs.cpSync(manifestFolder, folder, { recursive: true });
  // Only typings are read, so neither native binaries nor the packages' Node versions matter.
  execSync("npm ci --ignore-scripts --legacy-peer-deps --omit=optional --loglevel=error", {
    cwd: folder,
    stdio: "inherit",
  });
}

function copyPackage({ name }: Package, folder: string): void {
  const installed = path.join(installedModules, name);
  fs.cpSync(path.join(installed, "src"), path.join(folder, "src"), {
    recursive: true,
    // The project service would prefer a nested tsconfig to ours.
    filter: (source) => path.basename(source) !== "tsconfig.json",
  });

  // Under the package's own name, contracts for that package would match the project's code.
  const { version } = JSON.parse(fs.readFileSync(path.join(installed, "package.json"), "utf8")) as { version: string };
  writeJson(path.join(folder, "package.json"), { name: "corpus-project", version, private: true });

  const unhoistedDependencies = path.join(installed, "node_modules");
  if (fs.existsSync(unhoistedDependencies)) link(unhoistedDependencies, path.join(folder, "node_modules"));
}

function link(target: string, location: string): void {
  if (fs.existsSync(location) && fs.realpathSync(location) === fs.realpathSync(target)) return;
  fs.rmSync(location, { recursive: true, force: true });
  fs.symlinkSync(target, location, "junction");
}
