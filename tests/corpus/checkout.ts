import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { type Application, isTest, projects } from "./projects.js";

/** Local clones to read in place of the public repositories, by application. */
export type Clones = ReadonlyMap<string, string>;

/** Reads the values of `--clone`, such as `adcp=../adcp`. */
export function parseClones(options: readonly string[] = []): Clones {
  const names = projects.filter(({ kind }) => kind === "application").map(({ name }) => name);
  return new Map(
    options.map((option) => {
      const [, name = "", folder] = /^([^=]+)=(.+)$/.exec(option) ?? [];
      if (folder && names.includes(name)) return [name, path.resolve(folder)];
      throw new Error(`--clone takes application=folder, for one of ${names.join(", ")}. Got "${option}".`);
    }),
  );
}

/** Writes an application's sources at its commit into `destination`. A local clone is only read. */
export function checkOut(application: Application, destination: string, localClone: string | undefined): void {
  const { name, repository, commit, linted, imported = [] } = application;
  const scratch = fs.mkdtempSync(path.join(tmpdir(), "linearity-checkout-"));
  const git = (command: readonly string[], input?: string) =>
    execFileSync("git", ["-C", localClone ?? scratch, "-c", "core.autocrlf=false", ...command], {
      env: { ...process.env, GIT_INDEX_FILE: path.join(scratch, "index") },
      encoding: "utf8",
      maxBuffer: Infinity,
      input,
    });
  try {
    if (!localClone) {
      git(["init", "--quiet", "--bare"]);
      git(["fetch", "--quiet", "--depth=1", repository, commit]);
    }
    const files = git(["ls-tree", "-r", "-z", "--name-only", commit, "--", ...linted, ...imported]).split("\0");
    git(["read-tree", commit]);
    git([`--work-tree=${destination}`, "checkout-index", "-z", "--stdin"], files.filter(isSource).join("\0"));
  } catch (cause) {
    const source = localClone ?? repository;
    throw new Error(`Could not read ${commit} from ${source}. Name a clone that has it: --clone ${name}=<folder>`, {
      cause,
    });
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
}

function isSource(file: string): boolean {
  return /\.tsx?$/.test(file) && !isTest(file);
}
