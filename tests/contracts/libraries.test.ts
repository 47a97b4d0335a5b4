import fs from "node:fs";
import { expect, it } from "vitest";
import { builtInContracts } from "../../src/contracts/built-in.js";

const names = Object.keys(builtInContracts);

it("lists exactly the built-in contracts in docs/libraries.md", () => {
  const page = fs.readFileSync(new URL("../../docs/libraries.md", import.meta.url), "utf8");
  const [tables = ""] = page.split("## What is not reported");
  const listed = [...tables.matchAll(/^\| `(.+?)` +\|/gm)].map(([, name]) => name);
  expect(listed.sort()).toEqual(names.toSorted());
});

it("has a fixture for every built-in contract", () => {
  const fixtureOf = (name: string) => name.replace(/^@|(database)?\/(api|serverless)$/g, "").replace(/[:/]/, "-");
  const isTested = (name: string) =>
    ["../fixtures/libraries", "../libraries/fixtures"].some((folder) =>
      fs.existsSync(new URL(`${folder}/${fixtureOf(name)}.ts`, import.meta.url)),
    );
  expect(names.filter((name) => !isTested(name))).toEqual([]);
});
