import { tmpdir } from "node:os";
import { realpathSync } from "node:fs";
import path from "node:path";

export const repositoryRoot = path.resolve(import.meta.dirname, "../..");

// TypeScript reports real paths, and the temporary folder is a link on some systems.
export const corpusRoot = path.join(realpathSync(tmpdir()), "linearity-corpus");

export function projectFolder(packageName: string): string {
  return path.join(corpusRoot, "projects", packageName.replace("@", "").replace("/", "-"));
}
