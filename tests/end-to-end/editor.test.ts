// One long-lived ESLint instance, as an editor holds.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { expected, reported } from "../support/lint.js";
import { halfTyped } from "./support/half-typed.js";
import { Project, tsconfig } from "./support/project.js";
import { faults, SPOOL, TICKET } from "./support/samples.js";

describe("a helper in another file", () => {
  it.each(["saved", "unsaved"])("shows in its caller's next lint once it consumes, %s", async (state) => {
    const project = new Project({ "spool.ts": SPOOL.lending, "print.ts": SPOOL.caller });
    const lint = project.openEditor();
    const callerReportsWith = async (helper: string) => {
      if (state === "saved") project.write({ "spool.ts": helper });
      await lint("spool.ts", helper);
      return reported(await lint("print.ts"));
    };
    expect(await lint("print.ts")).toEqual([]);
    expect(await callerReportsWith(SPOOL.consuming)).toEqual([SPOOL.reportOnceConsuming]);
    expect(await callerReportsWith(SPOOL.lending)).toEqual([]);
  });
});

describe("a contract in a package.json", () => {
  const manifest = (name: string, rest: object = {}) => JSON.stringify({ name, type: "module", ...rest });
  const upload = {
    discipline: "linear",
    type: { from: "package", package: "uploader", name: "Upload" },
    consumedBy: ["finish"],
  };

  it.each([
    ["package.json", "app"],
    ["node_modules/uploader/package.json", "uploader"],
  ])("shows in the next lint once it is added to %s, and once it is taken out", async (file, name) => {
    const project = new Project({
      "node_modules/uploader/package.json": manifest("uploader"),
      "node_modules/uploader/index.d.ts": "export class Upload { finish(): void }",
      "a.ts": 'import { Upload } from "uploader";\nnew Upload();',
    });
    const lint = project.openEditor();
    expect(await lint("a.ts")).toEqual([]);
    project.write({ [file]: manifest(name, { linearity: { contracts: { upload } } }) });
    expect(reported(await lint("a.ts"))).toEqual(["2 must-consume"]);
    project.write({ [file]: manifest(name) });
    expect(await lint("a.ts")).toEqual([]);
  });
});

describe("half-typed code", () => {
  const HELPER = `export async function settle(spool: Spool, [, extra]: Spool[], done?: () => void) {
  const { inner = spool } = { inner: extra };
  try {
    for (const text of ["a"]) if (text) await inner?.write(text);
  } catch (error) {
    switch (error) { case 1: throw new Spool(); default: done!(); }
  } finally {
    [spool].forEach((each) => each.close());
  }
  return class { #kept = spool; };
}
`;
  const CALLER = `import { settle, Spool } from "./spool";
export async function print() {
  const spool = new Spool();
  await settle(spool, [new Spool()]);
  new Spool().write("dropped");
}
`;
  const create = () =>
    new Project({
      // A small lib, since each keystroke builds a checker.
      "tsconfig.json": tsconfig({ lib: ["es5", "es2015.promise", "es2015.iterable"] }),
      "spool.ts": SPOOL.lending + HELPER,
      "print.ts": CALLER,
      "ticket.ts": TICKET,
      "faults.ts": faults(),
    });

  // ESLint runs no rule on a file that does not parse, but the rules still read its body from a caller.
  it("crashes no rule, in the linted file or in a callee", async () => {
    const lint = create().openEditor();
    const parsed = new Set<boolean>();
    for (const text of halfTyped(HELPER)) {
      const messages = await lint("spool.ts", SPOOL.lending + text);
      parsed.add(!messages.some(({ fatal }) => fatal));
      expect(reported(await lint("print.ts")), text).toContain("5 must-consume");
    }
    expect(parsed).toEqual(new Set([true, false]));
  });

  it.each([
    ["wrong arguments", faults().replaceAll("punch()", "punch(1, missing)")],
    ["unknown members", faults().replace("if (early)", "if (early.missing.member)")],
    ["`any` beside it", `${faults()}declare const loose: any;\nfor (const [a] of loose()) new a(...loose).b`],
  ])("keeps its reports with %s", async (_, text) => {
    expect(reported(await create().openEditor()("faults.ts", text))).toEqual(expected(text));
  });

  it.each([
    ["an unresolved import", faults("./missing")],
    ["values of type `any`", faults().replace(/^import.*/, "declare const issue: any;")],
  ])("has no reports with %s", async (_, text) => {
    expect(await create().openEditor()("faults.ts", text)).toEqual([]);
  });
});

describe("memory", () => {
  const edits = Number(process.env.LINEARITY_EDITS ?? 100);
  const MEGABYTE = 2 ** 20;

  it(`stays flat over ${String(edits)} edits`, () => {
    const project = new Project({
      "spool.ts": SPOOL.lending,
      "print.ts": SPOOL.caller,
      "edit-repeatedly.js": fs.readFileSync(path.join(import.meta.dirname, "support/edit-repeatedly.js"), "utf8"),
    });
    const helpers = [SPOOL.lending, SPOOL.consuming];
    const { stdout, stderr } = project.node(["--expose-gc", "edit-repeatedly.js", String(edits), ...helpers]);
    expect(stderr).toBe("");
    const { reports, growth } = JSON.parse(stdout) as { reports: number; growth: number };
    expect(reports).toBe(Math.floor(edits / 2));
    // Optimised code adds some 7 MB and then levels off. Keeping each edit's program adds far more.
    expect(growth / MEGABYTE).toBeLessThan(10);
  });
});
