import { realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

export const repositoryRoot = path.resolve(import.meta.dirname, "../..");

// TypeScript reports real paths, and the temporary folder is a link on some systems.
export const corpusRoot = path.join(realpathSync(tmpdir()), "linearity-corpus");

/** Outside `corpusRoot`, since the fixes have typings of their own. */
export const fixesRoot = path.join(path.dirname(corpusRoot), "linearity-fixes");

/** A project's name as a file name: `@trpc/server` gives `trpc-server`. */
export function slug(projectName: string): string {
  return projectName.replace("@", "").replace("/", "-");
}

export function projectFolder(projectName: string): string {
  return path.join(corpusRoot, "projects", slug(projectName));
}

/** Outside `corpusRoot`, whose packages a repository's imports must not find. */
export function repositoryFolder(name: string): string {
  return path.join(path.dirname(corpusRoot), "linearity-repositories", name);
}
