/** What the contracts of transferable objects share. */
import type { ArgumentAction, Specifier } from "../format.js";

const postMessage: readonly Specifier[] = [
  {
    from: "lib",
    name: [
      "postMessage",
      "Window.postMessage",
      "Worker.postMessage",
      "MessagePort.postMessage",
      "ServiceWorker.postMessage",
      "Client.postMessage",
      "DedicatedWorkerGlobalScope.postMessage",
    ],
  },
  { from: "package", package: "node:worker_threads", name: ["Worker.postMessage", "MessagePort.postMessage"] },
];

const structuredClone: readonly Specifier[] = [
  { from: "lib", name: ["structuredClone", "WindowOrWorkerGlobalScope.structuredClone"] },
  { from: "package", package: ["node", "node:worker_threads"], name: "structuredClone" },
];

export const transferred: readonly ArgumentAction[] = [
  // The position matters: an array in the message itself is copied.
  { passedTo: postMessage, argument: 1, inside: ["[]", "transfer.[]"] },
  { passedTo: { from: "lib", name: ["postMessage", "Window.postMessage"] }, argument: 2, inside: "[]" },
  { passedTo: structuredClone, argument: 1, inside: "transfer.[]" },
  {
    passedTo: { from: "package", package: "node:worker_threads", name: "new Worker" },
    argument: 1,
    inside: "transferList.[]",
  },
  {
    passedTo: { from: "package", package: "node:worker_threads", name: "postMessageToThread" },
    argument: 2,
    inside: "[]",
  },
];

export const cloned: ArgumentAction = { passedTo: [...postMessage, ...structuredClone], argument: 0 };
