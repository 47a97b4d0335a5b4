import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({ from: "package", package: "kysely", name });

const queries = {
  member: [
    "selectFrom",
    "selectNoFrom",
    "insertInto",
    "replaceInto",
    "deleteFrom",
    "updateTable",
    "mergeInto",
    "with",
    "withRecursive",
    "schema",
    "executeQuery",
    "savepoint",
    "rollbackToSavepoint",
    "releaseSavepoint",
  ],
};
const rawQuery = { passedTo: declared("RawBuilder.execute"), argument: 0 };

const controlledTransaction: Contract = {
  discipline: "linear",
  type: declared("ControlledTransaction"),
  createdBy: ["ControlledTransactionBuilder.execute"],
  consumedBy: [
    { member: "commit", completedBy: "execute", onlyIfReturns: true },
    { member: "rollback", completedBy: "execute", onlyIfReturns: true, repeatable: "ifCaught" },
  ],
  afterFailure: { abandonedBy: ["rollback"] },
  // After a commit that fails, a rollback is allowed.
  assumedToSucceed: ["commit", "rollback"],
  failsAfter: [queries, rawQuery],
  status: { isCommitted: true, isRolledBack: true },
};

const managedConnection: Contract = {
  discipline: "affine",
  noun: "transaction",
  lentBy: [{ call: declared("TransactionBuilder.execute", "ConnectionBuilder.execute"), callbackParameter: 0 }],
  failsAfter: [queries, rawQuery],
};

/** An instance is disposable, but usually lives as long as the process, and `withSchema` gives another over its pool. */
const database: Contract = { discipline: "exempt", type: declared("Kysely") };

export const kysely: readonly Contract[] = [controlledTransaction, managedConnection, database];
