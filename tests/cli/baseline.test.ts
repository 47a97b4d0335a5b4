import { describe, expect, it } from "vitest";
import { IMPORT, type Files, Sandbox, leak } from "./sandbox.js";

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
      version: 1,
      findings: [{ file: "src/a.ts", rule: "linearity/must-consume" }],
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
