import { describe, expect, it } from "vitest";
import { builtInContracts } from "../../src/contracts/built-in.js";
import { validateContracts } from "../../src/contracts/validate.js";

const type = { from: "file", name: "Lock" };
const lock = { discipline: "linear", type, consumedBy: ["unlock"] };

function validating(setting: unknown) {
  return () => {
    validateContracts(setting);
  };
}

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
        'or an object with exactly one of "member", "call", "iteration" and "passedTo", found 7.',
    );
  });

  it.each<[unknown, string]>([
    [[lock], ": expected an object of contracts by name, found an array."],
    [{ pg: true }, ".pg: expected a contract object, found true."],
    [{ pg: undefined }, ".pg: expected a contract object, found nothing."],
    [{ pg: [] }, ".pg: expected at least one item, found an empty array."],
    [{ "node:fs": [lock, null] }, '["node:fs"][1]: expected a contract object, found null.'],
    [{ postgres: false }, '.postgres: expected a contract, since only the built-in "neverthrow", '],
    [{ toString: false }, ".toString: expected a contract, since only the built-in"],
  ])("rejects the setting %j", (setting, message) => {
    expect(validating(setting)).toThrow(`Invalid settings.linearity.contracts${message}`);
  });

  it.each<[object, string]>([
    [{ discipline: "once" }, '.discipline: expected "linear", "affine", "mustUse" or "exempt", found "once".'],
    [{ consumedby: [] }, '.consumedby: expected one of the keys "discipline", "type", '],
    [{ consumedBy: "unlock" }, '.consumedBy: expected an array, found "unlock".'],
    [{ consumedBy: [""] }, '.consumedBy[0]: expected a non-empty string, found "".'],
    [{ consumedBy: [{ member: "a", call: true }] }, ".consumedBy[0]: expected a member's name, or an object with"],
    [{ consumedBy: [{ call: "unlock" }] }, '.consumedBy[0].call: expected true, found "unlock".'],
    [{ consumedBy: [{ passedTo: "free", argument: -1 }] }, ".consumedBy[0].argument: expected a whole number from 0"],
    [{ consumedBy: [{ passedTo: () => 0 }] }, '.consumedBy[0].passedTo: expected a name, or an object with "from"'],
    [
      { failsAfter: [{ member: "a", repeatable: true }] },
      '.failsAfter[0].repeatable: expected this key only in "consumedBy"',
    ],
    [{ type: "Lock" }, '.type: expected an object with "from" and "name", found "Lock".'],
    [
      { type: { from: "npm", package: "a", name: "A" } },
      '.type.from: expected "package", "lib" or "file", found "npm".',
    ],
    [{ type: { from: "package", name: "A" } }, ".type.package: expected a non-empty string, found nothing."],
    [{ type: [{ from: "lib", path: "a", name: "A" }] }, '.type[0].path: expected one of the keys "from" or "name"'],
    [
      { createdBy: [{ call: "lock", onlyIfTruthy: 1 }] },
      ".createdBy[0].onlyIfTruthy: expected true or false, found 1.",
    ],
    [{ status: { locked: "no" } }, '.status.locked: expected true or false, found "no".'],
    [{ views: { type } }, ".views.property: expected a non-empty string, found nothing."],
    [{ wrapper: { successTests: [true] } }, ".wrapper.successTests[0]: expected a non-empty string, found true."],
    [{ type: undefined }, ': expected "type" or "createdBy", found neither.'],
    [
      { type: undefined, createdBy: ["lock"] },
      '.createdBy[0]: expected an object with "from" and "name", since the contract has no "type"',
    ],
    [{ type: undefined, createdBy: [type], wrapper: {} }, ".type: expected the wrapper's type, found nothing."],
    [{ consumedBy: [] }, ".consumedBy: expected a way to consume the value, found an empty array."],
    [
      { discipline: "affine", consumedBy: undefined },
      ".consumedBy: expected a way to consume the value, found nothing.",
    ],
    [{ releasedOnReceiverBy: ["unlock"] }, ".createdBy: expected the methods that take the lock, found nothing."],
  ])("rejects a contract with %o", (change, message) => {
    expect(validating({ myLock: { ...lock, ...change } })).toThrow(
      `Invalid settings.linearity.contracts.myLock${message}`,
    );
  });
});
