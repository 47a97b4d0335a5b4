import { describe, expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { IMPORT, Sandbox, type Files, leak, run, tsconfig } from "./sandbox.js";

describe("the exit code", () => {
  it("is 1 on findings, and 0 when clean", async () => {
    const sandbox = Sandbox.with({ "a.ts": IMPORT + leak(), "b.ts": `${IMPORT}issue().close();` });
    expect(await sandbox.run()).toMatchObject({ status: 1, stderr: "" });
    expect(await sandbox.run(["b.ts"])).toEqual({
      status: 0,
      stdout: "0 findings. 1 value tracked in 1 file.\n",
      stderr: "",
    });
  });

  it.each<[string[], Files, string]>([
    [["nowhere"], {}, "nowhere: no such file or folder."],
    [["--fast"], {}, "Unknown option '--fast'. `linearity --help` lists the options."],
    [["--format", "xml"], {}, `--format takes "text", "json", "sarif" or "github", not "xml".`],
    [["--preset", "constructor"], {}, `--preset takes "recommended"`],
    [["--update-baseline"], {}, "--update-baseline needs --baseline FILE"],
    [["tsconfig.json"], {}, "tsconfig.json is not a TypeScript or JavaScript file. To name a tsconfig, use --project."],
    [["--project", "docs"], { "docs/a.md": "" }, "docs has no tsconfig.json."],
    [[], { "tsconfig.json": `{\n  "include": ["src"\n}` }, "tsconfig.json:3:1: ',' expected."],
    [[], { "tsconfig.json": tsconfig({}, { strcit: true }) }, "Unknown compiler option 'strcit'"],
    [[], { "tsconfig.json": tsconfig({ extends: "./base.json" }) }, "base.json"],
    [
      [],
      { "tsconfig.json": tsconfig({ files: [], references: [{ path: "lib" }] }) },
      "references lib/tsconfig.json, which does not",
    ],
    [[], { "tsconfig.json": tsconfig({ include: ["src"] }) }, "There are no files to check in this folder."],
    [[], { "tsconfig.json": undefined, "ticket.ts": undefined }, "There are no files to check in this folder."],
    [[], { "ticket.ts": "export const = 1;" }, "ticket.ts:1:14: This file does not parse"],
    [[], { "pnpm-workspace.yaml": "packages: [" }, "pnpm-workspace.yaml: "],
    [["--contracts", "c.json"], {}, "c.json: no such file."],
    [["--contracts", "c.json"], { "c.json": "\n" }, "c.json is empty."],
    [["--contracts", "c.json"], { "c.json": "{ 1 }" }, "c.json:1:5: ':' expected."],
    [
      ["--contracts", "c.json"],
      { "c.json": `{ "contracts": { "a": { "discipline": 1 } } }` },
      "c.json: Invalid contracts.a.discipline",
    ],
    [["--contracts", "c.mjs"], { "c.mjs": "export const contracts = {};" }, "c.mjs: Expected a default export"],
    [["--baseline", "b.json"], {}, "b.json: no such file. Add --update-baseline to write it."],
    [["--baseline", "b.json"], { "b.json": `{ "version": 3, "findings": [] }` }, "b.json is a baseline of version 3"],
    [["--baseline", "tsconfig.json", "--update-baseline"], {}, "tsconfig.json is not a baseline"],
  ])("is 2 for %j with %j, and the message names the cause", async (args, files, message) => {
    const { status, stdout, stderr } = await Sandbox.with(files).run(args);
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  });
});

describe("the options", () => {
  it("--help and --version need no project", async () => {
    expect(await run(["--version"])).toEqual({ status: 0, stdout: `${manifest.version}\n`, stderr: "" });
    expect(await run(["--help"])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Usage: linearity/) as unknown,
    });
  });

  it("--preset chooses what counts", async () => {
    const sandbox = Sandbox.with({
      "a.ts": `${IMPORT}declare function work(): void;
        export function f() { const ticket = issue(); work(); ticket.close(); }`,
    });
    expect(await sandbox.places()).toEqual([]);
    expect(await sandbox.places(["--preset", "strict"])).toEqual(["a.ts:3"]);
  });

  const contracts = { pass: { discipline: "linear", type: { from: "file", name: "Pass" }, consumedBy: ["show"] } };

  it.each([
    ["c.json", `\uFEFF// Ours\r\n${JSON.stringify({ $schema: "schema.json", contracts, inference: false })}`],
    ["c.json", JSON.stringify(contracts)],
    ["c.mjs", `export default ${JSON.stringify({ contracts })};`],
  ])("--contracts reads %s as %j", async (name, text) => {
    const sandbox = Sandbox.with({
      [name]: text,
      "a.ts": `interface Pass { show(): void }\ndeclare function print(): Pass;\nexport function f() { print(); }`,
    });
    expect(await sandbox.json(["--contracts", name])).toMatchObject({
      diagnostics: [{ at: { line: 3 } }],
      warnings: [],
    });
  });
});
