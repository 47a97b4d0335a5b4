import type { Contract } from "../format.js";

export const coreAsyncutil: Contract = {
  discipline: "linear",
  // The second name is the one under which JSR serves the package to npm clients.
  createdBy: [{ from: "package", package: ["@core/asyncutil", "@jsr/core__asyncutil"], name: "Mutex.acquire" }],
  // Unlike most, this disposal cannot be repeated: a second one frees the next holder's lock.
  consumedBy: ["[Symbol.dispose]"],
  afterFailure: { safe: true },
  guardsWork: true,
};
