import type { Contract } from "../format.js";

export const sapphireAsyncQueue: Contract = {
  discipline: "linear",
  createdBy: [{ from: "package", package: "@sapphire/async-queue", name: "AsyncQueue.wait" }],
  noun: "turn",
  releasedOnReceiverBy: ["shift"],
  afterFailure: { safe: true },
  guardsWork: true,
};
