import { describe, expect, it } from "vitest";
import { IMPORT, type Files, Sandbox, tsconfig } from "./sandbox.js";

async function warningsOf(files: Files, ...args: string[]) {
  const { warnings } = await Sandbox.with(files).json(args);
  return warnings.map(({ message, at }) => (at ? `${String(at.line)} ${message}` : message));
}

describe("the last line", () => {
  it("tells a blind run from a clean one", async () => {
    const { status, stdout } = await Sandbox.with({ "a.ts": `${IMPORT.replace("./ticket", "tickets")}issue();` }).run();
    expect(stdout).toBe("0 findings, 1 warning. 0 values tracked in 2 files, so this run shows nothing.\n");
    expect(status).toBe(0);
  });
});

describe("--inventory", () => {
  it("counts what an owner holds", async () => {
    const sandbox = Sandbox.with({
      "a.ts": `/// <reference lib="dom" />
        export class Clock { #timer = setInterval(() => {}, 1); dispose() { clearInterval(this.#timer); } }`,
    });
    const { inventory, summary } = await sandbox.json(["--inventory"]);
    expect(inventory).toMatchObject([{ at: { line: 2 } }]);
    expect(summary.tracked).toBe(1);
  });

  it("lists values by type and evidence, and where tracking stopped", async () => {
    const sandbox = Sandbox.with({
      "a.ts": `/// <reference lib="es2024" />
        ${IMPORT}declare function send(value: unknown): void;
        export function sent() { send(issue()); }
        export function kept(box: { held?: unknown }) { box.held = issue(); }
        export function moved(buffer: ArrayBuffer) { return buffer.transfer().byteLength; }
        export function held(make: () => { close(): void }) { const own = make(); try { String(1); } finally { own.close(); } }`,
    });
    const { stdout } = await sandbox.run(["--inventory"]);
    expect(stdout).toContain("  Ticket, consumed exactly once, by tag: 2\n    a.ts:4, 5\n");
    expect(stdout).toMatch(/ {2}ArrayBuffer, consumed at most once, by contract: \d\n {4}a.ts:6/);
    expect(stdout).toContain("consumed exactly once, by inference from intent: 1\n    a.ts:7\n");
    expect(stdout).toMatch(/ {2}passed to a function that has no body: 1\n {4}a.ts:4:\d+ Ticket\n/);
    expect(stdout).toMatch(/ {2}stored where it outlives the function: 1\n {4}a.ts:5:\d+ Ticket\n/);
    const { inventory, summary } = await sandbox.json(["--inventory"]);
    expect(inventory).toHaveLength(summary.tracked);
  });
});

