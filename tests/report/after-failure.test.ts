// What a message advises, and what `--fix` does unseen, for a value that a failure loses.
import { describe, expect, it } from "vitest";
import { type Contracts, createAnalyzer, readSettings } from "../../src/index.js";
import { programWith } from "../support/lint.js";
import { typeErrors } from "./fixes/apply.js";

const PRELUDE = `import { mkdtemp, open, rm } from "node:fs/promises";
import type { Pool, PoolClient } from "pg";
import { coin, pause } from "./core/fixtures.js";
declare const pool: Pool;
`;

/** The last sentence of the first report's message, its fixes, and those of them that `--fix` applies. */
function judge(code: string, contracts: Contracts = {}) {
  const { file, program } = programWith(PRELUDE + code);
  expect(typeErrors(program, file)).toEqual([]);
  const analyzer = createAnalyzer(program, readSettings({ linearity: { contracts } }));
  const [report] = [program.getSourceFile(file) ?? []].flat().flatMap((source) => analyzer.check(source));
  const titles = (fixes = report?.fixes) => fixes?.map(({ title }) => title);
  return {
    advice: report?.message.split(". ").at(-1),
    offered: titles(),
    applied: titles(report?.fixes.filter(({ keepsMeaning }) => keepsMeaning)),
  };
}

const inFinally = (call: string) => `Call \`${call}\` in a \`finally\` block.`;
const applies = (call: string) => ({ advice: inFinally(call), applied: [inFinally(call)] });
const suggests = (call: string) => ({ offered: [inFinally(call)], applied: [] });
const undecided = (call: string) => ({
  advice: `\`${call}\` may be right only after a success, so decide what becomes of the value in a \`catch\` block.`,
  offered: [],
});

/** A function that loses a value with these members if a wait fails. */
const losing = (members: string, release: string) => `
declare function make(): { ${members.replace(/\w+/g, "$&(): void")} };
export async function f() { const value = make(); await pause(); value.${release}(); }`;
const precedent = (statement: string) => `
export async function g() { const value = make(); try { await pause(); } finally { ${statement} } }`;

describe("a release that its contract allows", () => {
  const withFile = (body: string) => `export async function f() { const file = await open("a"); ${body} }`;

  it.each([
    ["a rejection", "await file.sync(); await file.close();"],
    ["a `throw`", "await file.sync(); if (coin()) throw new Error(); await file.close();"],
  ])("is added unseen to %s", (_, body) => {
    expect(judge(withFile(body))).toMatchObject({ applied: [inFinally("file.close()")] });
  });

  it("is added unseen where the exception is caught outside the value's block", () => {
    const code = `export async function f() { try { const file = await open("a"); await file.sync(); await file.close(); } catch {} }`;
    expect(judge(code)).toMatchObject({ applied: [inFinally("file.close()")] });
  });

  it.each([
    ["an early return", "await file.sync(); if (coin()) return; await file.close();"],
    ["a return from a catch", "try { await file.sync(); } catch { return; } await file.close();"],
    ["a function that has none", "await file.sync();"],
    ["work that may outlast a failure", "await Promise.all([1, 2].map(pause)); await file.close();"],
    ["a chain that nothing waits for", "void pause().then(coin); await pause(); await file.close();"],
    ["work that is awaited later", "const first = pause(); await pause(); await first; await file.close();"],
  ])("is only suggested for %s", (_, body) => {
    expect(judge(withFile(body))).toMatchObject(suggests("file.close()"));
  });

  it("is advised for a `catch` where success hands the value on", () => {
    expect(judge(withFile("await file.sync(); return file;"))).toEqual({
      advice: "Call `file.close()` in a `catch` block.",
      offered: [],
      applied: [],
    });
  });
});

describe("a release with no contract", () => {
  it("is only suggested by its name", () => {
    expect(judge(losing("close", "close"))).toMatchObject(suggests("value.close()"));
  });

  it("is added unseen where the project has it in a `finally` block", () => {
    expect(judge(losing("close", "close") + precedent("value.close();"))).toMatchObject(applies("value.close()"));
  });

  it("is added unseen where a `using` declaration runs it", () => {
    const code = `class Line { close() { void pause(); } [Symbol.dispose]() { this.close(); } }
      export async function f() { const line = new Line(); await pause(); line.close(); }
      export function g() { using line = new Line(); }`;
    expect(judge(code)).toMatchObject(applies("line.close()"));
  });

  it("is added unseen to a lock that the project unlocks in a `finally` block", () => {
    const code = `declare const gate: { lock(): void; unlock(): void };
      export async function f() { gate.lock(); await pause(); gate.unlock(); }
      export async function g() { gate.lock(); try { await pause(); } finally { gate.unlock(); } }`;
    expect(judge(code)).toMatchObject(applies("gate.unlock()"));
  });

  it.each([
    ["is under a condition", precedent("if (coin()) value.close();")],
    ["is another method", precedent("value.dispose();")],
    [
      "is of another creator",
      `declare function other(): ReturnType<typeof make>;${precedent("value.close();").replace("make", "other")}`,
    ],
  ])("learns nothing from one that %s", (_, other) => {
    expect(judge(losing("close, dispose", "close") + other)).toMatchObject(suggests("value.close()"));
  });

  it.each([
    ["write, close", "close"],
    ["write, end", "end"],
    ["save, destroy", "destroy"],
    ["close, destroy", "close"],
  ])("stays out of `finally` for { %s }, whatever other code does", (members, release) => {
    expect(judge(losing(members, release) + precedent(`value.${release}();`))).toMatchObject(
      undecided(`value.${release}()`),
    );
  });

  it.each([
    ["close, abort", "close", "abort"],
    ["commit, rollback", "commit", "rollback"],
    ["write, end, abort, destroy", "end", "destroy"],
  ])("gives way to the call that abandons { %s }", (members, release, abandon) => {
    expect(judge(losing(members, release))).toEqual({
      advice: `Call \`value.${abandon}()\` in a \`catch\` block.`,
      offered: [`Call \`value.${abandon}()\` in a \`catch\` block that throws again.`],
      applied: [],
    });
  });

  it.each([
    "try { await pause(); } catch (error) { value.clear(); throw error; } finally { value.close(); }",
    "try { await pause(); } finally { if (coin()) value.clear(); value.close(); }",
    "try { await pause(); value.close(); } catch { value.clear(); }",
  ])("stays out of `finally` where the project has `%s`", (statement) => {
    const other = `export async function g() { const value = make(); ${statement} }`;
    expect(judge(losing("clear, close", "close") + other)).toMatchObject(undecided("value.close()"));
  });

  it("learns nothing from a disposal that makes it under a condition", () => {
    const code = `class Unit { isDone = false; close() { void pause(); } [Symbol.dispose]() { if (this.isDone) this.close(); } }
      export async function f() { const unit = new Unit(); await pause(); unit.close(); }
      export function g() { using unit = new Unit(); }`;
    expect(judge(code)).toMatchObject(suggests("unit.close()"));
  });

  it("gives way to no method that may only be a command", () => {
    expect(judge(losing("discard, quit", "quit"))).toMatchObject(undecided("value.quit()"));
  });

  it("finishes nothing if it only gives back", () => {
    expect(judge(losing("write, abort, release", "release"))).toMatchObject(suggests("value.release()"));
  });
});

