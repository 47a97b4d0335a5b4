/** Walks folders to find hand-written source files, skipping what is installed, built or ignored by git. */
import fs from "node:fs";
import type { Data } from "../../contracts/shape.js";
import { type Problems, blaming } from "../errors.js";
import { readJson } from "../json.js";
import { isWithin, relative, resolve } from "../paths.js";
import { Gitignore } from "./gitignore.js";
import { CONFIG_NAMES, configIn } from "./tsconfig.js";
import { workspacesOf } from "./workspaces.js";

const INSTALLED = /^(\.git|node_modules|bower_components|jspm_packages)$/;
/** The names of build output folders. They count only at the root of a package: `src/build` may well be source. */
const BUILT = /^(dist|build|out|coverage)$/;
const OTHER_CONFIG = /^tsconfig[.-].+\.json$/;

export function isSource(file: string): boolean {
  return /\.([cm]?[jt]s|[jt]sx)$/.test(file);
}

export function isJavaScript(file: string): boolean {
  return /\.([cm]?js|jsx)$/.test(file);
}

export function isDeclarations(file: string): boolean {
  return /\.d\.([cm]?ts|[^./]+\.ts)$/.test(file);
}

/** Whether the file is a Vue, Svelte or Astro component, whose script the compiler cannot read by itself. */
export function isComponent(file: string): boolean {
  return /\.(vue|svelte|astro)$/.test(file);
}

interface Folder {
  readonly path: string;
  readonly gitignore: Gitignore;
  /** Whether this is, or is in, a build output folder or a hidden one. Only JavaScript there is surely generated. */
  readonly isGenerated: boolean;
}

export class Survey {
  readonly sources = new Set<string>();
  /** Components, and the TypeScript of generated folders. No program is made for their sake. */
  readonly others = new Set<string>();
  /** The folders that have a `package.json` or a `tsconfig.json`, and those that were asked for. */
  readonly packages = new Set<string>();
  /** The tsconfigs with a non-default name, such as `tsconfig.server.json`. */
  readonly otherConfigs: string[] = [];
  /** Symbolic links to a package, or to an ancestor of the surveyed folder. Paths through them are not checked. */
  readonly aliases: string[] = [];
  readonly #workspaces = new Set<string>();
  readonly #visited = new Set<string>();

  constructor(
    readonly cwd: string,
    readonly isLeftOut: (path: string) => boolean,
    readonly problems: Problems,
  ) {}

  add(root: string): void {
    const links: Folder[] = [];
    const visit = (folder: Folder): void => {
      for (const inner of this.problems.tolerating(() => this.#read(folder, links)) ?? []) visit(inner);
    };
    this.packages.add(root);
    this.#addWorkspaces(root);
    visit({ path: root, gitignore: Gitignore.at(root), isGenerated: false });
    // Symbolic links are visited last, so that a file which is also reachable directly keeps its direct path.
    for (const link of links) {
      const path = resolve(fs.realpathSync(link.path));
      const isAround = isWithin(root, path);
      // A package finds its tsconfig's base and its dependencies from where it really is.
      const isPackage = fs.existsSync(resolve(path, "package.json")) || configIn(path) !== undefined;
      if (isAround || isPackage) this.aliases.push(link.path);
      if (!isAround) visit(isPackage ? { ...link, path, gitignore: Gitignore.at(path) } : link);
    }
  }

  #addWorkspaces(folder: string): void {
    for (const workspace of workspacesOf(folder, this.cwd)) this.#workspaces.add(workspace);
  }

  /** Records the files of an unvisited folder, and returns its subfolders. Symbolic links to folders go to `links`. */
  #read({ path: folder, gitignore, isGenerated }: Folder, links: Folder[]): Folder[] {
    const real = resolve(fs.realpathSync(folder));
    if (this.#visited.has(real)) return [];
    this.#visited.add(real);
    const entries = blaming(relative(this.cwd, folder), () => fs.readdirSync(folder, { withFileTypes: true }));
    const names = new Set(entries.map(({ name }) => name));
    const isPackage = ["package.json", ...CONFIG_NAMES].some((name) => names.has(name));
    if (isPackage && !isGenerated) this.packages.add(folder);
    if (this.#workspaces.has(folder))
      this.problems.tolerating(() => {
        this.#addWorkspaces(folder);
      });
    const isKept = (path: string): boolean => !this.isLeftOut(path) && !gitignore.ignores(path);

    const subfolders: Folder[] = [];
    for (const entry of entries) {
      const { name } = entry;
      const path = resolve(folder, name);
      const isLink = entry.isSymbolicLink();
      if (isLink && !fs.existsSync(path)) continue;
      if (!(isLink ? fs.statSync(path) : entry).isDirectory()) {
        const isWritten = isJavaScript(name)
          ? !isGenerated && !isOutput(name, names)
          : isSource(name) || isComponent(name);
        if (isWritten && isKept(path)) (isGenerated || isComponent(name) ? this.others : this.sources).add(path);
        else if (!isGenerated && OTHER_CONFIG.test(name) && isKept(path)) this.otherConfigs.push(path);
      } else if (!INSTALLED.test(name) && isKept(`${path}/`)) {
        const isForOutput =
          isGenerated || name.startsWith(".") || ((isPackage || folder === this.cwd) && BUILT.test(name));
        const inner = { path, gitignore: gitignore.enter(path), isGenerated: isForOutput && !this.#isWorkspace(path) };
        (isLink ? links : subfolders).push(inner);
      }
    }
    return subfolders;
  }

  /** Whether `folder` is a workspace with a name. `packages/**` also matches a nameless `dist/esm/package.json`. */
  #isWorkspace(folder: string): boolean {
    const manifest = (): Data => readJson(resolve(folder, "package.json"), this.cwd);
    return this.#workspaces.has(folder) && "name" in (this.problems.tolerating(manifest) ?? { name: "" });
  }
}

/** Whether a JavaScript file is generated: minified, hidden like `.pnp.cjs`, or compiled from a sibling file. */
function isOutput(name: string, siblings: ReadonlySet<string>): boolean {
  const sources = [name.replace(/js(x?)$/, "ts$1"), name.replace(/\.js$/, ".tsx")];
  return /^\.|\.min\.\w+$/.test(name) || sources.some((source) => source !== name && siblings.has(source));
}
