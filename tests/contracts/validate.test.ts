import fs from "node:fs";
import { fileURLToPath } from "node:url";
import Ajv from "ajv";
import { format, resolveConfig } from "prettier";
import { describe, expect, it } from "vitest";
import { builtInContracts } from "../../src/contracts/built-in.js";
import { validateContracts } from "../../src/contracts/validate.js";
import { jsonSchema } from "./json-schema.js";

const type = { from: "file", name: "Lock" };
const lock = { discipline: "linear", type, consumedBy: ["unlock"] };

function validating(setting: unknown) {
  return () => {
    validateContracts(setting, "settings.linearity.contracts");
  };
}

const malformed: [object, string][] = [
  [{ discipline: "once" }, '.discipline: expected "linear", "affine", "mustUse" or "exempt", found "once".'],
  [{ consumedby: [] }, '.consumedby: expected one of the keys "discipline", "type", '],
  [{ consumedBy: "unlock" }, '.consumedBy: expected an array, found "unlock".'],
  [{ consumedBy: [""] }, '.consumedBy[0]: expected a non-empty string, found "".'],
  [
    { createdBy: ["start()"] },
    '.createdBy[0]: expected a bare name such as "Pool", "Pool.connect" or "new Pool", with no parentheses or type arguments, found "start()".',
  ],
  [{ consumedBy: ["fin()"] }, '.consumedBy[0]: expected a bare name such as "close"'],
  [{ consumedBy: [{ member: ["end", ".close"] }] }, ".consumedBy[0].member[1]: expected a bare name"],
  [{ type: { from: "file", name: "Up<T>" } }, ".type.name: expected a bare name"],
  [{ type: { from: "file", name: "Up[]" } }, ".type.name: expected a bare name"],
  [
    { owedOnIntent: "always" },
    '.owedOnIntent: expected true, false, "orAfterAwait", "orIfNeverPassedOn" or "untilHandedOver", found "always".',
  ],
  [
    { failsAfter: [{ member: "a", completedBy: "run" }] },
    '.failsAfter[0].completedBy: expected this key only in "consumedBy"',
  ],
  [{ createdBy: ["Pool#connect"] }, ".createdBy[0]: expected a bare name"],
  [{ failsAfter: ["read, write"] }, ".failsAfter[0]: expected a bare name"],
  [{ lentBy: [{ call: "withLock" }] }, ".lentBy[0].callbackParameter: expected a whole number from 0, found nothing."],
  [{ consumedBy: [{ member: "a", call: true }] }, ".consumedBy[0]: expected a member's name, or an object with"],
  [{ consumedBy: [{ call: "unlock" }] }, '.consumedBy[0].call: expected true, found "unlock".'],
  [{ consumedBy: [{ passedTo: "free", argument: -1 }] }, ".consumedBy[0].argument: expected a whole number from 0"],
  [{ consumedBy: [{ passedTo: () => 0 }] }, '.consumedBy[0].passedTo: expected a name, or an object with "from"'],
  [
    { failsAfter: [{ member: "a", repeatable: true }] },
    '.failsAfter[0].repeatable: expected this key only in "consumedBy"',
  ],
  [{ type: "Lock" }, '.type: expected an object with "from" and "name", found "Lock".'],
  [{ type: { from: "npm", package: "a", name: "A" } }, '.type.from: expected "package", "lib" or "file", found "npm".'],
  [{ type: { from: "package", name: "A" } }, ".type.package: expected a non-empty string, found nothing."],
  [{ type: [{ from: "lib", path: "a", name: "A" }] }, '.type[0].path: expected one of the keys "from" or "name"'],
  [{ createdBy: [{ call: "lock", onlyIfTruthy: 1 }] }, ".createdBy[0].onlyIfTruthy: expected true or false, found 1."],
  [{ status: { locked: "no" } }, '.status.locked: expected true or false, found "no".'],
  [{ views: { type } }, ".views.property: expected a non-empty string, found nothing."],
  [{ wrapper: { successTests: [true] } }, ".wrapper.successTests[0]: expected a non-empty string, found true."],
  [{ wrapper: [] }, ".wrapper: expected an object, found an empty array."],
  [{ status: [true] }, ".status: expected an object, found an array."],
  [{ status: { constructor: "no" } }, '.status.constructor: expected true or false, found "no".'],
  [{ toString: "Lock" }, ".toString: expected one of the keys"],
  [{ lentBy: [{ cal: "withLock" }] }, '.lentBy[0].cal: expected one of the keys "call", '],
  [{ type: [] }, ".type: expected at least one item, found an empty array."],
];

