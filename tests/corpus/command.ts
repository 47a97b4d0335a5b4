import { spawnSync } from "node:child_process";
import path from "node:path";
import type { Report } from "./linter.js";
import { repositoryFolder } from "./locations.js";
import type { Repository } from "./repositories.js";

interface Place {
  readonly file: string;
  readonly line: number;
  readonly endLine: number;
}

export interface Diagnostic extends Pick<Report, "rule" | "messageId" | "message"> {
  readonly at: Place;
  readonly path: readonly { readonly at: Place; readonly note: string }[];
}

/** What is read of `--format json`. */
interface Output {
  readonly summary: { readonly files: number };
  readonly diagnostics: readonly Diagnostic[];
}

/** Runs the command of the build in `pluginPath`. */
export function runCommandIn(cwd: string, args: readonly string[], pluginPath: string): Output {
  const command = [path.join(pluginPath, "dist/cli/bin.js"), "--format", "json", ...args];
  const { error, status, stdout, stderr } = spawnSync(process.execPath, command, {
    cwd,
    // The largest monorepos need more than Node's default heap.
    env: { NODE_OPTIONS: "--max-old-space-size=5000", ...process.env },
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (error) throw error;
  if ((status !== 0 && status !== 1) || stdout === "") throw new Error(`The command failed in ${cwd}:\n${stderr}`);
  return JSON.parse(stdout) as Output;
}

/** Each file is named from the repository's root. */
export function runCommand(repository: Repository, pluginPath: string): { files: number; reports: Report[] } {
  const { name, folder, args = [] } = repository;
  const { summary, diagnostics } = runCommandIn(path.join(repositoryFolder(name), folder), args, pluginPath);
  const fromRoot = ({ file, line }: Place) => ({ file: path.posix.join(folder, file), line });
  const reports = diagnostics.map(({ at, rule, messageId, message, path: steps }) => {
    return {
      ...fromRoot(at),
      rule,
      messageId,
      message,
      path: steps.map(({ at, note }) => ({ ...fromRoot(at), note })),
    };
  });
  return { files: summary.files, reports };
}
