import { ESLint } from "eslint";
import { describe, expect, it } from "vitest";
import { readSettings } from "../../src/contracts/settings.js";

const lease = { discipline: "linear", type: { from: "file", name: "Lease" }, consumedBy: ["end"] };
const ticket = {
  discipline: "affine",
  type: { from: "package", package: "desk", name: "Ticket" },
  consumedBy: ["use"],
};
const builtIn = readSettings({}).contracts;

/** The user's own contracts, once ESLint has merged a config object for each of `entries`. */
async function merged(...entries: object[]) {
  const overrideConfig = entries.map((contracts) => ({ settings: { linearity: { contracts } } }));
  const eslint = new ESLint({ overrideConfigFile: true, overrideConfig });
  const { settings } = (await eslint.calculateConfigForFile("a.js")) as { settings: Record<string, unknown> };
  return readSettings(settings).contracts.filter((contract) => !builtIn.includes(contract));
}

describe("readSettings", () => {
  it("infers unless told not to", () => {
    expect(readSettings({}).inference).toBe(true);
    expect(readSettings({ linearity: { inference: false } }).inference).toBe(false);
  });

  it("gives the identical list for equal settings, and another for others", () => {
    const read = (contracts: object) => readSettings({ linearity: structuredClone({ contracts }) }).contracts;
    expect(read({ lease })).toBe(read({ lease }));
    expect(read({ lease })).not.toBe(read({ ticket }));
    expect(read({})).toBe(builtIn);
  });

  it.each<[Record<string, unknown>, string]>([
    [
      { linearity: "strict" },
      'settings.linearity: expected an object with "contracts" or "inference", found "strict".',
    ],
    [{ linearity: { contract: {} } }, "settings.linearity.contract: unknown key"],
    [{ linearity: { inference: "off" } }, 'settings.linearity.inference: expected true or false, found "off".'],
    [{ contracts: { lease } }, "settings.contracts: expected this under settings.linearity"],
    [{ contracts: { leases: [lease] } }, "settings.contracts: expected this under settings.linearity"],
    [{ contracts: { pg: false } }, "settings.contracts: expected this under settings.linearity"],
    [{ "linearity/contracts": {} }, 'settings["linearity/contracts"]: expected this under settings.linearity'],
    [{ "eslint-plugin-linearity": {} }, 'settings["eslint-plugin-linearity"]: expected this under settings.linearity'],
  ])("rejects %j", (settings, message) => {
    expect(() => readSettings(settings)).toThrow(`Invalid ${message}`);
  });

  it("leaves the settings of other plugins alone", () => {
    expect(readSettings({ contracts: { network: "main", verify: false }, react: {} }).contracts).toBe(builtIn);
  });
});

describe("contracts in two config objects", () => {
  it("are all in force under different names", async () => {
    expect(await merged({ lease }, { ticket })).toEqual([lease, ticket]);
  });

  it("merge key by key under one name", async () => {
    expect(await merged({ lease }, { lease: { failsAfter: ["renew"] } })).toEqual([
      { ...lease, failsAfter: ["renew"] },
    ]);
  });

  it("take the later type whole, though it comes from elsewhere", async () => {
    expect(await merged({ mine: ticket }, { mine: lease })).toEqual([lease]);
    const inFile = { ...lease, type: { ...lease.type, path: "lease.ts" } };
    expect(await merged({ mine: inFile }, { mine: ticket })).toEqual([ticket]);
  });

  it("are replaced whole by an array", async () => {
    expect(await merged({ mine: { ...lease, failsAfter: ["renew"] } }, { mine: [ticket] })).toEqual([ticket]);
  });

  it("can be switched off by the later", async () => {
    expect(await merged({ lease, ticket }, { lease: false })).toEqual([ticket]);
  });
});
