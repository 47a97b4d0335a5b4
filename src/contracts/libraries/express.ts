import type { Contract, Specifier } from "../format.js";
import { nodeHttp } from "./node-http.js";

const nextFunction: Specifier = { from: "package", package: "express-serve-static-core", name: "NextFunction" };

const response: Contract = {
  discipline: "affine",
  type: { from: "package", package: "express-serve-static-core", name: "Response" },
  consumedBy: [
    { member: ["json", "jsonp", "send", "sendStatus", "redirect"], onlyIfReturns: true },
    ...nodeHttp.consumedBy,
    // The handlers that follow will answer. It is no fault to let them run after an answer, as a logger does.
    { companion: nextFunction, repeatable: true, neverThrows: true },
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
    { companion: nextFunction, onlyByFallingThrough: true },
  ],
  status: nodeHttp.status,
  returnsReceiver: ["json", "jsonp", "send"],
};

const next: Contract = {
  discipline: "affine",
  type: nextFunction,
  // The router catches what a later handler throws.
  consumedBy: [{ call: true, neverThrows: true }],
};

export const express: readonly Contract[] = [response, next];
