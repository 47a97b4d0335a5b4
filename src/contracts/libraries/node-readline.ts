import type { Contract } from "../format.js";

export const nodeReadline: Contract = {
  discipline: "linear",
  type: { from: "package", package: ["node:readline", "node:readline/promises"], name: "Interface" },
  createdBy: ["createInterface"],
  // It closes itself when its input ends. Left open, it keeps alive a process that an exception would end anyway.
  owedOnIntent: true,
  owedOnThrow: false,
  consumedBy: [{ member: ["close", "[Symbol.dispose]"], repeatable: true, neverThrows: true }],
  afterFailure: { safe: true },
  handedOverBy: [{ iteration: "any" }],
  failsAfter: ["question"],
};
