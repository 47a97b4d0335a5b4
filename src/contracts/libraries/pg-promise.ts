import type { Contract } from "../format.js";

const queries = [
  "query",
  "none",
  "one",
  "oneOrNone",
  "many",
  "manyOrNone",
  "any",
  "result",
  "multiResult",
  "multi",
  "stream",
  "func",
  "proc",
  "map",
  "each",
];
const scopes = ["task", "taskIf", "tx", "txIf"];

const connection: Contract = {
  discipline: "linear",
  type: { from: "package", package: "pg-promise", name: "IConnected" },
  createdBy: ["IDatabase.connect"],
  consumedBy: [{ member: "done", neverThrows: true }],
  afterFailure: { safe: true, needsRollback: true },
  failsAfter: [{ member: [...queries, ...scopes] }],
  releaseDoesNotWait: true,
};

const task: Contract = {
  discipline: "affine",
  type: { from: "package", package: "pg-promise", name: "ITask" },
  lentBy: scopes.map((method) => ({ call: `IBaseProtocol.${method}`, callbackParameter: 0 })),
  failsAfter: [{ member: [...queries, ...scopes] }],
};

export const pgPromise: readonly Contract[] = [connection, task];
