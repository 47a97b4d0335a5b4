import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({ from: "package", package: "proper-lockfile", name });

export const properLockfile: Contract = {
  discipline: "linear",
  createdBy: [declared("lock", "lockSync")],
  noun: "lock",
  // A lock can also be released by its path, here or anywhere else.
  owedOnIntent: true,
  sweptBy: [declared("unlock", "unlockSync")],
  consumedBy: [{ call: true, repeatable: "ifCaught" }],
  afterFailure: { safe: true },
  guardsWork: true,
};
