import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({ from: "package", package: "typeorm", name });

const managerQueries = [
  "query",
  "transaction",
  "save",
  "remove",
  "softRemove",
  "recover",
  "insert",
  "upsert",
  "update",
  "delete",
  "softDelete",
  "restore",
  "clear",
  "increment",
  "decrement",
  "exists",
  "existsBy",
  "count",
  "countBy",
  "find",
  "findBy",
  "findAndCount",
  "findAndCountBy",
  "findOne",
  "findOneBy",
  "findOneOrFail",
  "findOneByOrFail",
  "createQueryBuilder",
  "getRepository",
];

const runner: Contract = {
  discipline: "linear",
  type: declared("QueryRunner"),
  createdBy: ["DataSource.createQueryRunner", "Connection.createQueryRunner"],
  // TypeORM's guide calls both before the `try`. They fail when the database is out of reach, with no connection taken.
  assumedToSucceed: ["connect", "startTransaction"],
  consumedBy: [{ member: ["release", "[Symbol.asyncDispose]"], repeatable: true, neverThrows: true }],
  // From version 1, disposal commits an open transaction.
  afterFailure: { safe: ["release"], needsRollback: true },
  // Destroying a data source releases its runners.
  releasedOnReceiverBy: ["destroy"],
  failsAfter: [
    { member: ["query", "sql", "stream", "startTransaction", "commitTransaction", "rollbackTransaction"] },
    { member: managerQueries.map((method) => `manager.${method}`) },
  ],
  status: { isReleased: true },
  releaseDoesNotWait: true,
};

/** Releasing a runner rolls nothing back: the pool's next caller finds the transaction open. */
const transaction: Contract = {
  discipline: "linear",
  createdBy: [declared("QueryRunner.startTransaction")],
  noun: "transaction",
  releasedOnReceiverBy: ["commitTransaction", "rollbackTransaction"],
  afterFailure: { abandonedBy: ["rollbackTransaction"] },
  status: { isTransactionActive: false },
};

const managedTransaction: Contract = {
  discipline: "affine",
  noun: "entity manager",
  lentBy: [{ call: declared("DataSource.transaction", "EntityManager.transaction"), callbackParameter: 0 }],
  failsAfter: [{ member: managerQueries }],
};

export const typeorm: readonly Contract[] = [runner, transaction, managedTransaction];
