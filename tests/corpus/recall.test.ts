import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import type { Diagnostic } from "./command.js";
import { readFixes } from "./fixes.js";
import { followLine, replay } from "./recall.js";
import { temporaryFolder, temporaryRepository } from "./support.js";

/** Stands for the command: reports line 1, with a step on each line that says `leak`. */
function check(folder: string): Diagnostic[] {
  const at = (line: number) => ({ file: "src/a.ts", line, endLine: line });
  const lines = fs.readFileSync(path.join(folder, "src/a.ts"), "utf8").split("\n");
  return lines.flatMap((text, index) => {
    const steps = [{ at: at(index + 1), note: "" }];
    return text.includes("leak") ? [{ rule: "r", messageId: "m", message: "", at: at(1), path: steps }] : [];
  });
}

function replayed(before: string, after: string, others: Record<string, string> = {}) {
  const { repository, commits } = temporaryRepository({ "src/a.ts": before, ...others }, { "src/a.ts": after });
  const fix = { repository, commit: commits[1] ?? "", file: "src/a.ts", line: 2, root: "src", shape: "other" };
  const folder = temporaryFolder();
  return { ...replay(fix, { folder, clones: undefined, check }), code: path.join(folder, fix.commit, "before") };
}

describe("a fix", () => {
  it.each([
    ["a\nleak\nb\n", "a\nfine\nb\nleak too\n", "found"],
    ["a\nleak\nb\n", "new\na\nleak\nb\n", "still reported"],
    ["a\nleak\nb\n", "a\nnew\nleak still\nb\n", "still reported"],
    ["a\nquiet\nleak\n", "a\nfine\n", "missed"],
  ])("from %j to %j is %s", (before, after, outcome) => {
    expect(replayed(before, after).outcome).toBe(outcome);
  });

  it("gets its root's sources, and only the aliases of its tsconfig", () => {
    const { code } = replayed("a\n", "b\n", {
      "tsconfig.json": '{ "extends": "./tsconfig.base", "compilerOptions": { "strict": false } }',
      "tsconfig.base.json": '{ "compilerOptions": { "baseUrl": "src", /* short */ "paths": { "~": ["b"], } } }',
      "src/b.ts": "",
      "src/b.test.ts": "",
      "other/c.ts": "",
    });
    expect(fs.readdirSync(path.join(code, "src"))).toEqual(["a.ts", "b.ts"]);
    expect(fs.existsSync(path.join(code, "other"))).toBe(false);
    const paths = { "*": [path.join(code, "src/*")], "~": [path.join(code, "src/b")] };
    expect(JSON.parse(fs.readFileSync(path.join(code, "replay.json"), "utf8"))).toMatchObject({
      compilerOptions: { strict: true, paths },
      files: ["src/a.ts"],
    });
  });

  it.each([
    ["@@ -5,0 +6,2 @@", 5, 5],
    ["@@ -4,0 +5,2 @@", 7, 7],
    ["@@ -1,2 +0,0 @@\n@@ -9 +7,3 @@", 3, 3],
    ["@@ -4,2 +4,3 @@", 4, 6],
  ])("with the hunks %j takes line 5 to lines %i to %i", (diff, first, last) => {
    expect(followLine(5, diff)).toEqual({ first, last });
  });

  it("is listed once, by its whole hash", () => {
    const commits = readFixes(/./).map(({ commit }) => commit);
    expect([...new Set(commits)].filter((commit) => /^[\da-f]{40}$/.test(commit))).toEqual(commits);
    expect(readFixes(/^trpc\//)).toHaveLength(2);
  });
});
