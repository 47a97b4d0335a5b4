// A clean function is not checked again after an edit to another, so each edit here must still show in the next lint.
import path from "node:path";
import type { Linter } from "eslint";
import ts from "typescript";
import { describe, expect, it, vi } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { createProgram, fixtures, lintFile, readProject, reported } from "../support/lint.js";

const file = path.join(fixtures, "edited.ts");
const { options } = readProject(fixtures);
const prelude = `import type { Pool, PoolClient } from "pg"; import type { Mutex } from "async-mutex";
  declare const pool: Pool, mutex: Mutex, plain: { connect(): Promise<string> }; declare function work(): Promise<void>;`;

const programOf = (code: string, own = options) => createProgram([file], own, { [file]: `${prelude}\n${code}` });
const lint = (code: string, configs?: Linter.Config[]) => reported(lintFile(programOf(code), file, configs));

describe("the next lint shows an edit to", () => {
  it.each([
    {
      what: "the function itself",
      code: "async function run(): Promise<void> { const client = await pool.connect(); HOLE }",
      before: "client.release();",
    },
    {
      what: "a helper that is given the value",
      code: `async function run() { finish(await pool.connect()); }
        function finish(client: PoolClient): void { HOLE }`,
      before: "client.release();",
    },
    {
      what: "a helper that only another helper calls",
      code: `async function run() { finish(await pool.connect()); }
        function finish(client: PoolClient) { inner(client); } const inner = (client: PoolClient): void => { HOLE };`,
      before: "client.release();",
    },
    {
      what: "a helper that could not reject",
      code: `async function run() { const client = await pool.connect(); await quietly(); client.release(); }
        async function quietly(): Promise<void> { HOLE }`,
      before: "try { await work(); } catch {}",
      after: "await work();",
    },
    {
      what: "a helper that starts to make a value",
      code: `async function run() { await take(); }
        declare const kept: PoolClient; async function take(): Promise<PoolClient> { HOLE }`,
      before: "return kept;",
      after: "return pool.connect();",
    },
    {
      what: "a result whose type is inferred",
      code: `async function run() { await source().connect(); }
        function source() { HOLE }`,
      before: "return plain;",
      after: "return pool;",
    },
    {
      what: "what a generator yields",
      code: `async function run() { for (const source of sources()) await source.connect(); }
        function* sources() { HOLE }`,
      before: "yield plain;",
      after: "yield pool;",
    },
    {
      what: "a function literal that could only throw",
      code: `async function run() { const client = await pool.connect(); try { fail(); } catch { client.release(); } }
        const fail = () => { HOLE };`,
      before: "throw new Error();",
    },
    {
      what: "the constructor that gives a field its type",
      code: `class Store { source; async run() { await this.source.connect(); }
        constructor() { HOLE } }`,
      before: "this.source = plain;",
      after: "this.source = pool;",
    },
    {
      what: "a method that was a placeholder",
      code: `class Store { async run() { this.finish(await pool.connect()); }
        finish(client: PoolClient): void { HOLE } }`,
      before: "throw new Error();",
      after: "console.log(client);",
    },
    {
      what: "the method that consumes a field",
      code: `class Store { #client?: PoolClient; async open() { this.#client = await pool.connect(); }
        close(): void { console.log(); HOLE } }`,
      before: "this.#client?.release();",
    },
    {
      what: "a function that had only mentioned a module's promise",
      code: `function run() { void pending.then((client) => { console.log(client.listenerCount("")); }); }
        export const pending = pool.connect(); function other(): void { HOLE }`,
      before: "void pending;",
    },
    {
      what: "a function that had assigned to a module's variable",
      code: `function run() { return typeof source === "string" ? undefined : async () => { await source.connect(); }; }
        let source = pool as Pool | string; function other(): void { HOLE }`,
      before: "source = '';",
    },
    {
      what: "a function that had released a module's lock",
      code: `function run() { void pending.then((release) => { console.log(typeof release); }); }
        export const pending = mutex.acquire(); function other(): void { HOLE }`,
      before: "mutex.release();",
    },
    {
      what: "a local that the header takes its type from",
      code: `async function run() { await source().connect(); }
        function source(): typeof chosen { const chosen = HOLE; return chosen; }`,
      before: "plain",
      after: "pool",
    },
    {
      what: "a local that comes to hide a name in the header",
      code: `async function run() { await source().connect(); }
        function source(): typeof plain { HOLE throw new Error(); }`,
      before: "",
      after: "const plain = pool;",
    },
    {
      what: "a local that is a key in the header",
      code: `async function run() { await source().main.connect(); }
        function source(): { [key]: Pool; [other: string]: any } { const key = HOLE; throw new Error(); }`,
      before: "'spare'",
      after: "'main'",
    },
    {
      what: "a local that is a default in the header",
      code: `function run() { lend(async (make) => { await make!().connect(); }); }
        function lend(use = async (make = pick) => {}): void { function pick() { return HOLE; } }`,
      before: "plain",
      after: "pool",
    },
    {
      what: "an exported function whose result is inferred",
      code: `async function run() { await source().connect(); }
        export function source() { HOLE }`,
      before: "return plain;",
      after: "return pool;",
    },
    {
      what: "a constant that other constants are made from",
      code: `async function run() { await last.main.connect(); }
        const first = HOLE; const [second] = [first]; const last = { main: second };`,
      before: "plain",
      after: "pool",
    },
    {
      what: "a type that a header names",
      code: `async function run() { await source().connect(); }
        type Source = HOLE; function source(): Source { throw new Error(); }`,
      before: "typeof plain",
      after: "Pool",
    },
    {
      what: "a type that an exported class names",
      code: `export class Store { async run() { await this.source.connect(); } declare source: Source; }
        type Source = HOLE;`,
      before: "typeof plain",
      after: "Pool",
    },
    {
      what: "an interface that merges with a class",
      code: `class Store { async run() { await this.source.connect(); } }
        interface Store { source: HOLE }`,
      before: "typeof plain",
      after: "Pool",
    },
    {
      what: "a constant that only a helper's body names",
      code: `export async function run() { finish(await pool.connect()); }
        export function finish(client: PoolClient): void { if (KEEPS) return; client.release(); } const KEEPS = HOLE;`,
      before: "0",
      after: "1",
    },
    {
      what: "a declaration that comes to hide a global",
      code: `export async function run() { queueMicrotask(await pool.connect()); }
        HOLE`,
      before: "",
      after: "function queueMicrotask(client: PoolClient) { console.log(client); }",
    },
    {
      what: "an import",
      code: `export async function run(source: Source) { await source.connect(); }
        import type { HOLE as Source } from "pg";`,
      before: "Client",
      after: "Pool",
    },
    {
      what: "a global declaration",
      code: `export async function run() { await globalThis.sources.main.connect(); }
        declare global { var sources: Sources; interface Sources { main: HOLE } }`,
      before: "typeof plain",
      after: "Pool",
    },
    {
      what: "a statement that narrows a constant",
      code: `declare const source: Pool | string; HOLE export const run = async () => { await source.connect(); };`,
      before: "",
      after: "if (typeof source === 'string') throw new Error();",
    },
    {
      what: "an initialiser that gives a function a member",
      code: `export async function run() { await db.source.connect(); }
        function db() {} const main = (db.source = HOLE);`,
      before: "plain",
      after: "pool",
    },
    {
      what: "an initialiser that fills an array",
      code: `export async function run() { await first.connect(); }
        const list = []; const count = list.push(HOLE); const first = list[0]!;`,
      before: "plain",
      after: "pool",
    },
    {
      what: "an initialiser that asserts a type",
      code: `const ok = (HOLE, 1); export const run = async () => { await source.connect(); };
        declare const source: unknown; declare function check(value: unknown): asserts value is Pool;`,
      before: "0",
      after: "check(source)",
    },
    {
      what: "a constant that is named with an escape",
      code: `export async function run() { await \\u0073ource.connect(); }
        const source = HOLE;`,
      before: "plain",
      after: "pool",
    },
    {
      what: "a header",
      code: `async function run() { await source().connect(); }
        function source(): HOLE { throw new Error(); }`,
      before: "typeof plain",
      after: "Pool",
    },
  ])("$what", ({ code, before, after = "" }) => {
    // The edit in between leaves notes that come from an earlier program than the last.
    const versions = [[before], [before, "work();"], [after, "work();"], [before]];
    const reports = versions.map(([hole = "", idle = ""]) =>
      lint(`${code.replace("HOLE", hole)}\nfunction idle(): void { ${idle} }`),
    );
    expect(reports).toEqual([[], [], ["3 must-consume"], []]);
  });

  it("another file", () => {
    const helper = path.join(fixtures, "helper.ts");
    const code = `${prelude}\nimport { finish } from "./helper"; async function run() { finish(await pool.connect()); }`;
    const reports = ["client.release();", ""].map((body) => {
      const text = `export function finish(client: import("pg").PoolClient): void { ${body} }`;
      return reported(lintFile(createProgram([file], options, { [file]: code, [helper]: text }), file));
    });
    expect(reports).toEqual([[], ["3 must-consume"]]);
  });

  it("an export that comes back through another file", () => {
    const helper = path.join(fixtures, "helper.ts");
    const unedited = ts.createSourceFile(
      helper,
      `export { main as source } from "./edited";`,
      ts.ScriptTarget.Latest,
      true,
    );
    const reports = ["plain", "pool"].map((value) => {
      const code = `${prelude}\nimport { source } from "./helper"; async function run() { await source.connect(); }
        const chosen = ${value}; export const main = chosen;`;
      return reported(lintFile(createProgram([file], options, { [file]: code, [helper]: unedited }), file));
    });
    expect(reports).toEqual([[], ["3 must-consume"]]);
  });

  it("the compiler's options", () => {
    const code = `class Store { source; constructor() { this.source = pool; }
      async run() { await this.source.connect(); } }`;
    const reports = [false, true].map((noImplicitAny) =>
      reported(lintFile(programOf(code, { ...options, noImplicitAny }), file)),
    );
    expect(reports).toEqual([[], ["4 must-consume"]]);
  });

  it("a rule's options", () => {
    const code = "async function run() { const client = await pool.connect(); void work(); client.release(); }";
    const strict: Linter.Config = { rules: { "linearity/must-consume": ["error", { implicitThrows: "all" }] } };
    expect([lint(code), lint(code, [plugin.configs.recommended, strict])]).toEqual([[], ["3 must-consume"]]);
  });
});

