import path from "node:path";
import { readList } from "./json.js";

/** An application that is checked as its team would check it: by the command or ESLint, with its own tsconfigs. */
export interface Repository {
  readonly name: string;
  /** The blind round that it waits for. Only that round checks it, until this is removed. */
  readonly round?: number;
  readonly repository: string;
  readonly commit: string;
  /** Where the typings are installed and the command runs. */
  readonly folder: string;
  /** For the command, such as the paths to check. */
  readonly args?: readonly string[];
  /** Folders to check through ESLint, in place of the command, which does not read `.vue` files. */
  readonly eslint?: readonly string[];
  /** The exact version of each package that matters, and of each that a tsconfig extends. */
  readonly typings: Readonly<Record<string, string>>;
  /** The folder of each workspace that is imported by its name, from the repository's root. */
  readonly links?: Readonly<Record<string, string>>;
}

export const repositories = readList(path.join(import.meta.dirname, "repositories.json")) as readonly Repository[];

/** The names of those that wait for a round, in its order. With no round, of those that are in the corpus. */
export function repositoryNames(round?: number): string[] {
  return repositories.filter((entry) => entry.round === round).map(({ name }) => name);
}

export function repositoryNamed(name: string): Repository | undefined {
  return repositories.find((entry) => entry.name === name);
}
