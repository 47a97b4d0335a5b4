import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { checkOut, type Clones } from "./checkout.js";
import { writeJson } from "./json.js";
import { corpusRoot, fixesRoot, projectFolder, repositoryFolder, repositoryRoot, slug } from "./locations.js";
import { type Application, isTest, type Package, projects } from "./projects.js";
import { repositories, type Repository } from "./repositories.js";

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

/** Only typings are read, so neither native binaries nor the packages' Node versions matter. */
const npmOptions = "--ignore-scripts --legacy-peer-deps --omit=optional --no-audit --no-fund --loglevel=error";

/** Lays out each of the named projects and repositories as a folder that can be checked, unless that is already done. */
export function installProjects(names: readonly string[], clones: Clones): void {
  for (const repository of repositories.filter(({ name }) => names.includes(name))) {
    installRepository(repository, clones);
  }
  const chosen = projects.filter(({ name }) => names.includes(name));
  if (chosen.length === 0) return;

  // Applications need these too, for Node's typings.
  redoIfChanged(path.join(corpusRoot, "dependencies"), lockfileIn(dependenciesFolder), () => {
    installModules(dependenciesFolder, corpusRoot);
  });
  for (const name of sharedWithRepository) {
    link(path.join(repositoryRoot, "node_modules", name), path.join(installedModules, name));
  }
  for (const project of chosen) {
    const folder = projectFolder(project.name);
    const manifest = project.kind === "package" ? dependenciesFolder : typingsOf(project);
    const tsconfig = {
      compilerOptions: { ...defaultCompilerOptions, ...project.compilerOptions },
      include: project.kind === "package" ? ["src"] : project.linted,
    };
    redoIfChanged(
      path.join(corpusRoot, slug(project.name)),
      JSON.stringify([lockfileIn(manifest), project, tsconfig]),
      () => {
        fs.rmSync(folder, { recursive: true, force: true });
        fs.mkdirSync(folder, { recursive: true });
        if (project.kind === "package") {
          copyPackage(project, folder);
        } else {
          checkOut(project, (file) => isSourceOf(project, file), folder, clones);
          installModules(manifest, folder);
        }
        writeJson(path.join(folder, "tsconfig.json"), tsconfig);
      },
    );
  }
}

/** The typings that every replayed fix is given. */
export function installFixTypings(): void {
  const manifest = path.join(import.meta.dirname, "typings", "fixes");
  redoIfChanged(path.join(fixesRoot, "typings"), lockfileIn(manifest), () => {
    installModules(manifest, fixesRoot);
  });
}

function installRepository(repository: Repository, clones: Clones): void {
  const { name, commit, folder, typings, links = {} } = repository;
  const root = repositoryFolder(name);
  redoIfChanged(root, JSON.stringify([commit, folder, typings, links]), () => {
    fs.rmSync(root, { recursive: true, force: true });
    fs.mkdirSync(root, { recursive: true });
    checkOut(repository, isReadByCommand, root, clones);

    // Beside the repository, so that npm reads none of its manifests.
    const scratch = fs.mkdtempSync(`${root}-typings-`);
    const modules = path.join(root, folder, "node_modules");
    try {
      fs.mkdirSync(path.join(scratch, "node_modules"));
      writeJson(path.join(scratch, "package.json"), { private: true, dependencies: typings });
      execSync(`npm install ${npmOptions}`, { cwd: scratch, stdio: "inherit" });
      fs.renameSync(path.join(scratch, "node_modules"), modules);
    } finally {
      fs.rmSync(scratch, { recursive: true });
    }
    for (const [workspace, target] of Object.entries(links)) {
      link(path.join(root, target), path.join(modules, workspace));
    }
  });
}

/** Sources, and the files that say which of them belong to what. */
function isReadByCommand(file: string): boolean {
  const parts = file.split("/");
  const isRead = /\.([cm]?[jt]s|[jt]sx|vue|svelte|astro|json|ya?ml)$/.test(file) || parts.at(-1) === ".gitignore";
  return isRead && !parts.includes("node_modules");
}

function isSourceOf({ linted, imported = [] }: Application, file: string): boolean {
  return (
    [...linted, ...imported].some((folder) => file.startsWith(`${folder}/`)) && /\.tsx?$/.test(file) && !isTest(file)
  );
}

function typingsOf({ name }: Application): string {
  return path.join(import.meta.dirname, "typings", name);
}

function lockfileIn(folder: string): string {
  return fs.readFileSync(path.join(folder, "package-lock.json"), "utf8");
}

/** `step` is a path, beside which the input's digest is kept. */
export function redoIfChanged(step: string, input: string, run: () => void): void {
  const stamp = `${step}.sha256`;
  const digest = createHash("sha256").update(input).digest("hex");
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === digest) return;
  console.error(`Setting up ${path.basename(step)} in ${path.dirname(step)}`);
  fs.rmSync(stamp, { force: true });
  run();
  fs.writeFileSync(stamp, digest);
}

function installModules(manifestFolder: string, folder: string): void {
  fs.cpSync(manifestFolder, folder, { recursive: true });
  execSync(`npm ci ${npmOptions}`, { cwd: folder, stdio: "inherit" });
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
  fs.mkdirSync(path.dirname(location), { recursive: true });
  fs.symlinkSync(target, location, "junction");
}
