import type { Contract } from "../format.js";

export const asyncMutex: Contract = {
  discipline: "linear",
  type: { from: "package", package: "async-mutex", name: ["MutexInterface.Releaser", "SemaphoreInterface.Releaser"] },
  // `withTimeout` and `tryAcquire` return the interfaces.
  createdBy: ["Mutex.acquire", "MutexInterface.acquire", "Semaphore.acquire", "SemaphoreInterface.acquire"],
  consumedBy: [{ call: true, repeatable: true }],
  releasedOnReceiverBy: ["release"],
  afterFailure: { safe: true },
  guardsWork: true,
};
