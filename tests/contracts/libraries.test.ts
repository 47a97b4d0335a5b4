import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { builtInContracts } from "../../src/contracts/built-in.js";
import { resolveContracts } from "../../src/contracts/resolve.js";
import { renderLibraryTable } from "./library-table.js";

it("keeps the table in docs/libraries.md current", async () => {
  const page = fileURLToPath(new URL("../../docs/libraries.md", import.meta.url));
  const table = renderLibraryTable(resolveContracts(undefined));
  const current = readFileSync(page, "utf8").replace(
    /(?<=<!-- prettier-ignore-start -->)[^]*(?=<!-- prettier-ignore-end -->)/,
    () => `\n\n${table}\n\n`,
  );
  expect(current).toContain(table);
  await expect(current).toMatchFileSnapshot(page);
});

it("has a fixture for every built-in contract", () => {
  const fixtureOf = (name: string) => name.replace("/api", "").replace("@", "").replace(/[:/]/, "-");
  const untested = Object.keys(builtInContracts).filter(
    (name) => !existsSync(new URL(`../fixtures/libraries/${fixtureOf(name)}.ts`, import.meta.url)),
  );
  expect(untested).toEqual([]);
});