describe("a warning", () => {
  it("counts each module that has no typings once, and no asset", async () => {
    const sandbox = Sandbox.with({
      "node_modules/untyped/index.js": "exports.a = 1;",
      "a.ts": `import { a } from "untyped";
        import fs = require("node:fs");
        export * from "path";
        export const lazy = () => import("./gone");
        import "polyfill";
        import logo from "./logo.svg";
        import { issue } from "./ticket";`,
    });
    const { warnings } = await sandbox.json();
    expect(warnings).toMatchObject([
      {
        kind: "import",
        at: { file: "a.ts", line: 2 },
        message: `Values may go unchecked, as there are no typings for Node's modules and 2 other modules. Install @types/node. --inventory lists each import.`,
        imports: ["untyped", "node:fs", "path", "./gone"].map((specifier, index) => ({
          specifier,
          at: { file: "a.ts", line: index + 1 },
        })),
      },
    ]);
  });

  const importing = (...names: string[]) => names.map((name) => `export * from "${name}";`).join("\n");

  it("names the unresolved packages that have a contract, the most used first", async () => {
    const others = Array.from({ length: 400 }, (_, index) => `other-${String(index)}`);
    const code = importing(...others, "vitest", "express", "mysql2", "mysql2/promise", "react", "@sentry/node");
    expect(await warningsOf({ "a.ts": code })).toEqual([
      "403 Values may go unchecked, as there are no typings for mysql2, express, react, @sentry/node and 401 other modules. Install mysql2, express, react and @sentry/node, with the @types of any that has no typings of its own. --inventory lists each import.",
    ]);
  });

  it("names a package for the user's contract, and not for one that is switched off", async () => {
    const wire = {
      discipline: "affine",
      type: { from: "package", package: "@a/wire", name: "W" },
      consumedBy: ["end"],
    };
    const files = { "a.ts": importing("pg", "@a/wire/sub"), "c.json": JSON.stringify({ wire, pg: false }) };
    expect((await warningsOf(files, "--contracts", "c.json")).at(-1)).toContain(
      "for @a/wire and 1 other module. Install @a/wire,",
    );
  });

  it("only counts other unresolved imports, which --inventory lists", async () => {
    const sandbox = Sandbox.with({ "a.ts": importing("x", "y\\x1b", "x"), "b.ts": importing("x") });
    const { stdout, stderr } = await sandbox.run(["--inventory"]);
    expect(stderr).toBe(
      "warning: a.ts:1:15: Values may go unchecked, as there are no typings for 2 imported modules. --inventory lists each import.\n",
    );
    expect(stdout).toContain("Imports with no typings\n  x: 3\n    a.ts:1, 3\n    b.ts:1\n  y\\u{1b}: 1\n    a.ts:2\n");
  });

  it("is one of the first few of its kind, unless --inventory asks for all", async () => {
    const sandbox = Sandbox.with({ "a.ts": "// @linear\n".repeat(8) });
    expect((await sandbox.run()).stderr).toMatch(/^(warning: a.ts.*\n){5}warning: 3 more like these/);
    expect((await sandbox.run(["--inventory"])).stderr).toMatch(/^(warning: a.ts.*\n){8}$/);
  });

  it("names typings that the tsconfig asks for and that are not installed", async () => {
    expect(await warningsOf({ "tsconfig.json": tsconfig({}, { types: ["absent"] }) })).toEqual([
      "tsconfig.json: Cannot find type definition file for 'absent'. Values of its types may go unchecked.",
    ]);
  });

  it("names a file that does not parse", async () => {
    expect(await warningsOf({ "a.ts": `${IMPORT}issue(;` })).toEqual([
      expect.stringMatching(/^2 This file does not parse/),
    ]);
  });

  it("names a contract whose type or creator is not declared", async () => {
    const contract = (name: string, creator: string) => ({
      discipline: "linear",
      type: { from: "file", name },
      createdBy: [creator],
      consumedBy: ["end"],
    });
    const contracts = {
      right: contract("Pass", "new Pass"),
      method: contract("Pass", "Pass.copy"),
      creator: contract("Pass", "Pass.cpy"),
      absent: { discipline: "exempt", type: { from: "package", package: "passes", name: "Pass" } },
      pg: false,
    };
    const files = {
      "a.ts": "export declare class Pass { copy(): Pass; end(): void }",
      "c.json": JSON.stringify({ contracts }),
    };
    expect(await warningsOf(files, "--contracts", "c.json")).toEqual([
      'The `createdBy` of the contract "creator" matches nothing: found no Pass.cpy in the project.',
      'The `type` of the contract "absent" matches nothing: found no Pass in passes.',
    ]);
  });

  it("names a misspelt tag, and one in the wrong kind of comment, but nothing that only looks alike", async () => {
    const misspelt = ["linaer", "liner", "afine", "must-use", "consume", "consumed", "borrow", "afterConsumed"];
    const others = ["LINEAR", "mustuse", "define", "inline", "offline", "line", "linear/sdk", "const"];
    const comments = [
      ...[...misspelt, ...others].map((tag) => `/** @${tag} */`),
      "// @linear",
      "/* @affine */",
      "// Tagged @linear elsewhere",
      `export const text = "/** @linaer */";`,
    ];
    const warnings = await warningsOf({ "a.d.ts": comments.join("\n") });
    expect(warnings.map((warning) => /`@([\w-]+)`/.exec(warning)?.[1])).toEqual([...misspelt, "linear", "affine"]);
    expect(warnings[0]).toBe("1 `@linaer` is no tag, and has no effect. Did you mean `@linear`?");
    expect(warnings.at(-1)).toBe("18 `@affine` has no effect in this kind of comment. Write `/** @affine */`.");
  });
});
