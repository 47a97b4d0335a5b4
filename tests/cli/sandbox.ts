/** A small project in a temporary folder, and the command run on it in this process. */
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";
import { main } from "../../src/cli/main.js";
import type { Finding, Warning } from "../../src/cli/report.js";
import type { Output } from "../../src/cli/terminal.js";
import type { TrackedValue } from "../../src/index.js";

export type Files = Readonly<Record<string, string | Buffer | undefined>>;

export interface Json {
  diagnostics: Finding[];
  warnings: Warning[];
  summary: Record<"files" | "tracked" | "findings" | "fixed" | "baselined", number>;
  inventory?: TrackedValue[];
}

interface Surroundings {
  cwd?: string;
  env?: Record<string, string>;
  output?: Omit<Output, "write">;
}

/** The smallest library makes a program in the least time. */
export function tsconfig(rest: object = {}, compilerOptions: object = {}) {
  const defaults = { strict: true, module: "preserve", target: "es2022", lib: ["es5"], types: [] };
  return JSON.stringify({ compilerOptions: { ...defaults, ...compilerOptions }, ...rest });
}

export const TICKET = `/** @linear */
export declare class Ticket {
  /** @consumes */
  close(): void;
}
export declare function issue(): Ticket;
`;

export const IMPORT = `import { issue } from "./ticket";\n`;

/** Four lines, with a leak on the second. */
export function leak(name = "leak") {
  return `export function ${name}(early: boolean) {
  const ticket = issue();
  if (early) return;
  ticket.close(); }
`;
}

/** One for each rule. */
export const FAULTS = `${IMPORT}${leak()}
export function reused() { const ticket = issue(); ticket.close(); ticket.close(); }
export function aliased() { const ticket = issue(); const other = ticket; other.close(); }
`;

/** A folder's files, of which `a.ts` has a leak on line 3. */
export function faulty(folder: string): Files {
  return { [`${folder}/ticket.ts`]: TICKET, [`${folder}/a.ts`]: IMPORT + leak() };
}

export class Sandbox {
  readonly root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "linearity-cli-")));

  constructor(files: Files) {
    onTestFinished(() => {
      fs.rmSync(this.root, { recursive: true });
    });
    this.write(files);
  }

  /** With a tsconfig, and a linear `Ticket` to import. */
  static with(files: Files) {
    return new Sandbox({ "tsconfig.json": tsconfig(), "ticket.ts": TICKET, ...files });
  }

  path(name: string) {
    return path.join(this.root, name);
  }

  read(name: string) {
    return fs.readFileSync(this.path(name), "utf8");
  }

  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      if (content === undefined) fs.rmSync(this.path(name), { force: true });
      else fs.writeFileSync(this.path(name), content);
    }
  }

  run(args: readonly string[] = [], { cwd = ".", ...rest }: Surroundings = {}) {
    return run(args, { cwd: this.path(cwd), ...rest });
  }

  json(args: readonly string[] = [], cwd = ".") {
    return runAsJson(args, this.path(cwd));
  }

  /** Each finding as `file:line`. */
  async places(args: readonly string[] = [], cwd = ".") {
    return (await this.json(args, cwd)).diagnostics.map(({ at }) => `${at.file}:${String(at.line)}`);
  }
}

export async function run(args: readonly string[], { cwd = ".", env = {}, output }: Surroundings = {}) {
  const written = { stdout: "", stderr: "" };
  const stream = (name: keyof typeof written) => ({ ...output, write: (text: string) => (written[name] += text) });
  const status = await main(args, { cwd: () => cwd, env, stdout: stream("stdout"), stderr: stream("stderr") });
  return { status, ...written };
}

export async function runAsJson(args: readonly string[], cwd: string) {
  const { status, stdout, stderr } = await run(["--format", "json", ...args], { cwd });
  if (status === 2) throw new Error(stderr);
  return { status, ...(JSON.parse(stdout) as Json) };
}
