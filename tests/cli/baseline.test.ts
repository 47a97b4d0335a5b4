import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { FAULTS, IMPORT, type Files, Sandbox, faulty, leak, tsconfig } from "./sandbox.js";

const BASELINE = ["--baseline", "baseline.json"];

async function accepting(files: Files) {
  const sandbox = Sandbox.with(files);
  expect(await sandbox.run([...BASELINE, "--update-baseline"])).toMatchObject({ status: 0 });
  return sandbox;
}

describe("a baseline", () => {
  it("has a version, and accepts its findings in another checkout and from another folder", async () => {
    const files = { "src/a.ts": IMPORT.replace("./", "../") + leak() };
    const text = (await accepting(files)).read("baseline.json");
    expect(JSON.parse(text)).toMatchObject({
      version: 2,
      findings: [{ file: "src/a.ts", rule: "linearity/must-consume", exits: ["return if early"], releases: [] }],
    });
    const checkout = Sandbox.with({ ...files, "baseline.json": `\uFEFF${text.replaceAll("\n", "\r\n")}` });
    expect(await checkout.run(["--baseline", "../baseline.json"], { cwd: "src" })).toEqual({
      status: 0,
      stdout: "0 new findings, 1 in the baseline. 1 value tracked in 1 file.\n",
      stderr: "",
    });
  });

  it("survives moved, reformatted and commented code, and is written the same", async () => {
    const sandbox = await accepting({ "a.ts": IMPORT + leak("one") + leak("two") });
    const written = sandbox.read("baseline.json");
    const reformatted = `export function one(early: boolean) {\r\n\tconst ticket =\r\n\t\tissue() // Why\r\n\tString(1)\r\n\tif (early) {\r\n\t\treturn\r\n\t}\r\n\tticket.close()\r\n}`;
    sandbox.write({ "a.ts": `${IMPORT}\n\n${leak("two")}${reformatted}` });
    expect(await sandbox.json(BASELINE)).toMatchObject({ status: 0, warnings: [] });
    await sandbox.run([...BASELINE, "--update-baseline"]);
    expect(sandbox.read("baseline.json")).toBe(written);
  });

  const route = (name: string) => `on("${name}", () => { issue(); });\n`;
  const ON = "declare function on(name: string, listener: () => void): void;\n";

  it.each([
    ["in another function", leak("old"), leak("fresh"), 3],
    ["in another callback", ON + route("old"), ON + route("fresh"), 3],
    ["by another way out", leak(), leak().replace("return", "throw null"), 3],
    ["under another condition", leak(), leak().replace("(early)", "(Date.now())"), 3],
    ["that is a copy of an old one", "issue();", "issue();\nissue();", 3],
  ])("hides no new fault %s", async (_, before, after, line) => {
    const sandbox = await accepting({ "a.ts": IMPORT + before });
    sandbox.write({ "a.ts": IMPORT + after });
    expect(await sandbox.json(BASELINE)).toMatchObject({ status: 1, diagnostics: [{ at: { line } }] });
  });

  it("warns of findings that are gone, and an update keeps those of the files that it does not check", async () => {
    const sandbox = await accepting(
      Object.fromEntries(["a.ts", "b.ts", "c.ts"].map((name) => [name, IMPORT + leak()])),
    );
    sandbox.write({ "a.ts": IMPORT, "c.ts": undefined });
    expect(await sandbox.run(BASELINE)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("lists 2 findings") as unknown,
    });
    await sandbox.run(["a.ts", ...BASELINE, "--update-baseline"]);
    expect(JSON.parse(sandbox.read("baseline.json"))).toMatchObject({ findings: [{ file: "b.ts" }] });
  });
});