it("reports a fault again, where it now stands, after an edit to another function", () => {
  const faulty = "async function run() { await pool.connect(); }";
  const reports = ["", "\n\nwork();"].map((body) => lint(`function idle(): void { ${body} } ${faulty}`));
  expect(reports).toEqual([["3 must-consume"], ["5 must-consume"]]);
});

it.each([
  { what: "another function", code: "export function other(): void { HOLE }", after: "work();", asked: [] },
  { what: "its own body", code: "", inside: "work();", asked: ["two"] },
  { what: "a new helper", code: "HOLE", after: "const helper = () => work();", asked: [] },
  { what: "a new import", code: "HOLE", after: 'import type { Client } from "pg";', asked: [] },
  { what: "a helper that one of them names", code: "function count() { HOLE }", after: "return 1;", asked: ["two"] },
  { what: "an export", code: "HOLE", after: "export const limit = 1;", asked: ["one", "two"] },
])("checks $asked of two clean functions again after an edit to $what", ({ code, after = "", inside = "", asked }) => {
  const namesAskedAbout = (hole: string, body: string) => {
    const program = programOf(
      `export async function first() { const one = await pool.connect(); one.release(); }
      export async function second(): Promise<void> { const two = await pool.connect(); two.release(); count(); ${body} }
      ${code.replace("HOLE", hole)}`,
      own,
    );
    const { mock } = vi.spyOn(program.getTypeChecker(), "getSymbolAtLocation");
    expect(lintFile(program, file)).toEqual([]);
    const names = mock.calls.map(([node]) => (node as ts.Identifier).text);
    return ["one", "two"].filter((name) => names.includes(name));
  };
  const own = { ...options };
  expect([namesAskedAbout("", ""), namesAskedAbout(after, inside)]).toEqual([["one", "two"], asked]);
});