const incoherent: [object, string][] = [
  [{ type: undefined }, ': expected "type" or "createdBy", found neither.'],
  [
    { type: undefined, createdBy: ["lock"] },
    '.createdBy[0]: expected an object with "from" and "name", since the contract has no "type"',
  ],
  [{ type: undefined, createdBy: [type], wrapper: {} }, ".type: expected the wrapper's type, found nothing."],
  [{ consumedBy: [] }, ".consumedBy: expected a way to consume the value, found an empty array."],
  [{ discipline: "affine", consumedBy: undefined }, ".consumedBy: expected a way to consume the value, found nothing."],
  [{ releasedOnReceiverBy: ["unlock"] }, ".createdBy: expected the methods that take the lock, found nothing."],
  [{ type: undefined, addsToType: true }, ".type: expected the type to add to, found nothing."],
  [{ status: { "isOpen()": false } }, '.status["isOpen()"]: expected a bare name'],
  [
    { createdBy: [{ call: "open", errorFirst: true }] },
    '.createdBy[0].callbackParameter: expected a position, which "errorFirst" needs',
  ],
];

describe("validateContracts", () => {
  it.each(Object.entries(builtInContracts))("accepts the built-in %s", (name, entry) => {
    expect(validating({ [name]: entry })).not.toThrow();
  });

  it("treats an undefined key as absent", () => {
    expect(validating({ myLock: { ...lock, status: undefined } })).not.toThrow();
  });

  it("names the key, what was expected and what was found", () => {
    expect(validating({ myLock: { ...lock, consumedBy: [7] } })).toThrow(
      "Invalid settings.linearity.contracts.myLock.consumedBy[0]: expected a member's name, " +
        'or an object with exactly one of "member", "call", "iteration", "passedTo", "assignedTo" and "companion", found 7.',
    );
  });

  it.each<[unknown, string]>([
    [[lock], ": expected an object of contracts by name, found an array."],
    [{ pg: true }, ".pg: expected a contract object, found true."],
    [{ prototype: true }, ".prototype: expected a contract object, found true."],
    [JSON.parse('{ "__proto__": 1 }'), ".__proto__: expected a contract object, found 1."],
    [{ pg: undefined }, ".pg: expected a contract object, found nothing."],
    [{ "node:fs": [lock, null] }, '["node:fs"][1]: expected a contract object, found null.'],
  ])("rejects the setting %j", (setting, message) => {
    expect(validating(setting)).toThrow(`Invalid settings.linearity.contracts${message}`);
  });

  it.each([...malformed, ...incoherent])("rejects a contract with %o", (change, message) => {
    expect(validating({ myLock: { ...lock, ...change } })).toThrow(
      `Invalid settings.linearity.contracts.myLock${message}`,
    );
  });
});

/** The keys of all objects that a part of a JSON Schema describes. */
function keysIn(schema: unknown): string[] {
  if (typeof schema !== "object" || schema === null) return [];
  const own = "properties" in schema ? Object.keys(schema.properties ?? {}) : [];
  return [...own, ...Object.values(schema).flatMap(keysIn)];
}

describe("the JSON Schema", () => {
  const accepts = new Ajv().compile(jsonSchema());

  it("is published as the validator states it", async () => {
    const file = fileURLToPath(new URL("../../docs/contracts.schema.json", import.meta.url));
    const formatted = await format(JSON.stringify(jsonSchema()), { ...(await resolveConfig(file)), filepath: file });
    await expect(formatted).toMatchFileSnapshot(file);
  });

  it("has no key that the manual's reference leaves out", () => {
    const manual = fs.readFileSync(new URL("../../docs/contracts.md", import.meta.url), "utf8");
    const quoted = manual.slice(manual.indexOf("## Reference")).match(/`[^`]+`/g) ?? [];
    const documented = new Set(quoted.flatMap((code) => code.split(/\W+/)));
    const keys = keysIn(jsonSchema().definitions);
    expect(keys).toContain("onlyByFallingThrough");
    expect(keys.filter((key) => !documented.has(key))).toEqual([]);
  });

  it("accepts the built-in contracts, and a name that is switched off", () => {
    expect(accepts({ contracts: { ...builtInContracts, myLock: lock, other: false } })).toBe(true);
  });

  it.each(malformed)("rejects a contract with %o", (change) => {
    expect(accepts({ contracts: { myLock: { ...lock, ...change } } })).toBe(false);
  });
});
