import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

/** A folder of bare clones, each at `OWNER+NAME/repo`, to read in place of the public repositories. */
export type Clones = string | undefined;

interface Source {
  readonly repository: string;
  readonly commit: string;
}

function cloneIn(clones: string, repository: string): string {
  const ownerAndName = repository
    .replace(/\.git$/, "")
    .split("/")
    .slice(-2);
  return path.resolve(clones, ownerAndName.join("+"), "repo");
}

export type Git = (command: readonly string[], input?: string) => string;

/** Calls `read` with a git that has the commit, and its ancestors up to `depth`. A local clone is only read. */
export function readCommit(
  { repository, commit }: Source,
  clones: Clones,
  depth: number,
  read: (git: Git) => void,
): void {
  const clone = clones === undefined ? undefined : cloneIn(clones, repository);
  const scratch = fs.mkdtempSync(path.join(tmpdir(), "linearity-checkout-"));
  const git: Git = (command, input) =>
    execFileSync("git", ["-C", clone ?? scratch, "-c", "core.autocrlf=false", ...command], {
      env: { ...process.env, GIT_INDEX_FILE: path.join(scratch, "index"), GIT_LFS_SKIP_SMUDGE: "1" },
      encoding: "utf8",
      maxBuffer: Infinity,
      input,
    });
  try {
    if (!clone) {
      git(["init", "--quiet", "--bare"]);
      git(["fetch", "--quiet", `--depth=${String(depth)}`, repository, commit]);
    }
    read(git);
  } catch (cause) {
    const help = `--clones DIR reads it from ${path.relative(".", cloneIn("DIR", repository))}`;
    throw new Error(`Could not read ${commit} from ${clone ?? repository}. ${help}.`, { cause });
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
}

/** Writes the wanted files of a commit into `destination`, but no links. */
export function writeFiles(git: Git, commit: string, isWanted: (file: string) => boolean, destination: string): void {
  const files = git(["ls-tree", "-r", "-z", commit])
    .split("\0")
    .flatMap((entry) => {
      const [, id, file] = /^100\d+ blob (\w+)\t(.*)$/s.exec(entry) ?? [];
      return id && file && isWanted(file) ? [{ id, file }] : [];
    });
  // A clone may have been made without its largest files.
  const objects = git(["cat-file", "--batch-check"], files.map(({ id }) => `${id}\n`).join("")).split("\n");
  const present = files.flatMap(({ file }, index) => {
    if (!objects[index]?.endsWith(" missing")) return [file];
    console.error(`Left out ${file}, which the clone lacks.`);
    return [];
  });
  git(["read-tree", commit]);
  git([`--work-tree=${destination}`, "checkout-index", "-z", "--stdin"], present.join("\0"));
}

export function checkOut(
  source: Source,
  isWanted: (file: string) => boolean,
  destination: string,
  clones: Clones,
): void {
  readCommit(source, clones, 1, (git) => {
    writeFiles(git, source.commit, isWanted, destination);
  });
}
