import fs from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { ProjectChecker } from "../../src/cli/checker.js";
import type { Fix } from "../../src/index.js";
import { createProgram, readProject } from "../support/lint.js";
import { IMPORT as TICKET_IMPORT, Sandbox, leak } from "./sandbox.js";

/** Its first function shows that `close` is right after a failure. */
const IMPORT = `${TICKET_IMPORT}export function shown() { const ticket = issue(); try {} finally { ticket.close(); } }\n`;

const leaking = (name: string) => `export function ${name}(early: boolean) {
  const ticket = issue();
  if (early) throw null;
  ticket.close();
}
`;

const mended = (name: string) => `export function ${name}(early: boolean) {
  const ticket = issue();
  try {
    if (early) throw null;
  } finally {
    ticket.close();
  }
}
`;

describe("--fix", () => {
  it("mends what it can, and exits by what is left", async () => {
    const sandbox = Sandbox.with({ "a.ts": IMPORT + leaking("one") + leaking("two") });
    expect(await sandbox.run(["--fix"])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^0 findings, 2 fixed\./) as unknown,
    });
    expect(sandbox.read("a.ts")).toBe(IMPORT + mended("one") + mended("two"));
  });

  it("never discards with `void`, and reports what is left where it now is", async () => {
    const ignored = `/** @mustUse */\ninterface Outcome { ok: boolean }\ndeclare function save(): Outcome;\nsave();\n`;
    const sandbox = Sandbox.with({ "a.ts": IMPORT + leaking("one") + ignored });
    expect(await sandbox.json(["--fix"])).toMatchObject({
      status: 1,
      diagnostics: [{ at: { line: 14 }, fixes: [{ messageId: "discardWithVoid" }] }],
    });
    expect(sandbox.read("a.ts")).toBe(IMPORT + mended("one") + ignored);
  });

  it("applies fixes that overlap one after the other, and the result compiles", async () => {
    const sandbox = Sandbox.with({
      "a.ts": `${IMPORT}export function both(early: boolean) {
  const outer = issue();
  const inner = issue();
  if (early) throw null;
  inner.close();
  outer.close();
}
`,
    });
    expect(await sandbox.json(["--fix"])).toMatchObject({ status: 0, summary: { fixed: 2 } });
    const { fileNames, options } = readProject(sandbox.root);
    const program = createProgram(fileNames, options);
    const file = program.getSourceFile(sandbox.path("a.ts"));
    expect([...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]).toEqual([]);
  });

  it("leaves an early return alone", async () => {
    const sandbox = Sandbox.with({ "a.ts": IMPORT + leak() });
    expect(await sandbox.json(["--fix"])).toMatchObject({ status: 1, summary: { fixed: 0 } });
    expect(sandbox.read("a.ts")).toBe(IMPORT + leak());
  });

  it("keeps a fix that brings another function's fault to light", async () => {
    const others = `declare function dial(): { close(): void };
      export function one() { const line = dial(); try {} finally { line.close(); } }
      export function two(early: boolean) { const line = dial(); if (early) throw null; line.close(); }
      export function three() { const line = dial(); }`;
    expect(await Sandbox.with({ "a.ts": others }).json(["--fix"])).toMatchObject({
      diagnostics: [{ at: { line: 4 } }],
      summary: { fixed: 1 },
    });
  });

  it("leaves out the fixes after which the compiler would complain, in one more round", async () => {
    // No real fix is known to fail, so these are made to add a line that does not compile.
    const spoil = (fix: Fix, { start }: { start: number }): Fix => ({
      ...fix,
      edits: [{ start: start - "const ".length, end: start - "const ".length, text: "undeclared; " }, ...fix.edits],
    });
    const findingsIn = Reflect.get(ProjectChecker.prototype, "findingsIn");
    const spy = vi.spyOn(ProjectChecker.prototype, "findingsIn").mockImplementation(function (
      this: ProjectChecker,
      file,
    ) {
      const isSpoilt = (start: number) =>
        file.text.startsWith("function bad", file.text.lastIndexOf("function", start));
      return findingsIn
        .call(this, file)
        .map((own) => (isSpoilt(own.at.start) ? { ...own, fixes: own.fixes.map((fix) => spoil(fix, own.at)) } : own));
    });
    onTestFinished(() => {
      spy.mockRestore();
    });
    const source = (good: typeof mended) =>
      IMPORT +
      Array.from({ length: 20 }, (_, index) => leaking(`bad${String(index)}`) + good(`good${String(index)}`)).join("");
    const sandbox = Sandbox.with({ "a.ts": source(leaking) });
    expect(await sandbox.json(["--fix"])).toMatchObject({
      status: 1,
      warnings: [{ kind: "fix" }],
      summary: { fixed: 20 },
    });
    expect(sandbox.read("a.ts")).toBe(source(mended));
    // The first check, the start of fixing, two attempts, and the last check.
    expect(spy.mock.calls.filter(([{ fileName }]) => fileName.endsWith("/a.ts"))).toHaveLength(5);
  });

  it("keeps a file's mode, and its links of both kinds", async () => {
    const sandbox = Sandbox.with({ "real.txt": IMPORT + leaking("one"), "b.ts": IMPORT + leaking("one") });
    fs.symlinkSync("real.txt", sandbox.path("a.ts"));
    fs.linkSync(sandbox.path("b.ts"), sandbox.path("twin.txt"));
    fs.chmodSync(sandbox.path("real.txt"), 0o776);
    const names = fs.readdirSync(sandbox.root);
    await sandbox.run(["--fix"]);
    for (const name of ["real.txt", "twin.txt"]) expect(sandbox.read(name)).toBe(IMPORT + mended("one"));
    expect(fs.readlinkSync(sandbox.path("a.ts"))).toBe("real.txt");
    expect(fs.statSync(sandbox.path("real.txt")).mode & 0o777).toBe(0o776);
    expect(fs.readdirSync(sandbox.root)).toEqual(names);
  });

  it("writes in place where it may not give a new file the old one's owner", async () => {
    const sandbox = Sandbox.with({ "a.ts": IMPORT + leaking("one") });
    const spy = vi.spyOn(fs, "chownSync").mockImplementation(() => {
      throw Object.assign(new Error("not permitted"), { code: "EPERM" });
    });
    onTestFinished(() => {
      spy.mockRestore();
    });
    const names = fs.readdirSync(sandbox.root);
    expect(await sandbox.run(["--fix"])).toMatchObject({ status: 0 });
    expect(sandbox.read("a.ts")).toBe(IMPORT + mended("one"));
    expect(fs.readdirSync(sandbox.root)).toEqual(names);
  });

  it("keeps CRLF and a byte-order mark", async () => {
    const saved = (text: string) => `\uFEFF${(IMPORT + text).replaceAll("\n", "\r\n")}`;
    const sandbox = Sandbox.with({ "a.ts": saved(leaking("one")) });
    await sandbox.run(["--fix"]);
    expect(sandbox.read("a.ts")).toBe(saved(mended("one")));
  });

  it("leaves a file in another encoding as it is, and says so", async () => {
    const bytes = Buffer.from(`// café\n${IMPORT}${leaking("one")}`, "latin1");
    const sandbox = Sandbox.with({ "a.ts": bytes });
    expect(await sandbox.run(["--fix"])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("not UTF-8") as unknown,
    });
    expect(fs.readFileSync(sandbox.path("a.ts"))).toEqual(bytes);
  });

  it("leaves what a comment or the baseline accepts", async () => {
    const accepted =
      IMPORT + leaking("old") + leaking("disabled").replace("issue();", "issue(); // eslint-disable-line");
    const sandbox = Sandbox.with({ "a.ts": accepted });
    await sandbox.run(["--baseline", "b.json", "--update-baseline"]);
    sandbox.write({ "a.ts": accepted + leaking("fresh") });
    expect(await sandbox.run(["--baseline", "b.json", "--fix"])).toMatchObject({ status: 0 });
    expect(sandbox.read("a.ts")).toBe(accepted + mended("fresh"));
  });
});
