import type { Contract } from "../format.js";

/** The body of `request()`. What undici's `fetch` gives is under `fetch`. */
export const undici: Contract = {
  discipline: "affine",
  type: { from: "package", package: ["undici", "undici-types"], name: "BodyReadable" },
  consumedBy: [{ member: ["json", "text", "arrayBuffer", "blob", "bytes"] }, { member: "dump", repeatable: true }],
  status: { bodyUsed: true },
};
