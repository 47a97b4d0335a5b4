import type { Contract } from "../format.js";

const lockHandle: Contract = {
  discipline: "linear",
  type: { from: "package", package: "prex", name: "LockHandle" },
  createdBy: [
    "ReaderWriterLock.read",
    "ReaderWriterLock.upgradeableRead",
    "ReaderWriterLock.write",
    "UpgradeableLockHandle.upgrade",
  ],
  // prex declares its dispose method with the symbol of `@esfx/disposable`.
  consumedBy: ["release", "[Disposable.dispose]"],
  afterFailure: { safe: true },
  failsAfter: ["upgrade"],
  guardsWork: true,
};

const semaphore: Contract = {
  discipline: "linear",
  createdBy: [{ from: "package", package: "prex", name: "Semaphore.wait" }],
  releasedOnReceiverBy: ["release"],
  afterFailure: { safe: true },
  guardsWork: true,
};

export const prex: readonly Contract[] = [lockHandle, semaphore];
