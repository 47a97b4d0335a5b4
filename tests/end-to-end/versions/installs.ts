/**
 * Installs the package in the ways that users do, with npm and pnpm, beside old and new tools, and runs it.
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

const PNPM = "npx --yes pnpm@10";
const TYPESCRIPT_7 = { compilerOptions: { strict: true, module: "preserve", target: "es2026", checkers: 2 } };
/** It must load with no compiler at all, and leave the project's `tsc` alone. */
const LOADS = `node -e "require('eslint-plugin-linearity')" && npx --no -- tsc --version | grep -q "Version 7"`;

interface Way {
  readonly command: string;
  readonly files?: Readonly<Record<string, string>>;
}

function waysWith(tarball: string): Record<string, Way> {
  const after = (manager: string, ...installs: string[]) =>
    installs.map((packages) => `${manager} add --save-dev ${packages}`).join(" && ");
  const own = `"${tarball}"`;
  const command = (installs: string): Way => ({ command: `${installs} && npx --no linearity` });
  const besideSeven = (name: string, manager: string): Record<string, Way> => ({
    [`${name}: beside TypeScript 7`]: {
      ...command(`${after(manager, "typescript@7", own)} && ${LOADS}`),
      files: { "tsconfig.json": JSON.stringify(TYPESCRIPT_7) },
    },
    // A folder of tools has the parser, and a compiler that numbers its nodes otherwise than the command's.
    [`${name}: the rules beside TypeScript 7, with a parser that has 5.4`]: {
      command: `${after(manager, "typescript@7 eslint", own)} && (cd tools && ${after(manager, "eslint typescript@5.4 typescript-eslint")}) && npx --no eslint faults.ts`,
      files: {
        "tsconfig.json": '{ "compilerOptions": { "strict": true } }',
        "tools/package.json": "{}",
        "tools/parser.mjs": 'export { parser } from "typescript-eslint";',
        "eslint.config.mjs": `import linearity from "eslint-plugin-linearity";
          import { parser } from "./tools/parser.mjs";
          const languageOptions = { parser, parserOptions: { projectService: true } };
          export default [{ files: ["*.ts"], languageOptions }, linearity.configs.recommended];`,
      },
    },
  });
  return {
    "npx, with nothing installed": { command: `npx --yes "file:${tarball}"` },
    "beside ESLint 8 and TypeScript 5.2": command(after("npm", "eslint@8 typescript@5.2", own)),
    "beside TypeScript 4": command(after("npm", "typescript@4", own)),
    ...besideSeven("npm", "npm"),
    ...besideSeven("pnpm", PNPM),
    "from a git URL": command(after("npm", `"git+${pathToFileURL(repository).href}"`)),
  };
}

function works({ command, files }: Way): boolean {
  const cwd = fs.mkdtempSync(path.join(scratch, "project-"));
  for (const [name, text] of Object.entries({
    "package.json": "{}",
    "ticket.ts": TICKET,
    "faults.ts": faults(),
    ...files,
  })) {
    fs.mkdirSync(path.dirname(path.join(cwd, name)), { recursive: true });
    fs.writeFileSync(path.join(cwd, name), text);
  }
  const { status, stdout, stderr } = spawnSync(command, { cwd, shell: true, encoding: "utf8" });
  const isRight = status === 1 && /\b3 (findings|problems)/.test(stdout);
  if (!isRight) console.log(stdout + stderr);
  return isRight;
}

try {
  const words = process.argv.slice(2);
  const ways = Object.entries(waysWith(pack(path.join(scratch, "checkout"))["eslint-plugin-linearity"]));
  const chosen = ways.filter(([name]) => words.length === 0 || words.some((word) => name.includes(word)));
  if (chosen.length === 0) throw new Error(`Choose among: ${ways.map(([name]) => name).join("; ")}.`);
  for (const [name, way] of chosen) {
    const isRight = works(way);
    console.log(`${name}: ${isRight ? "works" : "FAILED"}`);
    if (!isRight) process.exitCode = 1;
  }
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
