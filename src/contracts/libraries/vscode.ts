import type { Contract } from "../format.js";

/** Most registrations last as long as their extension. */
const registration: Contract = {
  discipline: "linear",
  type: { from: "package", package: "vscode", name: "Disposable" },
  owedOnIntent: true,
  consumedBy: [{ member: "dispose", repeatable: true }],
  handedOverBy: [{ passedTo: "Disposable.from" }],
};

/** Disposal removes the listeners, so what is signalled afterwards reaches no one. */
const source: Contract = {
  discipline: "affine",
  type: { from: "package", package: "vscode", name: ["CancellationTokenSource", "EventEmitter"] },
  consumedBy: [{ member: "dispose", repeatable: true }],
  failsAfter: ["cancel", "fire"],
};

export const vscode: readonly Contract[] = [registration, source];
