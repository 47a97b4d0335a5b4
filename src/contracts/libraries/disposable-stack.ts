import type { Contract } from "../format.js";

export const disposableStack: Contract = {
  discipline: "linear",
  type: { from: "lib", name: ["DisposableStack", "AsyncDisposableStack"] },
  createdBy: ["new DisposableStack", "new AsyncDisposableStack", "DisposableStack.move", "AsyncDisposableStack.move"],
  consumedBy: [
    { member: ["dispose", "disposeAsync", "[Symbol.dispose]", "[Symbol.asyncDispose]"], repeatable: true },
    "move",
  ],
  failsAfter: ["use", "adopt", "defer"],
  status: { disposed: true },
};
