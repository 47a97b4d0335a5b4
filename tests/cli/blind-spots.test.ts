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
  it("names each module that has no typings once, and no asset", async () => {
    const warnings = await warningsOf({
      "node_modules/untyped/index.js": "exports.a = 1;",
      "a.ts": `import { a } from "untyped";
        import fs = require("node:fs");
        export * from "path";
        export const lazy = () => import("./gone");
        import "polyfill";
        import logo from "./logo.svg";
        import { issue } from "./ticket";`,
    });
    expect(warnings).toEqual([
      `2 Node's modules, such as "node:fs", have no typings, here and in 1 more import, so their values may go unchecked. Install @types/node.`,
      `1 "untyped" does not resolve to typings, so its values may go unchecked.`,
      `4 "./gone" does not resolve to typings, so its values may go unchecked.`,
    ]);
  });

  it("is one of the first few of its kind, unless --inventory asks for all", async () => {
    const sandbox = Sandbox.with({ "a.ts": Array.from("abcdefgh", (name) => `export * from "${name}";`).join("\n") });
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
