import type { Contract, Specifier } from "../format.js";

const viewNames = [
  "DataView",
  "Int8Array",
  "Uint8Array",
  "Uint8ClampedArray",
  "Int16Array",
  "Uint16Array",
  "Int32Array",
  "Uint32Array",
  "Float16Array",
  "Float32Array",
  "Float64Array",
  "BigInt64Array",
  "BigUint64Array",
];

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

export const arrayBuffer: Contract = {
  discipline: "affine",
  type: { from: "lib", name: "ArrayBuffer" },
  consumedBy: [
    "transfer",
    "transferToFixedLength",
    // The position matters: an array in the message itself is copied.
    { passedTo: postMessage, argument: 1, inside: ["[]", "transfer.[]"] },
    { passedTo: ["postMessage", "Window.postMessage"], argument: 2, inside: "[]" },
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
    { passedTo: "BaseAudioContext.decodeAudioData", argument: 0 },
  ],
  failsAfter: [
    "slice",
    "resize",
    // It reads 0, which is wrong for anything but a test of whether the buffer is gone.
    "byteLength",
    { passedTo: viewNames.map((name) => `new ${name}`), argument: 0 },
    { passedTo: { from: "package", package: ["node", "node:buffer"], name: "BufferConstructor.from" }, argument: 0 },
    { passedTo: [...postMessage, ...structuredClone], argument: 0 },
  ],
  status: { detached: true, byteLength: false },
  views: { type: { from: "lib", name: viewNames }, property: "buffer" },
};
