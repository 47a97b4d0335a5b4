import type { Contract } from "../format.js";

const result: Contract = {
  discipline: "mustUse",
  type: { from: "package", package: "happy-rusty", name: "Result" },
  wrapper: {
    succeed: ["Ok"],
    fail: ["Err"],
    successTests: ["isOk"],
    failureTests: ["isErr", "isErrAnd"],
    unwrappedBy: ["expect", "unwrap", "unwrapOr", "unwrapOrElse", "unwrapOrElseAsync", "intoOk"],
    errorSeenBy: ["inspectErr"],
    errorMappedBy: ["mapErr"],
    errorKeptBy: ["map", "inspect"],
  },
};

const option: Contract = {
  discipline: "exempt",
  type: { from: "package", package: "happy-rusty", name: ["Option", "None"] },
  wrapper: {
    failureTypes: ["None"],
    succeed: ["Some"],
    successTests: ["isSome"],
    failureTests: ["isNone"],
    unwrappedBy: ["expect", "unwrap", "unwrapOr", "unwrapOrElse", "unwrapOrElseAsync"],
  },
};

const fnOnce: Contract = {
  discipline: "affine",
  type: { from: "package", package: "happy-rusty", name: ["FnOnce", "FnOnceAsync"] },
  consumedBy: ["call", { member: "tryCall", repeatable: true }],
  status: { isConsumed: true },
};

const guard: Contract = {
  discipline: "linear",
  type: { from: "package", package: "happy-rusty", name: ["MutexGuard", "RwLockReadGuard"] },
  createdBy: ["Mutex.lock", "Mutex.tryLock", "RwLock.read", "RwLock.tryRead", "RwLockWriteGuard.downgrade"],
  consumedBy: [{ member: "unlock", repeatable: true }],
  afterFailure: { safe: ["unlock"] },
  failsAfter: ["value"],
  guardsWork: true,
};

const writeGuard: Contract = {
  discipline: "linear",
  type: { from: "package", package: "happy-rusty", name: "RwLockWriteGuard" },
  createdBy: ["RwLock.write", "RwLock.tryWrite"],
  consumedBy: [{ member: "unlock", repeatable: true }, "downgrade"],
  afterFailure: { safe: ["unlock"] },
  failsAfter: ["value"],
  guardsWork: true,
};

const permit: Contract = {
  discipline: "linear",
  type: { from: "package", package: "happy-rusty", name: "SemaphorePermit" },
  createdBy: ["Semaphore.acquire", "Semaphore.tryAcquire"],
  consumedBy: [{ member: "release", repeatable: true }],
  afterFailure: { safe: true },
  guardsWork: true,
};

export const happyRusty: readonly Contract[] = [result, option, fnOnce, guard, writeGuard, permit];
