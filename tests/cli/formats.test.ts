import fs from "node:fs";
import path from "node:path";
import Ajv from "ajv";
import type { Log, Region } from "sarif";
import { describe, expect, it } from "vitest";
import { SourceText, applyEdits } from "../../src/cli/source-text.js";
import { repository } from "../support/lint.js";
import { FAULTS, IMPORT, Sandbox, leak } from "./sandbox.js";

/** The message quotes the receiver, which is code that looks like a placeholder, a link, an escape and a command. */
const ODD = {
  "contracts.json": JSON.stringify({
    latch: { discipline: "linear", createdBy: [{ from: "file", name: "Latch.shut" }], releasedOnReceiverBy: ["lift"] },
  }),
  "odd name, 100%#.ts": `interface Latch { shut(): void; lift(): void }
declare const latches: { "{0} [a](1) %0A": Latch };
export function f(early: boolean) {
  latches[
"{0} [a](1) %0A"].shut();
  if (early) return;
  latches["{0} [a](1) %0A"].lift();
}`,
};

async function sarifOf(sandbox: Sandbox, ...args: string[]) {
  const log = JSON.parse((await sandbox.run(["--format", "sarif", ...args])).stdout) as Log;
  return { log, results: log.runs.flatMap(({ results = [] }) => results) };
}

describe("SARIF", () => {
  const schemaFile = path.join(repository, "node_modules/@microsoft/sarif-multitool-ts/assets/sarif-2.1.0.schema.json");
  // It declares a later draft than Ajv 6 knows, and uses nothing of it.
  const schema = { ...(JSON.parse(fs.readFileSync(schemaFile, "utf8")) as object), $schema: undefined };
  const validate = new Ajv({ format: "full" }).compile(schema);

  it("is valid, with findings and warnings and with none", async () => {
    const sandbox = Sandbox.with({ ...ODD, "a.ts": `${FAULTS}export * from "missing";\nissue();` });
    const { log, results } = await sarifOf(sandbox, "--contracts", "contracts.json");
    expect([validate(log), validate.errors]).toEqual([true, null]);
    expect(validate({ ...log, runs: [{ ...log.runs[0], results: [{}] }] })).toBe(false);
    expect(results.map(({ ruleIndex = -1 }) => log.runs[0]?.tool.driver.rules?.[ruleIndex]?.id)).toEqual(
      ["must-consume", "no-reuse-after-consume", "no-alias-linear", "must-consume", "must-consume"].map(
        (rule) => `linearity/${rule}`,
      ),
    );
    expect(log.runs[0]?.invocations?.[0]?.toolExecutionNotifications).toHaveLength(1);
    expect(validate((await sarifOf(sandbox, "ticket.ts")).log)).toBe(true);
  });

  it("has the path as a code flow, and a fix that mends the file", async () => {
    const source = new SourceText(
      `${IMPORT}export function f(early: boolean) {\r\n  const 切符 = issue();\r\n  if (early) return;\r\n  切符.close();\r\n}\r\n`,
    );
    const sandbox = Sandbox.with({ "a.ts": `\uFEFF${source.text}` });
    const [result] = (await sarifOf(sandbox)).results;
    const flow = result?.codeFlows?.[0]?.threadFlows[0]?.locations ?? [];
    expect(flow.map(({ location }) => location?.physicalLocation?.region?.startLine)).toEqual([3, 4, 4]);

    const offsets = ({ startLine = 0, startColumn = 0, endLine = 0, endColumn = 0 }: Region) => ({
      start: source.startOf(startLine) + startColumn - 1,
      end: source.startOf(endLine) + endColumn - 1,
    });
    const edits = (result?.fixes?.[0]?.artifactChanges[0]?.replacements ?? []).map(
      ({ deletedRegion, insertedContent }) => ({
        ...offsets(deletedRegion),
        text: insertedContent?.text ?? "",
      }),
    );
    sandbox.write({ "a.ts": applyEdits(source.text, edits) });
    expect(await sandbox.json()).toMatchObject({ diagnostics: [], warnings: [], summary: { tracked: 1 } });
  });

  it("keeps a fingerprint when lines move, and gives each finding its own", async () => {
    const code = `${IMPORT}${leak()}issue();\nissue();`;
    const sandbox = Sandbox.with({ "a.ts": code, "b.ts": code });
    const fingerprints = async () =>
      (await sarifOf(sandbox)).results.map(({ partialFingerprints }) => partialFingerprints?.["linearity/v2"]);
    const before = await fingerprints();
    sandbox.write({ "a.ts": `\n\n${code}` });
    expect(new Set(before).size).toBe(6);
    expect(await fingerprints()).toEqual(before);
  });

  it("keeps code and file names as text", async () => {
    const [result] = (await sarifOf(Sandbox.with(ODD), "--contracts", "contracts.json")).results;
    expect(result?.message.text).toContain(String.raw`"{{0}} \[a\](1) %0A"`);
    expect(result?.locations?.[0]?.physicalLocation?.artifactLocation?.uri).toBe("odd%20name%2C%20100%25%23.ts");
  });
});

describe("GitHub's annotations", () => {
  it("have the path, and name files from the root of the checkout", async () => {
    const sandbox = Sandbox.with({ "app/a.ts": IMPORT.replace("./", "../") + leak() });
    const { status, stdout, stderr } = await sandbox.run(["--format", "github"], {
      cwd: "app",
      env: { GITHUB_WORKSPACE: sandbox.root },
    });
    expect(stdout).toMatch(
      /^::error title=linearity\/must-consume,file=app\/a.ts,line=3,endLine=3,col=9,endColumn=\d+::`ticket` is dropped.*%0A\(3\) app\/a.ts:4:14: .*\n$/,
    );
    expect(stderr).toContain("1 value tracked");
    expect(status).toBe(1);
  });

  it.each([
    [10, []],
    [12, [expect.stringMatching(/only 10 annotations.* hides 2 findings/)]],
  ])("say what GitHub's limit hides of %i", async (count, notices) => {
    const { stdout } = await Sandbox.with({ "a.ts": IMPORT + "issue();\n".repeat(count) }).run(["--format", "github"]);
    expect(stdout.match(/^::error /gm)).toHaveLength(count);
    expect(stdout.match(/^::warning .*/gm) ?? []).toEqual(notices);
  });

  it("keep code and file names as text, on one line", async () => {
    const { stdout } = await Sandbox.with(ODD).run(["--format", "github", "--contracts", "contracts.json"]);
    expect(stdout).toMatch(/^::error [^:]*,file=odd name%2C 100%25#.ts,line=4,.*\(1\) %250A.*\n$/);
  });
});

describe("JSON", () => {
  it("has the diagnostics and the counts", async () => {
    expect(await Sandbox.with({ "a.ts": IMPORT + leak() }).json()).toMatchObject({
      status: 1,
      version: 1,
      diagnostics: [
        {
          rule: "linearity/must-consume",
          messageId: "dropped",
          at: { file: "a.ts", line: 3, column: 9 },
          path: [{ at: { file: "a.ts", line: 3 } }, { at: { line: 4 } }, { at: { line: 4 } }],
        },
      ],
      summary: { files: 2, tracked: 1, findings: 1 },
    });
  });
});
