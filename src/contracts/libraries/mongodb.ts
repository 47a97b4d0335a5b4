import type { Contract } from "../format.js";

const session: Contract = {
  discipline: "linear",
  type: { from: "package", package: "mongodb", name: "ClientSession" },
  createdBy: ["MongoClient.startSession"],
  lentBy: [{ call: "MongoClient.withSession", callbackParameter: 0 }],
  consumedBy: [{ member: ["endSession", "[Symbol.asyncDispose]"], repeatable: true }],
  // Closing a client ends every session that it started.
  releasedOnReceiverBy: ["close"],
  failsAfter: [
    "commitTransaction",
    { passedTo: ["Collection.*", "Db.*", "Admin.*", "MongoClient.*", "BulkOperationBase.execute"], inside: "session" },
  ],
  status: { hasEnded: true },
};

/** A client is disposable, but usually lives as long as the process. */
const client: Contract = {
  discipline: "exempt",
  type: { from: "package", package: "mongodb", name: "MongoClient" },
};

export const mongodb: readonly Contract[] = [session, client];