describe("a leak in the baseline", () => {
  const PRELUDE = `${IMPORT}declare function wait(): Promise<void>; declare function fail(): never; declare let a: boolean, b: boolean;\n`;
  const source = (body: string) =>
    `${PRELUDE}export async function f() { for (;;) { const ticket = issue();\n${body}\n} }\n`;
  const LEAK = "if (a) return; await wait(); ticket.close();";
  const CLOSE = "ticket.close();";
  const caught = (body: string) => `try { ${body} ${CLOSE} } catch { return; }`;
  const inTry = (body: string) => `try { try { ${body} } finally { String(1); } } finally { String(2); }`;

  async function afterEdit(before: string, after: string) {
    const sandbox = await accepting({ "a.ts": source(before) });
    sandbox.write({ "a.ts": source(after) });
    return sandbox.json(BASELINE);
  }

  it.each([
    ["a second return", LEAK, LEAK.replace("await", "if (b) return; await")],
    ["a return under the same condition", LEAK, `if (a) return; a = b; ${LEAK}`],
    ["the opposite condition", LEAK, LEAK.replace("(a)", "(!a)")],
    ["a throw", LEAK, `if (b) throw null; ${LEAK}`],
    ["a call that never returns", LEAK, `if (b) fail(); ${LEAK}`],
    ["a break", LEAK, `if (b) break; ${LEAK}`],
    ["a continue", LEAK, `if (b) continue; ${LEAK}`],
    ["a return from a catch", LEAK, LEAK.replace("await wait();", "try { await wait(); } catch { return; }")],
    ["a return through finally blocks", inTry(LEAK), inTry(LEAK.replace("await", "if (b) return; await"))],
    ["a return under another outer test", `if (b) { ${LEAK} }`, `if (!b) { ${LEAK} }`],
    ["another case", `switch (+a) { case 1: return; } ${CLOSE}`, `switch (+a) { case 0: case 1: return; } ${CLOSE}`],
    ["a test of other text", "if (`a${a}`.length) return;" + CLOSE, "if (`b${a}`.length) return;" + CLOSE],
    ["a throw that is caught", caught("if (a) throw 1;"), caught("if (a) throw 1; if (b) throw 2;")],
    [
      "a break that skips the release",
      `while (a) { ${CLOSE} return; }`,
      `while (a) { if (b) break; ${CLOSE} return; }`,
    ],
    ["a return, where only an exception lost it", "await wait(); ticket.close();", LEAK],
  ])("is new once it has %s", async (_, before, after) => {
    expect(await afterEdit(before, after)).toMatchObject({
      status: 1,
      diagnostics: [
        { message: expect.stringMatching(/in the baseline, but without the way out on line 4\.$/) as unknown },
      ],
    });
  });

  it("is new once its release is deleted, and then leads with that", async () => {
    const message = expect.stringMatching(/dropped when the iteration ends on line 5, and at the `return`/) as unknown;
    expect(await afterEdit(LEAK, "if (a) return; await wait();")).toMatchObject({
      status: 1,
      diagnostics: [{ message }],
    });
  });

  it.each([
    ["if (a) ticket.close();", ""],
    ["if (a) ticket.close();", "if (a && b) ticket.close();"],
    ["if (a) return ticket;", ""],
  ])("is new once `%s` becomes `%s`, though it has no new way out", async (before, after) => {
    expect(await afterEdit(before, after)).toMatchObject({
      status: 1,
      diagnostics: [{ message: expect.stringMatching(/with a release that is gone, or has changed\.$/) as unknown }],
    });
  });

  it.each([
    ["one more await", LEAK, `await wait(); ${LEAK}`],
    ["a first await", "if (a) return; ticket.close();", LEAK],
    ["a return after the release", LEAK, `${LEAK} if (b) return;`],
    ["a return that releases", LEAK, `if (b) { ticket.close(); return; } ${LEAK}`],
    ["a return that cannot be reached", LEAK, LEAK.replace("await", "if (a) return; await")],
    ["a jump that skips no release", LEAK, `while (b) { if (wait.length) break; } ${LEAK}`],
    [
      "two releases made one",
      `if (a) return; try { await wait(); } catch (error) { ${CLOSE} throw error; } ${CLOSE}`,
      `if (a) return; try { await wait(); } finally { ${CLOSE} }`,
    ],
    ["another result", LEAK, LEAK.replace("(a) return", "((a)) return 1")],
  ])("stays accepted with %s", async (_, before, after) => {
    expect(await afterEdit(before, after)).toMatchObject({ status: 0, warnings: [] });
  });

  it("brings a warning once a way out is mended", async () => {
    expect(await afterEdit(LEAK, "await wait(); ticket.close();")).toMatchObject({
      status: 0,
      warnings: [{ kind: "baseline" }],
    });
  });

  it("is new once the method that ends its class has a second early return", async () => {
    const owner = (more: string) => `${PRELUDE}export class Till { #ticket = issue();
      constructor(readonly isKept: boolean, readonly isLent: boolean) {}
      dispose() { if (this.isKept) return; ${more} this.#ticket.close(); } }`;
    const sandbox = await accepting({ "a.ts": owner("") });
    expect(await sandbox.json(BASELINE)).toMatchObject({ status: 0, summary: { baselined: 1 } });
    sandbox.write({ "a.ts": owner("if (this.isLent) return;") });
    expect(await sandbox.json(BASELINE)).toMatchObject({ status: 1 });
  });
});

