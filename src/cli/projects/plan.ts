/** Decides which files a run checks, and in which project each is checked. */
import fs from "node:fs";
import path from "node:path";
import ignore from "ignore";
import type ts from "typescript";
import { cached } from "../../support/memo.js";
import type { Arguments } from "../arguments.js";
import { CannotRun, Problems } from "../errors.js";
import { isWithin, relative, resolve, upwardsFrom } from "../paths.js";
import { Survey, isComponent, isDeclarations, isJavaScript, isSource } from "./survey.js";
import { type Config, Configs, DEFAULT_OPTIONS, configIn, nearestConfig } from "./tsconfig.js";

/** What one program is made from. */
export interface Project {
  /** The path of the project's tsconfig, or of its folder if it has none. */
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
  /** The source files that the run should check. A warning counts any that it does not. */
  readonly expected: readonly string[];
  readonly problems: Problems;
}

export function planRun(args: Pick<Arguments, "paths" | "project" | "ignore" | "contracts">, cwd: string): Plan {
  const planner = new Planner(cwd, args.ignore);
  const targets = args.paths.map((name) => existing(name, cwd));
  if (args.project.length > 0) planner.addProjects(args.project, targets);
  else for (const target of targets.length > 0 ? targets : [cwd]) planner.addTarget(target);
  const plan = planner.finish();
  const contracts = args.contracts && resolve(cwd, args.contracts);
  return { ...plan, expected: plan.expected.filter((file) => file !== contracts) };
}

class Planner {
  readonly #cwd: string;
  readonly #problems = new Problems();
  readonly #configs: Configs;
  readonly #isIgnored: (path: string) => boolean;
  readonly #survey: Survey;
  readonly #folders: string[] = [];
  /** Files to check even if no project lists them, each with the config whose options it would borrow. */
  readonly #looseFiles = new Map<string, Config | undefined>();
  /** Whether `--project` named the projects, in which case no others are looked for. */
  #isFixed = false;

  constructor(cwd: string, ignored: readonly string[]) {
    const patterns = ignore({ ignorecase: false }).add([...ignored]);
    this.#cwd = cwd;
    this.#configs = new Configs(cwd, this.#problems);
    this.#isIgnored = (file) => {
      const name = isWithin(file, cwd) ? file.slice(cwd.length).replace(/^\//, "") : "";
      return name !== "" && patterns.ignores(name);
    };
    this.#survey = new Survey(cwd, this.#isIgnored, this.#problems);
  }

