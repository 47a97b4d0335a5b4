import { describe, expect, it } from "vitest";
import { createAnalyzer, readSettings } from "../../src/index.js";
import { programWith } from "../support/lint.js";

const PRELUDE = `import type { ResultAsync } from "neverthrow";
import { type Channel, coin, pause, work } from "./core/fixtures.js";
declare function upload(...parts: unknown[]): ResultAsync<1, string>;
`;

/** The only report on `body`, with the code that it and each of its steps mark. */
function reportOn(body: string) {
  const code = PRELUDE + body;
  const { file, program } = programWith(code);
  const source = program.getSourceFile(file);
  const [report, ...others] = source ? createAnalyzer(program).check(source) : [];
  if (!report || others.length > 0) throw new Error(`Expected one report on:\n${body}`);
  const marked = ({ start, end }: typeof report.at) => code.slice(start, end);
  return { ...report, marked: marked(report.at), steps: report.path.map(({ at, note }) => `${marked(at)}: ${note}`) };
}

describe("a report", () => {
  it("marks the head of a chain of several lines", () => {
    expect(reportOn("upload(1)\n  .map(work)\n  .map(work);").marked).toBe("upload(1)");
  });

  it("marks the callee of a call of several lines", () => {
    expect(reportOn("upload(\r\n  1,\r\n);").marked).toBe("upload");
  });

  it("does not ask for a Result to be returned that is", () => {
    expect(reportOn("[1].forEach(() => upload());").message).toBe(
      "This Result is returned to a caller that ignores it. Examine it here, or discard it on purpose with `void`.",
    );
  });

  it("does not advise move() for a value that it does not take", () => {
    expect(reportOn("function f(a: Channel) { const b = a; b.close(); }").message).toBe(
      "`a` gets a second name here. Keep to one name.",
    );
  });
});

describe("a path", () => {
  it("goes from the call that fails to the catch, and leaves out a branch that does not matter", () => {
    const { steps } = reportOn(`async function f(a: Channel, keep: boolean) {
  try { await pause(); a.close(); } catch { return; } finally { if (keep) work(); }
}`);
    expect(steps.slice(1)).toEqual([
      "await pause(): this rejects",
      "catch: caught here",
      "return;: this returns, and the value is dropped",
    ]);
  });

  it("goes into a helper that may not consume the value", () => {
    const { steps } = reportOn(`import { openSync, closeSync } from "node:fs";
function finish(fd: number) { if (coin()) return; closeSync(fd); }
function f() { const fd = openSync("a", "r"); finish(fd); }`);
    expect(steps.slice(1, -1)).toEqual([
      "fd: passed to a helper here",
      "coin(): this is true",
      "return;: which can end here before it is closed",
    ]);
  });

  it("says that no case matches", () => {
    const { steps } = reportOn("function f(a: Channel, n: number) { switch (n) { case 1: a.close(); } }");
    expect(steps.slice(1, -1)).toEqual(["switch: no case matches"]);
  });

  it("shows only the last few of many branches", () => {
    const { steps } = reportOn(`function f(a: Channel) {\n${"if (coin()) return a.close();\n".repeat(50)}}`);
    expect(steps).toHaveLength(8);
  });
});

it("names the release as the file reaches its creator", () => {
  const { message } = reportOn(`import fs from "node:fs"; function f() { const fd = fs.openSync("a", "r"); }`);
  expect(message).toContain("Call `fs.closeSync(fd)`");
});

it("spells a release that only builds a command with the call that runs it", () => {
  const { file, program } = programWith(`
declare class Batch { commit(): { run(): Promise<void> }; rollback(): { run(): Promise<void> } }
declare function begin(): Batch;
export async function f(work: () => Promise<void>) { const batch = begin(); await work(); await batch.commit().run(); }`);
  const consumedBy = [{ member: ["commit", "rollback"], completedBy: "run" }];
  const contracts = { batch: { type: { from: "file", name: "Batch" }, discipline: "linear", consumedBy } };
  const analyzer = createAnalyzer(program, readSettings({ linearity: { contracts } }));
  const [report] = program.getSourceFiles().flatMap((own) => (own.fileName === file ? analyzer.check(own) : []));
  expect(report?.message).toContain("Call `batch.rollback().run()`");
  expect(report?.fixes[0]?.edits.at(-1)?.text).toContain("await batch.rollback().run().catch(() => undefined);");
});
