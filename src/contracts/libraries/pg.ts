import type { Contract } from "../format.js";

export const pg: Contract = {
  discipline: "linear",
  type: { from: "package", package: "pg", name: "PoolClient" },
  createdBy: ["Pool.connect", { call: "Pool.connect", callbackParameter: 1, errorFirst: true, releaserParameter: 2 }],
  consumedBy: [{ member: "release", neverThrows: true }],
  // The pool hands the same object to its next caller, so a late query runs on someone else's connection.
  failsAfter: ["query"],
  releaseDoesNotWait: true,
};
