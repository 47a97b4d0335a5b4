import { expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { lintCode, reported } from "../support/lint.js";

const closable = {
  discipline: "linear",
  type: { from: "file", name: "Closable" },
  typesWithMember: ["shutDown"],
  consumedBy: ["shutDown"],
};

it("tracks any type that has a member of a contract's typesWithMember", () => {
  const code = `class Pump { shutDown() {} } class Valve { turn() {} }
    export function dropped() { const pump = new Pump(); }
    export function twice(pump: Pump) { pump.shutDown(); pump.shutDown(); }
    export function other() { const valve = new Valve(); }`;
  const configs = [plugin.configs.recommended, { settings: { linearity: { contracts: { closable } } } }];
  expect(reported(lintCode(code, configs))).toEqual(["2 must-consume", "3 no-reuse-after-consume"]);
});
