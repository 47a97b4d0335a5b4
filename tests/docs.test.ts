/**
 * Holds the README and the pages under docs/ to what the rules do. Every `ts` block is a module that must type-check,
 * and is reported on exactly the lines that end in `// error: rule`. It is linted with the recommended preset, and
 * sets options as any file can, in an `eslint` comment. A `console` block is a command and what it really prints for
 * the example above it.
 */
import fs from "node:fs";
import path from "node:path";
import type { Linter } from "eslint";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { plugin } from "../rules/plugin.js";
import { HELP } from "../src/cli/arguments.js";
import { LIMITS } from "../src/ir/limits.js";
import { Sandbox } from "./cli/sandbox.js";
import {
  createProgram,
  frameworkPaths,
  expected,
  fixtures,
  lintFile,
  readProject,
  reported,
  repository,
} from "./support/lint.js";

interface Block {
  readonly page: string;
  readonly line: number;
  readonly language: string;
  readonly code: string;
}

const FENCE = /^ *```(\w*).*\n([^]*?)^ *```$/gm;
/** On this page, an example is also linted with the nearest `js` block above it. */
const PAGE_WITH_CONFIGS = "docs/contracts.md";

const pages = [
  "README.md",
  "CHANGELOG.md",
  ...fs
    .readdirSync(path.join(repository, "docs"), { recursive: true, encoding: "utf8" })
    .map((file) => `docs/${file.replaceAll(path.sep, "/")}`)
    .filter((file) => file.endsWith(".md") && !file.startsWith("docs/example/")),
];

const read = (page: string) => fs.readFileSync(path.join(repository, page), "utf8");
const proseOf = (page: string) => read(page).replace(FENCE, "");

function blocksOf(page: string): Block[] {
  const text = read(page);
  return [...text.matchAll(FENCE)].map(({ 1: language = "", 2: code = "", index }) => ({
    page,
    line: text.slice(0, index).split("\n").length,
    language,
    code,
  }));
}

const blocks = pages.flatMap(blocksOf);
const examples = blocks.filter(({ language }) => language === "ts");
const fileOf = ({ page, line }: Block) => path.join(fixtures, `${page.replace(/\W/g, "-")}-${String(line)}.ts`);
const { options: compilerOptions } = readProject(fixtures);
const program = createProgram(
  examples.map(fileOf),
  { ...compilerOptions, paths: { ...compilerOptions.paths, ...frameworkPaths } },
  Object.fromEntries(examples.map((example) => [fileOf(example), example.code])),
);

function nearestAbove({ page, line }: Block, language: string): Block | undefined {
  return blocks.findLast((block) => block.page === page && block.line < line && block.language === language);
}

async function lint(example: Block): Promise<Linter.LintMessage[]> {
  const configs: Linter.Config[] = [plugin.configs.recommended];
  const config = example.page === PAGE_WITH_CONFIGS ? nearestAbove(example, "js") : undefined;
  if (config) {
    const module = (await import(`data:text/javascript;base64,${Buffer.from(config.code).toString("base64")}`)) as {
      default: Linter.Config;
    };
    configs.push(module.default);
  }
  return lintFile(program, fileOf(example), configs);
}

/** What the command prints in a project with `code` as its one file, and the README's tsconfig. */
async function print(args: readonly string[], code: string): Promise<string> {
  const tsconfig = blocks.find(({ page, language }) => page === "README.md" && language === "json")?.code;
  const sandbox = new Sandbox({ "tsconfig.json": tsconfig, "src/example.ts": code });
  fs.symlinkSync(path.join(repository, "node_modules"), sandbox.path("node_modules"), "junction");
  const { stdout, stderr } = await sandbox.run(args);
  return stdout + stderr;
}

/** The anchors that GitHub gives to the headings of a page. */
function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(({ 1: heading = "" }) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function leadsSomewhere(page: string, link: string): boolean {
  const [file, anchor] = link.split("#");
  const target = file ? path.join(path.dirname(page), file) : page;
  if (!fs.existsSync(path.join(repository, target))) return false;
  return anchor === undefined || !target.endsWith(".md") || anchorsOf(target).includes(anchor);
}

describe("an example", () => {
  it.each(examples)("in $page on line $line type-checks, and is reported where it says", async (example) => {
    const source = program.getSourceFile(fileOf(example));
    const diagnostics = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
    expect(diagnostics.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).toEqual([]);
    expect(reported(await lint(example))).toEqual(expected(example.code, "error"));
  });
});

describe("a command", () => {
  it.each(blocks.filter(({ language }) => language === "console"))(
    "in $page on line $line prints what is shown",
    async (block) => {
      const [command = "", ...output] = block.code.split("\n");
      const [, , , ...args] = command.split(" ");
      expect(output.join("\n")).toBe(await print(args, nearestAbove(block, "ts")?.code ?? ""));
    },
  );

  it("has each option of its help in the manual", () => {
    const options = (text: string) => [...new Set(text.match(/--[a-z][a-z-]+/g))].sort();
    expect(options(/## Options[^]*?\n## /.exec(read("docs/command.md"))?.[0] ?? "")).toEqual(options(HELP));
  });
});

describe("the README", () => {
  it("links to every page", () => {
    const readme = proseOf("README.md");
    expect(pages.filter((page) => page !== "README.md" && !readme.includes(`](${page})`))).toEqual([]);
  });
});

describe("the page of limits", () => {
  it.each(Object.values(LIMITS))("gives the bound on $unit", ({ unit, bound }) => {
    expect(read("docs/limits.md")).toMatch(new RegExp(`\\| ${unit}[^|]*\\| ${bound.toLocaleString("en")} `));
  });
});

describe("relative links", () => {
  it.each(pages)("in %s resolve", (page) => {
    const links = [...proseOf(page).matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(({ 1: link = "" }) => link);
    expect(links.filter((link) => !leadsSomewhere(page, link))).toEqual([]);
  });
});