it("quotes the weight that a semaphore is given back", () => {
  const code = (exit: string) => `import type { Semaphore } from "async-mutex";
    export async function f(slots: Semaphore) { await slots.acquire(3); ${exit} slots.release(3); }`;
  expect(judge(code("await pause();"))).toMatchObject(applies("slots.release(3)"));
  expect(judge(code("if (coin()) return;")).advice).toBe("Call `slots.release(3)` before then.");
});

describe("a deletion", () => {
  it.each(["rm(folder)", "cleanUp(folder)"])("stays out of `finally` as %s", (release) => {
    const code = `async function cleanUp(folder: string) { await rm(folder); }
      export async function f() { const folder = await mkdtemp("a"); await pause(); await ${release}; }`;
    expect(judge(code)).toMatchObject(undecided(release));
  });

  it("is not advised before a `throw`", () => {
    const code = `export async function f() { const folder = await mkdtemp("a"); if (coin()) throw new Error(); await rm(folder); }`;
    expect(judge(code).advice).toMatch(/so decide what becomes of the value before then\.$/);
  });
});

describe("a connection", () => {
  const withClient = (body: string) => `
    export async function f(sql: string) { const client = await pool.connect(); ${body}; client.release(); }
    const BEGIN = "begin isolation level serializable";
    async function run(client: PoolClient) { await client.query("SELECT 1"); }
    async function start(client: PoolClient) { await run(client); await client.query("BEGIN"); }
    declare function unseen(client: PoolClient): Promise<void>;`;

  it("keeps the argument that destroys it", () => {
    const code = withClient("await run(client)").replace("client.release()", "client.release(true)");
    expect(judge(code)).toMatchObject(undecided("client.release(true)"));
  });

  it.each([
    `await client.query("SELECT commit FROM builds")`,
    `await client.query({ text: "SELECT 1" })`,
    `await client.query("SELECT * FROM " + sql)`,
    "await client.query(`DELETE FROM ${sql}`)",
    "await run(client)",
  ])("is released unseen after %s", (body) => {
    expect(judge(withClient(body))).toMatchObject(applies("client.release()"));
  });

  it.each([
    `await client.query("BEGIN"); await pause(); await client.query("COMMIT")`,
    "await client.query(BEGIN)",
    `await pause(); await client.query("END")`,
    `await client.query("SELECT 1; BEGIN")`,
    `await client.query("SET ROLE admin")`,
    `await client.query("SELECT pg_advisory_lock(1)")`,
    "await client.query(sql)",
    "await start(client)",
    "await unseen(client); await pause()",
    `await Promise.all([1].map(() => client.query("BEGIN")))`,
  ])("is rolled back first after %s", (body) => {
    expect(judge(withClient(body))).toMatchObject({
      advice: "Roll back any open transaction in a `catch` block, and call `client.release()` in a `finally` block.",
      offered: [],
    });
  });

  it("is rolled back first where only its `commit` shows a transaction", () => {
    const code = `declare function make(): { open(): Promise<void>; commit(): Promise<void>; release(): void };
      export async function f() { const value = make(); await value.open(); await pause(); await value.commit(); value.release(); }`;
    expect(judge(code + precedent("value.release();"))).toMatchObject({ offered: [] });
  });
});

describe("a user's contract", () => {
  const code = `interface Upload { write(): void; end(): void; undo(): void }
    declare function upload(): Upload;
    export async function f() { const value = upload(); await pause(); value.end(); }`;
  const under = (afterFailure?: object) =>
    judge(code, {
      upload: {
        discipline: "linear",
        type: { from: "file", name: "Upload" },
        consumedBy: ["end", "undo"],
        afterFailure,
      },
    });

  it("overrules the names", () => {
    expect(under({ safe: ["end"] })).toMatchObject(applies("value.end()"));
    expect(under({ abandonedBy: ["undo"] }).applied).toEqual([
      "Call `value.undo()` in a `catch` block that throws again.",
    ]);
  });

  it("leaves it to them if it does not say", () => {
    expect(under()).toMatchObject(undecided("value.end()"));
  });
});
