import type { Contract } from "../format.js";
import { nodeHttp } from "./node-http.js";

export const express: Contract = {
  discipline: "affine",
  type: { from: "package", package: "express-serve-static-core", name: "Response" },
  consumedBy: [
    { member: ["json", "jsonp", "send", "sendStatus", "redirect"], onlyIfReturns: true },
    ...nodeHttp.consumedBy,
  ],
  failsAfter: [
    // Given a callback, these may leave the answer to their caller, so they do not consume.
    { member: ["render", "sendFile", "download"] },
    {
      member: [
        "append",
        "attachment",
        "clearCookie",
        "contentType",
        "cookie",
        "format",
        "header",
        "links",
        "location",
        "set",
        "type",
        "vary",
      ],
    },
    ...nodeHttp.failsAfter,
  ],
  status: nodeHttp.status,
  returnsReceiver: ["json", "jsonp", "send"],
};
