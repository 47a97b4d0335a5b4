import type { Contract } from "../format.js";
import { cloned, transferred } from "./transferable.js";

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

export const arrayBuffer: Contract = {
  discipline: "affine",
  type: { from: "lib", name: "ArrayBuffer" },
  consumedBy: [
    "transfer",
    "transferToFixedLength",
    ...transferred,
    { passedTo: "BaseAudioContext.decodeAudioData", argument: 0 },
  ],
  failsAfter: [
    "slice",
    "resize",
    // It reads 0, which is wrong for anything but a test of whether the buffer is gone.
    "byteLength",
    { passedTo: viewNames.map((name) => `new ${name}`), argument: 0 },
    { passedTo: { from: "package", package: ["node", "node:buffer"], name: "BufferConstructor.from" }, argument: 0 },
    cloned,
  ],
  status: { detached: true, byteLength: false },
  views: { type: { from: "lib", name: viewNames }, property: "buffer" },
};
