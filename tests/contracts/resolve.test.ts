import { describe, expect, it } from "vitest";
import { builtInContracts } from "../../src/contracts/built-in.js";
import type { Contract } from "../../src/contracts/format.js";
import { resolveContracts } from "../../src/contracts/resolve.js";

const builtInNames = Object.keys(builtInContracts);
const lease: Contract = { discipline: "linear", type: { from: "file", name: "Lease" }, consumedBy: ["end"] };

describe("resolveContracts", () => {
  it("gives the built-ins, each as a list, when there is no setting", () => {
    const resolved = resolveContracts(undefined);
    expect([...resolved.keys()]).toEqual(builtInNames);
    expect(resolved.get("knex")).toEqual([builtInContracts.knex]);
    expect(resolved.get("prex")).toEqual(builtInContracts.prex);
  });

  it("puts the user's contracts first", () => {
    const resolved = resolveContracts({ one: lease, many: [lease, lease] });
    expect([...resolved.keys()]).toEqual(["one", "many", ...builtInNames]);
    expect(resolved.get("one")).toEqual([lease]);
    expect(resolved.get("many")).toEqual([lease, lease]);
  });

  it("keeps a replacement in the place of the built-in", () => {
    const resolved = resolveContracts({ disposable: lease });
    expect([...resolved.keys()]).toEqual(builtInNames);
    expect(resolved.get("disposable")).toEqual([lease]);
  });

  it("switches a built-in off for that setting alone", () => {
    expect(resolveContracts({ knex: false }).get("knex")).toEqual([]);
    expect(resolveContracts(undefined).get("knex")).toEqual([builtInContracts.knex]);
  });

  it.each([
    ["postgres", "pg"],
    ["mysql", "mysql2"],
    ["fs", "node:fs"],
    ["Iterator", "iterators"],
    ["opentelemetry", "@opentelemetry/api"],
    ["asyncMutex", "async-mutex"],
  ])("rejects %s: false, which is meant for %s", (name, meant) => {
    expect(() => resolveContracts({ [name]: false })).toThrow(
      `Invalid settings.linearity.contracts.${name}: expected the built-in's name, "${meant}", or []`,
    );
    expect(resolveContracts({ [name]: [] }).get(name)).toEqual([]);
  });

  it("accepts a name that every object inherits", () => {
    expect(resolveContracts({ constructor: lease }).get("constructor")).toEqual([lease]);
  });

  it("gives the same map for the same setting", () => {
    const setting = { lease };
    expect(resolveContracts(setting)).toBe(resolveContracts(setting));
    expect(resolveContracts(undefined)).toBe(resolveContracts(undefined));
  });

  it("rejects a wrong setting", () => {
    expect(() => resolveContracts(null)).toThrow("Invalid settings.linearity.contracts:");
  });

  it.each([
    ["express", "node:http"],
    ["node:http", "exempt-disposables"],
    ["node:crypto", "exempt-disposables"],
    ["iterators", "exempt-disposables"],
  ])("tries %s before %s, which describes its base type", (specific, general) => {
    const names = [...resolveContracts(undefined).keys()];
    expect(names.slice(0, names.indexOf(general))).toContain(specific);
  });

  it("tries the general contract for disposables last", () => {
    expect([...resolveContracts(undefined).keys()].at(-1)).toBe("disposable");
  });
});
