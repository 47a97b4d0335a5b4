import type { Contract } from "../format.js";

export const asyncmux: Contract = {
  discipline: "linear",
  type: { from: "package", package: "asyncmux", name: "AsyncmuxLock" },
  // Version 0.0.7 renames `unlock` to `release`, and replaces `locked` with `released`.
  consumedBy: ["unlock", "release", { member: "[Symbol.dispose]", repeatable: true }],
  afterFailure: { safe: true },
  status: { locked: false, released: true },
  guardsWork: true,
};
