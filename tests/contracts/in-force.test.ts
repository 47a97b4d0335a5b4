/** Which contract applies, end to end: the user's, a package's and the built-in ones together. */
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { createAnalyzer, readSettings } from "../../src/index.js";
import { contractsFor } from "../../src/protocols/compiled-contract.js";
import { createProgram, programWith } from "../support/lint.js";
import type ts from "typescript";

function findings(program: ts.Program, file: string, contracts?: object) {
  const source = program.getSourceFile(file);
  if (!source) throw new Error(`${file} is not in the program.`);
  return createAnalyzer(program, readSettings({ linearity: { contracts } }))
    .check(source)
    .map(({ code, at }) => `${String(at.line)} ${code}`);
}

describe("contracts for a type and its subtype", () => {
  const { program, file } = programWith(`import { Client, type Pool, type PoolClient } from "pg";
    export async function pooled(pool: Pool) { await pool.connect(); }
    export function both(client: Client & PoolClient) { client.release(); client.release(); }
    export async function own() { const client = new Client(); await client.connect(); }`);
  const exempt = (name: string) => ({ discipline: "exempt", type: { from: "package", package: "pg", name } });

  it("leave the subtype to the one that names it", () => {
    expect(findings(program, file)).toEqual(["2 leak", "3 reuse", "4 leak"]);
    expect(findings(program, file, { mine: exempt("Client") })).toEqual(["2 leak", "3 reuse"]);
  });

  it("give the same type to the user's", () => {
    expect(findings(program, file, { mine: exempt("PoolClient") })).toEqual(["4 leak"]);
  });
});

it("leaves out the contracts of packages that the program does not have", () => {
  const typesIn = (code: string) =>
    contractsFor(programWith(code).program, readSettings({})).flatMap(({ types }) => types.flatMap(({ name }) => name));
  expect(typesIn("")).toContain("FileHandle");
  expect(typesIn("")).not.toContain("PoolClient");
  expect(typesIn('import type {} from "pg";')).toContain("PoolClient");
});

describe("contracts that a package ships", () => {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "linearity-shipped-")));
  afterAll(() => {
    fs.rmSync(scratch, { recursive: true });
  });

  const type = { from: "package", package: "@acme/uploader", name: "Upload" };
  const upload = { discipline: "linear", type, createdBy: ["begin"], consumedBy: ["finish"] };

  function check(linearity: unknown, contracts?: object) {
    const project = fs.mkdtempSync(path.join(scratch, "project-"));
    const folder = path.join(project, "node_modules/@acme/uploader");
    const file = path.join(project, "main.ts");
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ name: "@acme/uploader", linearity }));
    fs.writeFileSync(
      path.join(folder, "index.d.ts"),
      "export interface Upload { finish(): void }\nexport function begin(): Upload;",
    );
    fs.writeFileSync(file, 'import { begin } from "@acme/uploader";\nexport function save() { begin(); }');
    return findings(createProgram([file], { strict: true, types: [], lib: ["lib.es2020.d.ts"] }), file, contracts);
  }

  it("apply with no setting", () => {
    expect(check(undefined)).toEqual([]);
    expect(check({ contracts: { upload } })).toEqual(["2 leak"]);
  });

  it("yield to the user's for the same type, and are switched off by the package's name", () => {
    expect(check({ contracts: { upload } }, { mine: { discipline: "exempt", type } })).toEqual([]);
    expect(check({ contracts: { upload } }, { "@acme/uploader": false })).toEqual([]);
  });

  it.each<[unknown, string]>([
    ["./contracts.json", ': expected an object with "contracts", found "./contracts.json".'],
    [{ contract: { upload } }, '.contract: expected the key "contracts", found an unknown key.'],
    [
      { contracts: { upload: { ...upload, consumedBy: ["finish()"] } } },
      ".contracts.upload.consumedBy[0]: expected a bare name",
    ],
  ])("name the package and the key in %j", (linearity, message) => {
    expect(() => check(linearity)).toThrow(`Invalid @acme/uploader/package.json, linearity${message}`);
    expect(check(linearity, { "@acme/uploader": false })).toEqual([]);
  });
});
