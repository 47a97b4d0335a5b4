import type { Contract } from "../format.js";

/**
 * Deno's `async` module, before it became `@core/asyncutil`. JSR serves version 2 under the first two names.
 * A copy of one's own is known in a package with one of the others.
 */
const packages = ["@lambdalisue/async", "@jsr/lambdalisue__async", "deno-async", "deno-async-v1"];

export const denoAsync: Contract = {
  discipline: "linear",
  // Version 2 has the first, and version 1 the rest.
  createdBy: [
    {
      from: "package",
      package: packages,
      name: ["Mutex.acquire", "Lock.acquire", "Semaphore.acquire", "Condition.acquire"],
    },
  ],
  releasedOnReceiverBy: ["release"],
  afterFailure: { safe: true },
  guardsWork: true,
};
