import type { Contract } from "../format.js";

const endsByItselfOrWithTheProcess: Contract = {
  discipline: "exempt",
  type: [
    { from: "package", package: ["node", "node:timers"], name: ["Timeout", "Immediate"] },
    { from: "package", package: "node:stream", name: ["Readable", "Writable", "Duplex"] },
    { from: "package", package: "node:fs", name: "Utf8Stream" },
    { from: "package", package: "node:net", name: ["Server", "Socket"] },
    { from: "package", package: "node:dgram", name: "Socket" },
    { from: "package", package: "node:readline", name: "Interface" },
    { from: "package", package: "node:child_process", name: "ChildProcess" },
    { from: "package", package: "node:worker_threads", name: "Worker" },
    // Also here so that switching off the iterator contract does not make them linear.
    { from: "lib", name: ["IteratorObject", "AsyncIteratorObject"] },
  ],
};

const undoneByTheTestRunner: Contract = {
  discipline: "exempt",
  type: [
    { from: "package", package: "node:test", name: "MockTimers" },
    { from: "package", package: ["@vitest/spy", "jest-mock"], name: "MockInstance" },
    // Each has a `Disposable` of its own, returned by `vi.doMock`, `page.route` and their like.
    { from: "package", package: ["vitest", "playwright-core"], name: "Disposable" },
  ],
};

const inspector: Contract = {
  discipline: "exempt",
  createdBy: [{ from: "package", package: "node:inspector", name: "open" }],
};

/** Disposables that are routinely and rightly left alone. */
export const exemptDisposables: readonly Contract[] = [endsByItselfOrWithTheProcess, undoneByTheTestRunner, inspector];
