// The module of docs/example that is written for the `sound` preset.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { repository } from "../support/lint.js";
import { Sandbox, tsconfig } from "./sandbox.js";

const source = fs.readFileSync(path.join(repository, "docs/example/src/dispatch.ts"), "utf8");

function check(text: string) {
  const sandbox = new Sandbox({ "tsconfig.json": tsconfig({}, { lib: ["es2015"] }), "dispatch.ts": text });
  return sandbox.json(["--preset", "sound"]);
}

describe("the example for `sound`", () => {
  it("is clean, with no disable comment", async () => {
    expect(source).not.toContain("eslint");
    expect(await check(source)).toMatchObject({ diagnostics: [], warnings: [] });
  });

  it.each([
    ["a step is skipped", ".ship(address)", "", "leak"],
    ["a state is used again", "return true;", "parcel.add(sku); return true;", "reuse"],
    ["the owner is not finished", "picker.finish();", "", "leak"],
    ["the owner keeps its lock", "this.#lock.unlock();", "", "leak"],
    [
      "the view outlives its guard",
      "this.#lock.unlock();",
      "const stock = this.#lock.stock(); this.#lock.unlock(); stock.clear();",
      "reuse",
    ],
    ["a value goes out of sight", "parcel.abandon();", "Object.assign(warehouse, { parcel });", "escape"],
  ])("is reported once %s", async (_, code, changed, reported) => {
    const { diagnostics } = await check(source.replace(code, changed));
    expect(diagnostics.map((diagnostic) => diagnostic.code)).toContain(reported);
  });
});
