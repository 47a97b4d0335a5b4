/** Decides which files a run checks, and in which project each is checked. */
import fs from "node:fs";
import path from "node:path";
import ignore from "ignore";
import type ts from "typescript";
import { record } from "../../support/collections.js";
import type { Arguments } from "../arguments.js";
import { CannotRun, blaming } from "../errors.js";
import { isWithin, relative, resolve, upwardsFrom } from "../paths.js";
import { isDeclarations, isJavaScript, isSource, survey } from "./survey.js";
import { type Config, Configs, DEFAULT_OPTIONS, configIn, nearestConfig } from "./tsconfig.js";
import { workspacesOf } from "./workspaces.js";

/** What one program is made from. */
export interface Project {
  /** Its tsconfig, or else its folder. */
  readonly origin: string;
  readonly folder: string;
  readonly options: ts.CompilerOptions;
  readonly roots: readonly string[];
  readonly references?: readonly ts.ProjectReference[] | undefined;
}

export interface Plan {
  readonly projects: readonly Project[];
  /** Whether to check a file that is in the program of `project`. One that no tsconfig lists suits any project. */
  readonly assigns: (file: string, project: Project) => boolean;
  /** The tsconfigs under the paths that nothing leads to, and whose files are therefore not checked. */
  readonly passedOver: readonly string[];
}

export function planRun(args: Pick<Arguments, "paths" | "project" | "ignore">, cwd: string): Plan {
  const planner = new Planner(cwd, args.ignore);
  const targets = args.paths.map((name) => existing(name, cwd));
  if (args.project.length > 0) planner.addProjects(args.project, targets);
  else for (const target of targets.length > 0 ? targets : [cwd]) planner.addTarget(target);
  return planner.finish();
}

class Planner {
  readonly #cwd: string;
  readonly #configs: Configs;
  readonly #isIgnored: (path: string) => boolean;
  readonly #folders: string[] = [];
  /** The files that are named, or that a survey found. */
  readonly #sources = new Set<string>();
  readonly #surveyedConfigs = new Set<string>();
  /** Files to check even if no tsconfig lists them, each with the config whose options it would borrow. */
  readonly #strays = new Map<string, Config | undefined>();
  #takesAll = false;

  constructor(cwd: string, ignored: readonly string[]) {
    const patterns = ignore().add([...ignored]);
    this.#cwd = cwd;
    this.#configs = new Configs(cwd);
    this.#isIgnored = (file) => {
      const name = isWithin(file, cwd) ? file.slice(cwd.length).replace(/^\//, "") : "";
      return name !== "" && patterns.ignores(name);
    };
  }

