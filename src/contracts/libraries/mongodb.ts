import type { Contract } from "../format.js";

const session: Contract = {
  discipline: "linear",
  type: { from: "package", package: "mongodb", name: "ClientSession" },
  createdBy: ["MongoClient.startSession"],
  lentBy: [{ call: "MongoClient.withSession", callbackParameter: 0 }],
  consumedBy: [{ member: ["endSession", "[Symbol.asyncDispose]"], repeatable: true }],
  // Ending a session aborts its transaction.
  afterFailure: { safe: true },
  // It swallows the server's errors, so it is written before `endSession` with no `finally`.
  assumedToSucceed: ["abortTransaction"],
  // Closing a client ends every session that it started.
  releasedOnReceiverBy: ["close"],
  usedAsOption: ["session"],
  failsAfter: [
    "commitTransaction",
    { passedTo: ["Collection.*", "Db.*", "Admin.*", "MongoClient.*", "BulkOperationBase.execute"], inside: "session" },
  ],
  status: { hasEnded: true },
};

/** Ending the session aborts its transaction, so that needs no release of its own. */
const transaction: Contract = {
  discipline: "exempt",
  createdBy: [{ from: "package", package: "mongodb", name: "ClientSession.startTransaction" }],
};

/** A cursor is disposable from version 7, but closes itself when it is read to its end. */
const cursor: Contract = {
  discipline: "affine",
  type: { from: "package", package: "mongodb", name: "AbstractCursor" },
  consumedBy: [{ member: ["close", "[Symbol.asyncDispose]"], repeatable: true, undoneBy: "rewind" }],
  afterFailure: { safe: true },
  failsAfter: [{ member: ["next", "tryNext", "toArray", "forEach"] }, { iteration: "any" }],
  status: { closed: true },
};

/** A client is disposable, but usually lives as long as the process. */
const client: Contract = {
  discipline: "exempt",
  type: { from: "package", package: "mongodb", name: "MongoClient" },
};

export const mongodb: readonly Contract[] = [session, transaction, cursor, client];
