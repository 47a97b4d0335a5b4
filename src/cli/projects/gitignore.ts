/** Which paths git ignores: by the `.gitignore` files from the root of their repository down, and by `info/exclude`. */
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import ignore, { type Ignore } from "ignore";
import ts from "typescript";
import { lazy } from "../../support/memo.js";
import { relative, resolve, upwardsFrom } from "../paths.js";

interface Layer {
  readonly folder: string;
  readonly patterns: Ignore;
}

interface Repository {
  readonly ignoresCase: boolean;
  /** The files that were committed though a pattern matches them, and the folders around them. No pattern applies to these. */
  readonly tracked: () => ReadonlySet<string>;
}

const NO_REPOSITORY: Repository = { ignoresCase: false, tracked: () => new Set() };

/** The patterns that apply to the entries of one folder. */
export class Gitignore {
  private constructor(
    /** The patterns of each ignore file that applies, the nearest file first. */
    readonly layers: readonly Layer[],
    readonly repository: Repository,
  ) {}

  /** The patterns inside a folder that the user named. If outer patterns ignore the folder itself, they are dropped. */
  static at(folder: string): Gitignore {
    const folders = upwardsFrom(folder);
    const depth = Math.max(0, folders.findIndex(isRepository));
    const none = new Gitignore([], NO_REPOSITORY);
    return folders
      .slice(0, depth + 1)
      .reduceRight((outer, inner) => (outer.#matches(`${inner}/`) ? none : outer).enter(inner), none);
  }

  /** Whether git ignores `file`. To ask about a folder, end its path with a slash. */
  ignores(file: string): boolean {
    return this.#matches(file) && !this.repository.tracked().has(resolve(file));
  }

  /** Whether the patterns ignore `file`, tracked or not. The nearest ignore file with a matching pattern decides. */
  #matches(file: string): boolean {
    for (const layer of this.layers) {
      const { ignored, unignored } = layer.patterns.test(nameIn(layer, file));
      if (ignored || unignored) return ignored;
    }
    return false;
  }

  /** The patterns for the inside of `folder`, an entry that is not ignored. */
  enter(folder: string): Gitignore {
    const outer = isRepository(folder) ? Gitignore.#ofRepository(folder) : this;
    if (outer === this && this.#matches(`${folder}/`)) return this;
    const layers = outer.layers.map((layer) => outer.#admitting(layer, folder));
    return new Gitignore(layers, outer.repository).#with(folder, resolve(folder, ".gitignore"));
  }

  static #ofRepository(root: string): Gitignore {
    // In a worktree or submodule, `.git` is a file naming the git folder, whose `commondir` may name a shared one.
    const own = resolve(root, /^gitdir: (.+)/.exec(read(root, ".git"))?.[1] ?? ".git");
    const shared = resolve(own, read(own, "commondir").trim());
    const ignoresCase = /^\s*ignorecase\s*=\s*true\b/im.test(read(shared, "config"));
    return new Gitignore([], { ignoresCase, tracked: lazy(() => trackedIn(root)) }).#with(
      root,
      resolve(shared, "info/exclude"),
    );
  }

  #with(folder: string, file: string): Gitignore {
    const text = read(file);
    const layers =
      text === "" ? [] : [{ folder, patterns: ignore({ ignorecase: this.repository.ignoresCase }).add(text) }];
    return new Gitignore([...layers, ...this.layers], this.repository);
  }

  /** `layer` with `folder` un-ignored. A nearer file re-included the folder, so `layer` must not hide its contents. */
  #admitting(layer: Layer, folder: string): Layer {
    const name = nameIn(layer, `${folder}/`);
    if (layer.folder === folder || !layer.patterns.ignores(name)) return layer;
    const negation = `!/${name.replace(/[\\*?[\]]/g, "\\$&")}`;
    return {
      ...layer,
      patterns: ignore({ ignorecase: this.repository.ignoresCase }).add(layer.patterns).add(negation),
    };
  }
}

/** The tracked files that match an ignore pattern, and their ancestor folders. Empty if git cannot be run. */
function trackedIn(root: string): Set<string> {
  const args = ["-c", "core.fsmonitor=false", "ls-files", "-z", "--cached", "--ignored", "--exclude-standard"];
  const { status, stdout } = spawnSync("git", args, { cwd: root, encoding: "utf8", maxBuffer: Infinity });
  const names = status === 0 ? stdout.split("\0").filter(Boolean) : [];
  return new Set(names.flatMap((name) => upwardsFrom(resolve(root, name))));
}

function isRepository(folder: string): boolean {
  return fs.existsSync(resolve(folder, ".git"));
}

function nameIn({ folder }: Layer, file: string): string {
  return relative(folder, file) + (file.endsWith("/") ? "/" : "");
}

/** The text of a file, or "" if there is no such file. */
function read(...segments: string[]): string {
  return ts.sys.readFile(path.resolve(...segments)) ?? "";
}
