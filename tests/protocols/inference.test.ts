import path from "node:path";
import type { Linter } from "eslint";
import { describe, expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { createProgram, fixtures, lintFile, programWith, readProject } from "../support/lint.js";

const { recommended, strict } = plugin.configs;

describe("a wrong guess", () => {
  const { file, program } = programWith(`import type { Pool } from "pg";
    interface Dialog { show(): Promise<void>; close(): void }
    interface Bus { on(event: string, listener: () => void): void; off(event: string, listener: () => void): void }
    declare function build(): Dialog;
    declare function acquireSheet(): { close(): void };
    export async function run(bus: Bus, pool: Pool, note: () => void) {
      const dialog = build();
      const sheet = acquireSheet();
      bus.on("step", note);
      const client = await pool.connect();
      await dialog.show();
      bus.off("step", note);
      dialog.close();
    }`);
  const reportedWith = (linearity: object) =>
    lintFile(program, file, [recommended, { settings: { linearity } }]).map(({ line }) => line);
  const exempting = (contract: object) => ({ contracts: { own: { discipline: "exempt", ...contract } } });

  it.each([
    ["stands with no setting", {}, [7, 8, 9, 10]],
    ["goes with its type", exempting({ type: { from: "file", name: "Dialog" } }), [8, 9, 10]],
    ["goes with its creator", exempting({ createdBy: [{ from: "file", name: "acquireSheet" }] }), [7, 9, 10]],
    ["goes with its receiver", exempting({ type: { from: "file", name: "Bus" } }), [7, 8, 10]],
    ["goes with all inference, which leaves the contracts", { inference: false }, [10]],
  ])("%s", (_, linearity, lines) => {
    expect(reportedWith(linearity)).toEqual(lines);
  });
});

it("never reports a second name for an inferred resource", () => {
  const { file, program } = programWith(`import { open } from "node:fs/promises";
    declare function acquire(): { release(): void };
    export async function run() {
      const [seat, handle] = [acquire(), await open("notes")];
      const sameSeat = seat;
      const sameHandle = handle;
      sameSeat.release();
      await sameHandle.close();
    }`);
  const rules: Linter.RulesRecord = { "linearity/no-alias-linear": ["error", { libraryTypes: true }] };
  const aliases = lintFile(program, file, [strict, { rules }]).filter(({ ruleId }) => ruleId?.includes("alias"));
  expect(aliases.map(({ line }) => line)).toEqual([6]);
});

describe("agreement", () => {
  const at = (name: string) => path.join(fixtures, `agreeing-${name}.ts`);
  const caller = (body: string) => `import { link } from "./agreeing-link.js";
    export function run() { const own = link(); ${body} }`;
  const releasing = (verb: string) => caller(`try { own.send(); } finally { own.${verb}(); }`);
  const files = {
    [at("link")]: "export declare function link(): { send(): void; close(): void; release(): void };",
    [at("a")]: releasing("release"),
    [at("b")]: releasing("close"),
    [at("forgets")]: caller("own.send();"),
  };
  const messagesOf = (texts: Record<string, string>, roots = Object.keys(texts)) =>
    lintFile(createProgram(roots, readProject(fixtures).options, texts), at("forgets")).map(({ message }) => message);
  const report =
    "`own`, which 2 other callers of `link()` release, is dropped when the function ends on line 2. Call `own.release()` before then.";

  it("does not depend on the order of files", () => {
    expect(messagesOf(files)).toEqual([report]);
    expect(messagesOf(files, Object.keys(files).reverse())).toEqual([report]);
  });

  it("follows an edit of another file", () => {
    const before = createProgram(Object.keys(files), readProject(fixtures).options, files);
    expect(lintFile(before, at("forgets"))).toHaveLength(1);
    const unchanged = Object.fromEntries(Object.keys(files).map((name) => [name, before.getSourceFile(name) ?? ""]));
    const after = createProgram(Object.keys(files), readProject(fixtures).options, {
      ...unchanged,
      [at("b")]: caller("own.send(); own.close();"),
    });
    expect(lintFile(after, at("forgets"))).toEqual([]);
  });
});
