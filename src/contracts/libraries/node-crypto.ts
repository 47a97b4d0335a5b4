import type { Contract } from "../format.js";

export const nodeCrypto: Contract = {
  discipline: "affine",
  type: { from: "package", package: "node:crypto", name: ["Hash", "Hmac"] },
  // A second digest of a Hash throws; that of an Hmac is silently empty.
  consumedBy: ["digest"],
  failsAfter: ["update", "copy"],
  returnsReceiver: ["update"],
};
