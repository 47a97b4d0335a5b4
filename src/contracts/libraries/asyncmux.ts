import type { Contract } from "../format.js";
import { takenByStack } from "./disposable-stack.js";

export const asyncmux: Contract = {
  discipline: "linear",
  type: { from: "package", package: "asyncmux", name: "AsyncmuxLock" },
  // Version 0.0.7 renames `unlock` to `release`, and replaces `locked` with `released`.
  consumedBy: ["unlock", "release", { member: "[Symbol.dispose]", repeatable: true }],
  handedOverBy: [takenByStack],
  status: { locked: false, released: true },
};
