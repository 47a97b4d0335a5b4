import { describe, expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { expected, lintFile, programWith, reported } from "../support/lint.js";

const code = `
import { closeSync, openSync } from "node:fs";
declare function audit(line: string): void;
declare function unseen(descriptor: number): void;

export function callMayThrow() {
  const descriptor = openSync("log", "a"); // strict: must-consume
  audit("opened");
  closeSync(descriptor);
}

export function passedToAnUnknownCallee() {
  const descriptor = openSync("log", "a"); // strict: must-consume
  try {
    unseen(descriptor);
  } catch {
    closeSync(descriptor);
  }
}

export function aliased() {
  const descriptor = openSync("log", "a");
  const other = descriptor; // strict: no-alias-linear
  closeSync(other);
}

const openLog = () => openSync("log", "a");

export function aliasedFromAFactory() {
  const descriptor = openLog();
  const other = descriptor; // strict: no-alias-linear
  closeSync(other);
}

export function closedTwice() {
  const descriptor = openSync("log", "a");
  closeSync(descriptor);
  closeSync(descriptor); // both: no-reuse-after-consume
}
`;

describe("the presets", () => {
  const { file, program } = programWith(code);

  it("recommended reports only what can be shown", () => {
    expect(reported(lintFile(program, file, [plugin.configs.recommended]))).toEqual(expected(code, "both"));
  });

  it("strict adds throwing calls, unknown callees and aliases of library values", () => {
    const reports = [...expected(code, "both"), ...expected(code, "strict")].sort();
    expect(reported(lintFile(program, file, [plugin.configs.strict]))).toEqual(reports);
  });
});
