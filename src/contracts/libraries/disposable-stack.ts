import type { ArgumentAction, Contract } from "../format.js";

/** Giving a value to a stack, which disposes of it later. */
export const takenByStack: ArgumentAction = {
  passedTo: {
    from: "lib",
    name: ["DisposableStack.use", "DisposableStack.adopt", "AsyncDisposableStack.use", "AsyncDisposableStack.adopt"],
  },
  argument: 0,
};

export const disposableStack: Contract = {
  discipline: "linear",
  type: { from: "lib", name: ["DisposableStack", "AsyncDisposableStack"] },
  createdBy: ["new DisposableStack", "new AsyncDisposableStack", "DisposableStack.move", "AsyncDisposableStack.move"],
  consumedBy: [
    { member: ["dispose", "disposeAsync", "[Symbol.dispose]", "[Symbol.asyncDispose]"], repeatable: true },
    "move",
  ],
  handedOverBy: [takenByStack],
  failsAfter: ["use", "adopt", "defer"],
  status: { disposed: true },
};
