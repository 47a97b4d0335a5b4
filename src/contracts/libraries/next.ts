import type { Contract } from "../format.js";
import { nodeHttp } from "./node-http.js";

export const next: Contract = {
  discipline: "affine",
  type: { from: "package", package: "next", name: "NextApiResponse" },
  consumedBy: [{ member: ["json", "send", "redirect"], onlyIfReturns: true }, ...nodeHttp.consumedBy],
  failsAfter: [{ member: ["setDraftMode", "setPreviewData", "clearPreviewData"] }, ...nodeHttp.failsAfter],
  status: nodeHttp.status,
  returnsReceiver: ["status", "redirect", "setDraftMode", "setPreviewData", "clearPreviewData"],
};
