import type { Contract } from "../format.js";

export const knex: Contract = {
  discipline: "linear",
  type: { from: "package", package: "knex", name: "Knex.Transaction" },
  // Only the form without a callback returns the transaction; knex settles the other itself.
  createdBy: ["Knex.transaction"],
  lentBy: [
    { call: "Knex.transaction", callbackParameter: 0, onlyIfAsync: true },
    { call: "Transaction.savepoint", callbackParameter: 0, onlyIfAsync: true },
  ],
  // A commit or rollback that fails still resolves: the error goes to `executionPromise`.
  consumedBy: [{ member: ["commit", "rollback"], repeatable: true, neverThrows: true }],
  // Settling a transaction settles those nested in it.
  releasedOnReceiverBy: ["commit", "rollback"],
  afterFailure: { abandonedBy: ["rollback"] },
  failsAfter: [
    { call: true },
    {
      member: [
        "raw",
        "select",
        "first",
        "insert",
        "update",
        "del",
        "delete",
        "from",
        "into",
        "table",
        "with",
        "schema",
        "batchInsert",
        "transaction",
        "savepoint",
      ],
    },
    { passedTo: ["ChainableInterface.transacting", "BatchInsertBuilder.transacting"] },
  ],
  status: { isCompleted: true },
};
