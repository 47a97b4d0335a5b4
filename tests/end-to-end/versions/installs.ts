/**
 * Installs the command in the ways that users do, beside tools that the rules do not work with, and runs it.
 * Arguments choose the ways whose names contain them. It needs the registry, and takes the git URL from HEAD.
 */
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { pack, repository } from "../support/pack.js";
import { faults, TICKET } from "../support/samples.js";

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "linearity-installs-")));

function waysWith(tarball: string): Record<string, string> {
  const after = (...installs: string[]) =>
    [...installs.map((packages) => `npm install --save-dev ${packages}`), "npx --no linearity"].join(" && ");
  return {
    "npx, with nothing installed": `npx --yes "file:${tarball}"`,
    "beside ESLint 8 and TypeScript 5.2": after("eslint@8 typescript@5.2", `"${tarball}"`),
    "beside TypeScript 4": after("typescript@4", `"${tarball}"`),
    "beside TypeScript 7": after("typescript@7", `"${tarball}"`),
    "from a git URL": after(`"git+${pathToFileURL(repository).href}"`),
  };
}

function works(command: string): boolean {
  const cwd = fs.mkdtempSync(path.join(scratch, "project-"));
  const files = { "package.json": "{}", "ticket.ts": TICKET, "faults.ts": faults() };
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(cwd, name), text);
  const { status, stdout, stderr } = spawnSync(command, { cwd, shell: true, encoding: "utf8" });
  const isRight = status === 1 && /^3 findings/m.test(stdout);
  if (!isRight) console.log(stdout + stderr);
  return isRight;
}

try {
  const words = process.argv.slice(2);
  const ways = Object.entries(waysWith(pack(path.join(scratch, "checkout"))["eslint-plugin-linearity"]));
  const chosen = ways.filter(([name]) => words.length === 0 || words.some((word) => name.includes(word)));
  if (chosen.length === 0) throw new Error(`Choose among: ${ways.map(([name]) => name).join("; ")}.`);
  for (const [name, command] of chosen) {
    const isRight = works(command);
    console.log(`${name}: ${isRight ? "works" : "FAILED"}`);
    if (!isRight) process.exitCode = 1;
  }
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
