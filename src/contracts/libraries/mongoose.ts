import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({ from: "package", package: "mongoose", name });

/** A session of mongoose is the driver's own, with more ways to come by it and to use it. */
export const mongoose: Contract = {
  discipline: "linear",
  type: { from: "package", package: "mongodb", name: "ClientSession" },
  addsToType: true,
  createdBy: [declared("startSession", "Connection.startSession", "SessionStarter.startSession")],
  lentBy: [{ call: declared("Connection.transaction", "Connection.withSession"), callbackParameter: 0 }],
  releasedOnReceiverBy: ["destroy", "disconnect"],
  failsAfter: [
    { passedTo: declared("Query.session", "Aggregate.session"), argument: 0 },
    { passedTo: declared("Model.*", "Document.*", "Query.*", "Aggregate.*", "Connection.*"), inside: "session" },
  ],
};