  addProjects(names: readonly string[], targets: readonly string[]): void {
    const configs = names.map((name) => {
      const given = existing(name, this.#cwd);
      const file = isFolder(given) ? configIn(given) : given;
      if (file === undefined) throw new CannotRun(`${name} has no tsconfig.json.`);
      return this.#configs.load(file);
    });
    this.#isFixed = true;
    for (const target of targets) this.#add(target, configs[0]);
    if (targets.length === 0) for (const { folder } of configs) this.#survey.add(folder);
  }

  addTarget(target: string): void {
    const file = nearestConfig(isFolder(target) ? target : path.dirname(target));
    this.#add(target, file === undefined ? undefined : this.#configs.load(file));
  }

  finish(): Plan {
    const uncovered = this.#isFixed ? new Map<string, undefined>() : this.#loadPackages();
    const owners = new Map<string, Project>();
    const listed = this.#configs.all().map(projectOf);
    // A file that several projects list belongs to the nearest one around it, as it does in an editor.
    const claim = (file: string, { folder }: Project): number => (isWithin(file, folder) ? folder.length : 0);
    for (const project of listed)
      for (const file of project.roots) {
        const owner = owners.get(file);
        if (!owner || claim(file, project) > claim(file, owner)) owners.set(file, project);
      }
    const { sources, others } = this.#survey;
    const unlisted = [...sources].filter((file) => !owners.has(file));
    if (!this.#isFixed) this.#addLooseFiles(unlisted, uncovered);

    const assigns = (file: string, project: Project): boolean =>
      this.#isInScope(file) && (owners.get(file) ?? project) === project;
    const projects = [...listed, ...this.#projectsOfLooseFiles((file) => !owners.has(file))].filter((project) =>
      project.roots.some((file) => assigns(file, project) && !isDeclarations(file)),
    );
    // With `--project` and no path, unlisted files are left out on purpose, except components, which it cannot list.
    const expected = [...sources, ...others].filter((file) =>
      this.#takesAll ? isComponent(file) : !isDeclarations(file),
    );
    return { projects, assigns, expected, problems: this.#problems };
  }

  get #takesAll(): boolean {
    return this.#folders.length + this.#looseFiles.size === 0;
  }

  /** Loads each package's tsconfig. Returns the packages that none covers, each with the nearest config above it. */
  #loadPackages(): Map<string, Config | undefined> {
    const uncovered = new Map<string, Config | undefined>();
    for (const root of [...this.#survey.packages].sort()) {
      const file = nearestConfig(root);
      const config = file === undefined ? undefined : this.#problems.tolerating(() => this.#configs.load(file));
      if (configIn(root) === undefined && !this.#isListedFromAbove(root)) uncovered.set(root, config);
    }
    return uncovered;
  }

  /** Adds to `#looseFiles` each unlisted file that a `tsconfig.*.json` includes, or whose package is `uncovered`. */
  #addLooseFiles(unlisted: readonly string[], uncovered: ReadonlyMap<string, Config | undefined>): void {
    const { packages, otherConfigs } = this.#survey;
    const folders = new Set(unlisted.flatMap((file) => upwardsFrom(path.dirname(file))));
    // A config with no `include` or `files` is only a base for others. Of the rest, that with the fewest files wins.
    const includers = otherConfigs
      .filter((file) => folders.has(path.dirname(file)))
      .flatMap((file) => this.#problems.tolerating(() => this.#configs.read(file)) ?? [])
      .filter(({ raw }) => ["include", "files"].some((key) => key in (raw as object)))
      .sort((left, right) => right.fileNames.length - left.fileNames.length);
    const includerOf = new Map(includers.flatMap((config) => config.fileNames.map((file) => [file, config] as const)));
    for (const file of unlisted) {
      const root = upwardsFrom(path.dirname(file)).find((folder) => packages.has(folder)) ?? "";
      if (includerOf.has(file) || uncovered.has(root))
        this.#looseFiles.set(file, includerOf.get(file) ?? uncovered.get(root));
    }
  }

  /** Projects for the unlisted `#looseFiles`, one per config and package, as each package may have its own typings. */
  #projectsOfLooseFiles(isUnlisted: (file: string) => boolean): Project[] {
    const projects = new Map<string, Project & { readonly roots: string[] }>();
    for (const [file, config] of this.#looseFiles) {
      if (!isUnlisted(file)) continue;
      const isRoot = (folder: string): boolean =>
        folder === config?.folder || fs.existsSync(resolve(folder, "package.json"));
      const folder = upwardsFrom(path.dirname(file)).find(isRoot) ?? this.#cwd;
      cached(projects, [folder, config?.file].join("\0"), () => ({
        origin: folder,
        folder,
        options: { ...DEFAULT_OPTIONS, ...config?.options, allowJs: true },
        roots: config?.fileNames.filter(isDeclarations) ?? [],
        references: config?.projectReferences,
      })).roots.push(file);
    }
    return [...projects.values()];
  }

  #isInScope(file: string): boolean {
    if (this.#isIgnored(file) || !isSource(file)) return false;
    if (this.#survey.sources.has(file) || this.#looseFiles.has(file)) return true;
    if (file.includes("/node_modules/") || this.#survey.aliases.some((link) => isWithin(file, link))) return false;
    // JavaScript that `Survey` skipped is build output, even if a tsconfig with `allowJs` includes it.
    return this.#takesAll || (!isJavaScript(file) && this.#folders.some((folder) => isWithin(file, folder)));
  }

  #isListedFromAbove(folder: string): boolean {
    const isCode = (file: string): boolean => isWithin(file, folder) && !isDeclarations(file);
    return this.#configs.all().some((config) => isWithin(folder, config.folder) && config.fileNames.some(isCode));
  }

  /** Adds a folder or a file to check. For a file that no project lists, `config` gives the compiler options. */
  #add(target: string, config: Config | undefined): void {
    if (isFolder(target)) {
      this.#folders.push(target);
      this.#survey.add(target);
    } else if (isSource(target)) this.#looseFiles.set(target, config);
    else {
      const hint = target.endsWith(".json") ? " To name a tsconfig, use --project." : "";
      throw new CannotRun(`${relative(this.#cwd, target)} is not a TypeScript or JavaScript file.${hint}`);
    }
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
