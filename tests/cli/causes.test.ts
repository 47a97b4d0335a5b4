import { describe, expect, it } from "vitest";
import { type Files, IMPORT, Sandbox, leak, tsconfig } from "./sandbox.js";

const LINK = "export interface Link { send(): void; close(): void } declare function hangUp(): void;\n";
const DIAL = `${LINK}export declare function dial(): Link;`;
const FROM_NET = `import * as net from "./net";`;
const MODERN = tsconfig({}, { lib: ["es2022", "esnext.disposable"] });

/** A function on each line, which leaks what `make` gives. */
function leaks(make: string, release = "own.close()", names = "abc") {
  const body = `const own = ${make}; if (early) return 0; ${release}; return 1;`;
  return Array.from(names, (name) => `\nexport async function ${name}(early: boolean) { ${body} }`).join("");
}

function project(net: string, code: string, more: Files = {}) {
  return new Sandbox({ "tsconfig.json": MODERN, "net.ts": net, "a.ts": FROM_NET + code, ...more });
}

const contractsIn = (stdout: string) => stdout.match(/(?<=^ {2})\{ "contracts".*/gm) ?? [];
const countInFull = (stdout: string) => stdout.match(/^error\[/gm)?.length;

/** Feeds each printed contract back to the command, and returns the confirming one. */
async function expectSettled(sandbox: Sandbox, { canConfirm = true, count = 3, cwd = "." } = {}) {
  const { stdout } = await sandbox.run([], { cwd });
  const before = await sandbox.places([], cwd);
  const printed = contractsIn(stdout);
  expect([before.length, countInFull(stdout), printed.length]).toEqual([count, 1, canConfirm ? 2 : 1]);
  const args = ["--contracts", sandbox.path("contracts.json")];

  sandbox.write({ "contracts.json": printed.at(-1) });
  expect(await sandbox.json(args, cwd)).toMatchObject({ status: 0, diagnostics: [], warnings: [] });
  if (!canConfirm) return undefined;

  // With inference off, only the contract can give the findings.
  const { contracts } = JSON.parse(printed[0] ?? "") as { contracts: Record<string, object> };
  sandbox.write({ "contracts.json": JSON.stringify({ contracts, inference: false }) });
  expect(await sandbox.places(args, cwd)).toEqual(before);
  sandbox.write({ "contracts.json": printed[0] });
  const confirmed = await sandbox.run(args, { cwd });
  expect([countInFull(confirmed.stdout), confirmed.stderr]).toEqual([count, ""]);
  return Object.values(contracts)[0];
}

describe("findings that share an inferred creator", () => {
  it("are one in full and a list, where the first of them stood", async () => {
    const sandbox = project(DIAL, leaks("net.dial()", "own.close()", "a"), {
      "ticket.ts": "/** @linear */ export declare class Ticket { /** @consumes */ close(): void }",
      "b.ts": `import { Ticket } from "./ticket";\nnew Ticket();`,
      "c.ts": `import { dial as ring } from "./net";${leaks("ring()", "own.close()", "bc")}`,
    });
    const { stdout, status } = await sandbox.run();
    expect(stdout.match(/--> .*/g)).toEqual(["--> a.ts:2:49", "--> b.ts:2:1"]);
    expect(/^note[^]*?(?=^error)/m.exec(stdout)?.[0]).toMatchInlineSnapshot(`
      "note: 2 more findings rest on the same guess, that \`dial()\` needs a release.
        c.ts:2:49: \`own\`, which is closed on line 2, is dropped at the \`return\` on line 2. Call \`own.close()\` before then.
        c.ts:3:49: \`own\`, which is closed on line 3, is dropped at the \`return\` on line 3. Call \`own.close()\` before then.

      help: If it does, put this in the file that --contracts names:
        { "contracts": { "dial in net.ts": { "discipline": "linear", "createdBy": [ { "from": "file", "path": "net.ts", "name": "dial" } ], "consumedBy": [ { "member": "close", "repeatable": true } ] } } }

      help: If it does not, put this in the file that --contracts names:
        { "contracts": { "dial in net.ts": { "discipline": "exempt", "createdBy": [ { "from": "file", "path": "net.ts", "name": "dial" } ] } } }

      "
    `);
    expect(stdout).toMatch(/^4 findings\./m);
    expect(status).toBe(1);
  });

  it("are all in the other formats, which gain no key", async () => {
    const sandbox = project(DIAL, leaks("net.dial()"));
    const { diagnostics, summary } = await sandbox.json();
    expect([diagnostics.map((own) => "guess" in own), summary.findings]).toEqual([[false, false, false], 3]);
    expect((await sandbox.run(["--format", "sarif"])).stdout.match(/"ruleId"/g)).toHaveLength(3);
    expect((await sandbox.run(["--format", "github"])).stdout.match(/^::error/gm)).toHaveLength(3);
  });

  it.each<[string, Files]>([
    ["there are two", { "a.ts": FROM_NET + leaks("net.dial()", "own.close()", "ab") }],
    ["the creator is known", { "a.ts": IMPORT + leak("a") + leak("b") + leak("c") }],
    [
      "the creators share only a name",
      {
        "a.ts": FROM_NET + leaks("net.dial()", "own.close()", "ab"),
        "b.ts": DIAL + leaks("dial()", "own.close()", "c"),
      },
    ],
  ])("are not grouped where %s", async (_, files) => {
    const sandbox = Sandbox.with({ "net.ts": DIAL, ...files });
    const { stdout } = await sandbox.run();
    expect(countInFull(stdout)).toBe((await sandbox.places()).length);
    expect(stdout).not.toMatch(/^note/m);
  });

  it("are counted after the baseline", async () => {
    const sandbox = project(DIAL, leaks("net.dial()", "own.close()", "a"));
    await sandbox.run(["--baseline", "b.json", "--update-baseline"]);
    sandbox.write({ "a.ts": FROM_NET + leaks("net.dial()") });
    expect(countInFull((await sandbox.run(["--baseline", "b.json"])).stdout)).toBe(2);
  });

  it("are grouped across projects, and with a creator outside the current folder", async () => {
    const uses = (name: string): Files => ({
      [`apps/${name}/tsconfig.json`]: MODERN,
      [`apps/${name}/main.ts`]: `import { dial } from "../../net";${leaks("dial()", "own.close()", name)}`,
    });
    await expectSettled(new Sandbox({ "net.ts": DIAL, ...uses("a"), ...uses("b"), ...uses("c") }), { cwd: "apps" });
  });
});

describe("the printed contracts", () => {
  const HANDLE = "export declare function dial(): number;";
  it.each([
    ["a function", DIAL, "net.dial()", "own.close()"],
    [
      "an arrow function",
      `${LINK}export const dial = (): Link => ({ send() {}, close: () => hangUp() });`,
      "net.dial()",
      undefined,
    ],
    ["overloads", `${DIAL} export declare function dial(port: number): Link;`, "net.dial(1)", undefined],
    ["a method", `${LINK}export declare class Hub { dial(): Link }`, "new net.Hub().dial()", undefined],
    ["a property", `${LINK}export declare const hub: { dial: () => Link };`, "net.hub.dial()", undefined],
    ["a constructor", "export declare class Link { constructor(); close(): void }", "new net.Link()", undefined],
    [
      "an inherited constructor",
      "declare function hangUp(): void; class A { constructor() {} close() { hangUp(); } } export class B extends A {}",
      "new net.B()",
      undefined,
    ],
    ["a promise", `${LINK}export declare function dial(): Promise<Link>;`, "await net.dial()", undefined],
    ["what may be absent", `${LINK}export declare function dial(): Link | undefined;`, "net.dial()", "own?.close()"],
    [
      "a release by function",
      `${HANDLE} export declare function free(h: number): void;`,
      "net.dial()",
      "net.free(own)",
    ],
    [
      "a release by the owner",
      `${LINK}export declare const pool: { dial(): Link; release(link: Link): void };`,
      "net.pool.dial()",
      "net.pool.release(own)",
    ],
    ["a release by calling", "export declare function acquire(): () => void;", "net.acquire()", "own()"],
  ])("settle %s", async (_, net, make, release) => {
    await expectSettled(project(net, leaks(make, release)));
  });

  it.each([
    ["node_modules/wire/index.d.ts", DIAL],
    ["node_modules/@types/wire/index.d.ts", DIAL],
  ])("name the package of %s", async (file, typings) => {
    const sandbox = project(`export * from "wire";`, leaks("net.dial()"), { [file]: typings });
    expect(await expectSettled(sandbox)).toMatchObject({
      createdBy: [{ from: "package", package: "wire", name: "dial" }],
    });
  });

  it("name a module that typings declare", async () => {
    const typings = `declare module "wire/net" { ${DIAL.replace("declare ", "")} }`;
    const files = { "node_modules/@types/all/index.d.ts": typings };
    const sandbox = project(`/// <reference types="all" />\nexport * from "wire/net";`, leaks("net.dial()"), files);
    expect(await expectSettled(sandbox)).toMatchObject({ createdBy: [{ package: "wire/net" }] });
  });

  it("leave a timer alone that nothing means to clear", async () => {
    const code = `${leaks("setInterval(String)", "clearInterval(own)")}\nexport function forGood() { setInterval(String); }`;
    const sandbox = project("export {};", code, { "tsconfig.json": tsconfig({}, { lib: ["es2022", "dom"] }) });
    expect(await expectSettled(sandbox)).toMatchObject({ createdBy: [{ from: "lib", name: "setInterval" }] });
  });

  it("accept the releases of correct code", async () => {
    const net = `export declare function open(): { close(): void; destroy(): void; cancel(): void; isOpen: boolean };
      export declare function release(own: object): void;`;
    const correct = `
      export function destroyed() { const own = net.open(); if (own) own.destroy(); }
      export function cancelled() { const own = net.open(); own?.cancel(); }
      export function tested() { const own = net.open(); if (own?.isOpen) own.close(); }`;
    const code = leaks("net.open()", "own.close()", "ab") + leaks("net.open()", "net.release(own)", "c");
    await expectSettled(project(net, code + correct));
  });

  it("accept `using`", async () => {
    const net = "export declare function dial(): { close(): void; [Symbol.dispose](): void };";
    await expectSettled(project(net, `${leaks("net.dial()")}\nexport function scoped() { using own = net.dial(); }`));
  });

  it("cover what a class and an effect lose", async () => {
    const code = `${leaks("net.dial()", "own.close()", "a")}
      import { useEffect } from "react";
      export class Holder { #own?: net.Link; constructor(hub: { on(event: string, run: () => void): void }) { hub.on("open", () => { this.#own = net.dial(); }); } dispose() { this.#own?.close(); } }
      export function View(early: boolean) { useEffect(() => { const own = net.dial(); if (early) return; return () => { own.close(); }; }); }`;
    const react = "export declare function useEffect(run: () => void | (() => void)): void;";
    await expectSettled(project(DIAL, code, { "node_modules/react/index.d.ts": react }));
  });

  it("cover a use after release", async () => {
    const net = `declare function hangUp(): void; export class Log { #isClosed = false; add() { if (this.#isClosed) throw new Error(); } close() { this.#isClosed = true; hangUp(); } }`;
    const code = `${leaks("new net.Log()", "own.close()", "ab")}\nexport function late() { const own = new net.Log(); own.close(); own.add(); }`;
    expect(await expectSettled(project(net, code))).toMatchObject({ failsAfter: ["add"] });
  });

  it("have keys that neither clash nor replace a built-in", async () => {
    const net = `${LINK}export declare function knex(): Link;`;
    const { stdout } = await project(net, leaks("net.knex()"), { "b.ts": net + leaks("knex()") }).run();
    expect(new Set(stdout.match(/(?<="contracts": \{ ")[^"]*/g))).toEqual(new Set(["knex in net.ts", "knex in b.ts"]));
  });

  it("keep a file's name as text", async () => {
    const name = `n"e\x1b[31m\x9b\u202e  t`;
    const sandbox = project(`export * from ${JSON.stringify(`./${name}`)};`, leaks("net.dial()"), {
      [`${name}.ts`]: DIAL,
    });
    expect((await sandbox.run()).stdout.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
    expect(await expectSettled(sandbox)).toMatchObject({ createdBy: [{ path: `${name}.ts` }] });
  });

  it.each([
    [
      "a part of the result",
      "export declare function dial(): { own: Link };",
      leaks("net.dial()").replaceAll("const own", "const { own }"),
    ],
    ["one type of a generic function", "export declare function make<T>(): T;", leaks("net.make<net.Link>()")],
  ])("only exempt %s", async (_, net, code) => {
    await expectSettled(project(LINK + net, code), { canConfirm: false });
  });

  it.each([
    [
      "a pair of calls",
      "export declare const door: { lock(): void; unlock(): void };",
      leaks("net.door.lock()", "net.door.unlock()"),
    ],
    [
      "a creator with no name",
      `${LINK}export default function (): Link { return { send() {}, close: () => hangUp() }; }`,
      leaks("net.default()"),
    ],
    [
      "a name that the format refuses",
      `${LINK}export declare const hub: { "dial \\x1b up"(): Link };`,
      leaks(`net.hub["dial \\x1b up"]()`),
    ],
  ])("are left out for %s", async (_, net, code) => {
    const { stdout } = await project(net, code).run();
    expect([countInFull(stdout), stdout.match(/^ {2}a\.ts:\d/gm)?.length]).toEqual([1, 2]);
    expect(stdout).not.toMatch(/contracts/);
    expect(stdout).not.toContain("\x1b");
  });
});
