import type { Contract } from "../format.js";

/** Unlike the standard's, even an absent body can be read only once, and a request can be sent again. */
export const nodeFetch: Contract = {
  discipline: "affine",
  type: { from: "package", package: "node-fetch", name: ["Response", "Request"] },
  consumedBy: [{ member: ["json", "text", "arrayBuffer", "blob", "buffer", "formData", "textConverted"] }],
  failsAfter: ["clone"],
  status: { bodyUsed: true },
};