  addProjects(names: readonly string[], targets: readonly string[]): void {
    const [first] = names.map((name) => {
      const given = existing(name, this.#cwd);
      const file = isFolder(given) ? configIn(given) : given;
      if (file === undefined) throw new CannotRun(`${name} has no tsconfig.json.`);
      return this.#configs.load(file);
    });
    this.#takesAll = targets.length === 0;
    for (const target of targets) {
      if (isFolder(target)) this.#survey(target);
      else this.#addFile(target, first);
    }
  }

  addTarget(target: string): void {
    if (!isFolder(target)) {
      this.#addFile(target, this.#loadNearest(path.dirname(target)));
      return;
    }
    const { sources, configs } = this.#survey(target);
    const homes = new Set(configs.map((config) => path.dirname(config)));
    for (const config of configs) this.#surveyedConfigs.add(config);

    const roots = new Set([target]);
    const uncovered = new Map<string, Config | undefined>();
    for (const root of roots) {
      const workspaces = workspacesOf(root, this.#cwd).filter((workspace) => !this.#isIgnored(`${workspace}/`));
      for (const workspace of workspaces) roots.add(workspace);
      const nearest = this.#loadNearest(root);
      if (nearest?.folder === root) continue;
      if (!this.#isListedFromAbove(root)) uncovered.set(root, nearest);
      // With no tsconfig and no workspaces to say what belongs to it, a folder is made of the projects in it.
      const isOutermostIn = (home: string): boolean =>
        upwardsFrom(path.dirname(home)).find((outer) => outer === root || homes.has(outer)) === root;
      if (workspaces.length === 0) for (const home of homes) if (isOutermostIn(home)) roots.add(home);
    }
    for (const file of sources) {
      const home = upwardsFrom(path.dirname(file)).find((folder) => homes.has(folder) || roots.has(folder));
      if (home !== undefined && uncovered.has(home)) this.#strays.set(file, uncovered.get(home));
    }
  }

  finish(): Plan {
    const owners = new Map<string, Project>();
    const listed = this.#configs.all().map(projectOf);
    // A file that several projects list belongs to the nearest one around it, as it does in an editor.
    const claim = (file: string, { folder }: Project): number => (isWithin(file, folder) ? folder.length : 0);
    for (const project of listed)
      for (const file of project.roots) {
        const owner = owners.get(file);
        if (!owner || claim(file, project) > claim(file, owner)) owners.set(file, project);
      }
    const assigns = (file: string, project: Project): boolean =>
      this.#isInScope(file) && (owners.get(file) ?? project) === project;
    const projects = [...listed, ...this.#projectsOfStrays((file) => !owners.has(file))].filter((project) =>
      project.roots.some((file) => assigns(file, project) && !isDeclarations(file)),
    );
    const covered = new Set([...owners.keys()].flatMap((file) => upwardsFrom(path.dirname(file))));
    for (const { folder } of listed) covered.add(folder);
    const passedOver = [...this.#surveyedConfigs].filter((config) => !covered.has(path.dirname(config)));
    return { projects, assigns, passedOver };
  }

  /** One for each package, since each may have typings of its own. */
  #projectsOfStrays(isUnlisted: (file: string) => boolean): Project[] {
    const byHome = new Map<string, string[]>();
    for (const [file, config] of this.#strays) {
      const isHome = (folder: string): boolean =>
        folder === config?.folder || fs.existsSync(resolve(folder, "package.json"));
      if (isUnlisted(file)) record(byHome, upwardsFrom(path.dirname(file)).find(isHome) ?? this.#cwd, file);
    }
    return [...byHome].map(([folder, files]) => {
      const config = this.#strays.get(files[0] ?? "");
      const options = { ...DEFAULT_OPTIONS, ...config?.options, allowJs: true };
      return {
        origin: folder,
        folder,
        options,
        roots: [...files, ...(config?.fileNames.filter(isDeclarations) ?? [])],
      };
    });
  }

  #isInScope(file: string): boolean {
    if (this.#isIgnored(file) || !isSource(file)) return false;
    if (this.#sources.has(file)) return true;
    if (file.includes("/node_modules/")) return false;
    // JavaScript that the survey passed by is build output, even where a tsconfig's `allowJs` sweeps it up.
    return this.#takesAll || (!isJavaScript(file) && this.#folders.some((folder) => isWithin(file, folder)));
  }

  #isListedFromAbove(folder: string): boolean {
    const isCode = (file: string): boolean => isWithin(file, folder) && !isDeclarations(file);
    return this.#configs.all().some((config) => isWithin(folder, config.folder) && config.fileNames.some(isCode));
  }

  #addFile(file: string, config: Config | undefined): void {
    if (!isSource(file)) {
      const hint = file.endsWith(".json") ? " To name a tsconfig, use --project." : "";
      throw new CannotRun(`${relative(this.#cwd, file)} is not a TypeScript or JavaScript file.${hint}`);
    }
    this.#sources.add(file);
    this.#strays.set(file, config);
  }

  #survey(folder: string): ReturnType<typeof survey> {
    const found = blaming(relative(this.#cwd, folder), () => survey(folder, this.#isIgnored));
    this.#folders.push(folder);
    for (const file of found.sources) this.#sources.add(file);
    return found;
  }

  #loadNearest(folder: string): Config | undefined {
    const file = nearestConfig(folder);
    return file === undefined ? undefined : this.#configs.load(file);
  }
}

function projectOf({ file, folder, options, fileNames, projectReferences }: Config): Project {
  return { origin: file, folder, options, roots: fileNames, references: projectReferences };
}

function existing(name: string, cwd: string): string {
  const file = resolve(cwd, name);
  if (!fs.existsSync(file)) throw new CannotRun(`${name}: no such file or folder.`);
  return resolve(fs.realpathSync(file));
}

function isFolder(file: string): boolean {
  return fs.statSync(file).isDirectory();
}
