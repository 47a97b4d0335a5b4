import type { Contract } from "../format.js";

const getConnection = ["Pool.getConnection", "PoolCluster.getConnection", "PoolNamespace.getConnection"];

export const mysql2: Contract = {
  discipline: "linear",
  type: { from: "package", package: "mysql2", name: "PoolConnection" },
  createdBy: getConnection.flatMap((call) => [call, { call, callbackParameter: 1, errorFirst: true }]),
  // Once the connection is checked out again, a second release takes it from its new holder.
  consumedBy: [
    { member: "release", neverThrows: true },
    { passedTo: "Pool.releaseConnection", neverThrows: true },
    "end",
    "[Symbol.dispose]",
    "[Symbol.asyncDispose]",
  ],
  // Ending a pool or a cluster closes the connections that are checked out, too.
  releasedOnReceiverBy: ["end"],
  // A destroyed connection has left the pool, so releasing it as well is harmless.
  handedOverBy: ["destroy"],
  afterFailure: { safe: true, needsRollback: true },
  failsAfter: [
    "query",
    "execute",
    "prepare",
    "beginTransaction",
    "commit",
    "rollback",
    "changeUser",
    "reset",
    "destroy",
  ],
  releaseDoesNotWait: true,
};
