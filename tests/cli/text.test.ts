import { stripVTControlCharacters } from "node:util";
import fc from "fast-check";
import stringWidth from "string-width";
import { describe, expect, it } from "vitest";
import { excerptOf } from "../../src/cli/print/excerpt.js";
import { painter } from "../../src/cli/print/words.js";
import { printFinding } from "../../src/cli/print/text.js";
import type { Finding } from "../../src/cli/report.js";
import { SourceText } from "../../src/cli/source-text.js";
import { IMPORT, Sandbox, leak } from "./sandbox.js";

const ESC = "\x1b";

/** Draws a finding in `a.ts` whose steps are at the first of each `code` in its `file`. */
function draw(files: Record<string, string>, steps: [file: string, code: string][], fixes: Finding["fixes"] = []) {
  const texts = new Map(Object.entries(files).map(([name, text]) => [`/${name}`, new SourceText(text)]));
  const path = steps.map(([name, code]) => {
    const source = new SourceText(files[name] ?? "");
    const start = source.text.indexOf(code);
    const { line: endLine, column: endColumn } = source.positionAt(start + code.length);
    const at = { file: `/${name}`, start, end: start + code.length, ...source.positionAt(start), endLine, endColumn };
    return { at, note: "here" };
  });
  const finding = { rule: "must-consume", message: "Wrong.", at: path[0]?.at, path, fixes } as Partial<Finding>;
  const report = { findings: [], warnings: [], files: [], values: [], texts };
  return `\n${printFinding(finding as Finding, report, { cwd: "/", columns: 60, paint: painter(false) })}`;
}

describe("a path", () => {
  it("is drawn in order: on one line, over a gap, into another file and back", () => {
    const files = { "a.ts": `one(two);\nbetween;\nthree(\n  0);${"\n".repeat(7)}five;`, "b.ts": "four;" };
    expect(
      draw(files, [
        ["a.ts", "one"],
        ["a.ts", "two"],
        ["a.ts", "three(\n  0)"],
        ["b.ts", "four"],
        ["a.ts", "five"],
        ["a.ts", "one"],
      ]),
    ).toBe(`
error[must-consume]: Wrong.
  --> a.ts:1:1
   |
 1 | one(two);
   | --- (1) here
   |     --- (2) here
 2 | between;
 3 | three(
   | ------ (3) here
  --> b.ts:1:1
   |
 1 | four;
   | ---- (4) here
  --> a.ts:11:1
   |
11 | five;
   | ---- (5) here
...
 1 | one(two);
   | ^^^ (6) here
`);
  });

  it("keeps its labels in place after tabs and wide characters, and on a long line", () => {
    const text = `\t"名前🎫e\u0301", 切符;\n${"a, ".repeat(1000)}far${", b".repeat(1000)}`;
    expect(
      draw({ "a.ts": text }, [
        ["a.ts", "切符"],
        ["a.ts", "far"],
      ]),
    ).toBe(`
error[must-consume]: Wrong.
 --> a.ts:1:12
  |
1 |     "名前🎫e\u0301", 切符;
  |                ---- (1) here
2 | …a, a, a, a, a, a, far, b, b, b, b, b, b, b, b, b, b, b…
  |                    ^^^ (2) here
`);
  });

  it("has every label under its code, within the room", () => {
    const filler = fc.array(fc.constantFrom("a", " ", "\t", "語", "👩‍👩‍👧", "e\u0301", ESC), {
      maxLength: 150,
      size: "max",
    });
    const property = fc.property(filler, filler, fc.integer({ min: 30, max: 120 }), (left, right, room) => {
      const before = left.join("");
      const { text, indent, width } = excerptOf(
        `${before}MARK${right.join("")}`,
        before.length,
        before.length + 4,
        room,
      );
      expect([stringWidth(text.slice(0, text.indexOf("MARK"))), width]).toEqual([indent, 4]);
      expect(stringWidth(text)).toBeLessThanOrEqual(room);
    });
    fc.assert(property, { seed: 1 });
  });

  it("is followed by the lines that its fix changes", () => {
    const body = ["a", "b", "c", "d", "e", "f"].map((name) => `${name}();\n`).join("");
    const text = `let x;\n${body}end(x);`;
    const edits = [
      { start: 0, end: 3, text: "const" },
      { start: 7, end: text.length, text: `try {\n${body.replace(/^\w/gm, "  $&")}} finally {\n  end(x);\n}` },
    ];
    const fixes = [
      { title: "Wrap it.", edits },
      { title: "Drop it.", edits: [] },
    ] as Partial<Finding["fixes"][0]>[];
    expect(draw({ "a.ts": text }, [["a.ts", "x"]], fixes as Finding["fixes"])).toContain(`
help: Wrap it.
   |
 1 - let x;
 1 + const x;
 2 + try {
 3 |   a();
 4 |   b();
...
 7 |   e();
 8 |   f();
 9 + } finally {
10 |   end(x);
11 + }
or: Drop it.
`);
  });
});

describe("the terminal", () => {
  it("gets colour and progress, and a pipe gets neither", async () => {
    const sandbox = Sandbox.with({ "a.ts": IMPORT + leak() });
    const output = { isTTY: true };
    const [piped, coloured] = [await sandbox.run(), await sandbox.run([], { output })];
    expect(piped.stdout).toContain("4 |   if (early) return;");
    expect(piped.stdout + piped.stderr).not.toContain(ESC);
    expect(coloured.stdout).toContain(`${ESC}[31merror`);
    expect(stripVTControlCharacters(coloured.stdout)).toBe(piped.stdout);
    expect(coloured.stderr).toContain("Loading tsconfig.json");
    expect(coloured.stderr.endsWith(`\r${ESC}[K`)).toBe(true);

    expect((await sandbox.run([], { output, env: { NO_COLOR: "1" } })).stdout).toBe(piped.stdout);
    expect(await sandbox.run([], { output, env: { TERM: "dumb" } })).toEqual(piped);
    expect((await sandbox.run([], { env: { FORCE_COLOR: "1" } })).stdout).toBe(coloured.stdout);
  });

  it("is shown the control characters in code and in names, and obeys none", async () => {
    const sandbox = Sandbox.with({
      [`${ESC}[2J.ts`]: `${IMPORT}import { x } from "${ESC}[31m";\nissue(); // ${ESC}[2J\u202e\x07\x9b`,
    });
    const { stdout, stderr } = await sandbox.run(["--inventory"]);
    expect(stdout).toContain(String.raw`issue(); // \u{1b}[2J\u{202e}\u{7}\u{9b}`);
    expect(stderr).toContain(String.raw`\u{1b}[2J.ts:2:19: Values may go unchecked`);
    expect(stdout).toContain(String.raw`  \u{1b}[31m: 1`);
    expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  });
});
