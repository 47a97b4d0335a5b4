import fs from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { ProjectChecker } from "../../src/cli/checker.js";
import type { Fix } from "../../src/index.js";
import { createProgram, readProject } from "../support/lint.js";
import { IMPORT, Sandbox } from "./sandbox.js";

const leaking = (name: string) => `export function ${name}(early: boolean) {
  const ticket = issue();
  if (early) return;
  ticket.close();
}
`;

const mended = (name: string) => `export function ${name}(early: boolean) {
  const ticket = issue();
  try {
    if (early) return;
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
      diagnostics: [{ at: { line: 13 }, fixes: [{ messageId: "discardWithVoid" }] }],
    });
    expect(sandbox.read("a.ts")).toBe(IMPORT + mended("one") + ignored);
  });

  it("applies fixes that overlap one after the other, and the result compiles", async () => {
    const sandbox = Sandbox.with({
      "a.ts": `${IMPORT}export function both(early: boolean) {
  const outer = issue();
  const inner = issue();
  if (early) return;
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

  it("leaves out the one fix after which the compiler would complain", async () => {
    const guarded = leaking("guarded");
    // No real fix is known to fail, so the first function's is made to add a line that does not compile.
    const spoil = (fix: Fix): Fix => ({ ...fix, edits: [{ start: 0, end: 0, text: "undeclared;\n" }, ...fix.edits] });
    const findingsIn = Reflect.get(ProjectChecker.prototype, "findingsIn");
    const spy = vi.spyOn(ProjectChecker.prototype, "findingsIn").mockImplementation(function (
      this: ProjectChecker,
      file,
    ) {
      return findingsIn
        .call(this, file)
        .map((own) => (own.at.line === 3 ? { ...own, fixes: own.fixes.map(spoil) } : own));
    });
    onTestFinished(() => {
      spy.mockRestore();
    });
    const sandbox = Sandbox.with({ "a.ts": IMPORT + guarded + leaking("plain") });
    expect(await sandbox.json(["--fix"])).toMatchObject({
      status: 1,
      warnings: [{ kind: "fix" }],
      summary: { fixed: 1 },
    });
    expect(sandbox.read("a.ts")).toBe(IMPORT + guarded + mended("plain"));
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