describe("a baseline's file", () => {
  it("stays valid when the package is renamed", async () => {
    const sandbox = await accepting({ "package.json": '{ "name": "old" }', "a.ts": FAULTS });
    sandbox.write({ "package.json": '{ "name": "new" }' });
    expect(await sandbox.json(BASELINE)).toMatchObject({ status: 0, warnings: [], summary: { baselined: 3 } });
  });

  it("is written through a link to a file that is not there yet", async () => {
    const sandbox = Sandbox.with({ "a.ts": IMPORT + leak() });
    fs.symlinkSync("kept.json", sandbox.path("baseline.json"));
    await sandbox.run([...BASELINE, "--update-baseline"]);
    expect(JSON.parse(sandbox.read("kept.json"))).toMatchObject({ findings: [{ file: "a.ts" }] });
  });

  it("tells two packages apart that have the same file", async () => {
    const files = (name: string) => ({ [`${name}/package.json`]: "{}", ...faulty(name) });
    const sandbox = await accepting(files("one"));
    sandbox.write(files("two"));
    expect(await sandbox.places(BASELINE)).toEqual(["two/a.ts:3"]);
  });

  it.each([[BASELINE], [[...BASELINE, "--update-baseline"]]])("with merge conflicts gets a next step", async (args) => {
    const text = `{\r\n<<<<<<< HEAD\r\n=======\r\n>>>>>>> topic\r\n}`;
    const sandbox = Sandbox.with({ "baseline.json": text });
    expect(await sandbox.run(args)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/has merge conflicts.*git checkout --ours baseline.json/s) as unknown,
    });
    expect(sandbox.read("baseline.json")).toBe(text);
  });
});

// The release that wrote version 1 made this file. Neither it nor its source may ever be written again.
describe("a baseline of version 1", () => {
  const stored = (name: string) => fs.readFileSync(path.join(import.meta.dirname, "version-1", name), "utf8");
  const SOURCE = stored("orders.ts.txt");
  const shop = (source = SOURCE) =>
    new Sandbox({
      "package.json": '{ "name": "shop" }',
      "tsconfig.json": tsconfig({}, { lib: ["es2022"] }),
      "baseline.json": stored("baseline.json"),
      "orders.ts": source,
      "other.ts": "export {};",
    });
  const OPENS = {
    status: 0,
    summary: { baselined: 14 },
    warnings: [{ message: expect.stringMatching(/version 1.* --update-baseline/) as unknown }],
  };

  it("accepts all that it did, and asks to be updated", async () => {
    expect(await shop().json(BASELINE)).toMatchObject(OPENS);
  });

  it("matches by any path that loses the value", async () => {
    const source = SOURCE.replace("await line.send(item);", 'await line.send("first");\n$&').replace(
      "if (isLate) return;",
      "if (isPaid) return;\n$&",
    );
    expect(await shop(source).json(BASELINE)).toMatchObject(OPENS);
  });

  it("does not match once its own path is gone", async () => {
    const source = SOURCE.replace("if (isLate) return;", "if (isLate) String(1);\nif (isPaid) return;");
    expect(await shop(source).json(BASELINE)).toMatchObject({ status: 1, summary: { findings: 1 } });
  });

  it("keeps its entries through an update of other files, and loses them in a full one", async () => {
    const sandbox = shop();
    await sandbox.run(["other.ts", ...BASELINE, "--update-baseline"]);
    expect(await sandbox.json(BASELINE)).toMatchObject(OPENS);
    await sandbox.run([...BASELINE, "--update-baseline"]);
    expect(await sandbox.json(BASELINE)).toMatchObject({ ...OPENS, warnings: [] });
  });
});
