import type { Contract } from "../format.js";

export const nodeHttp = {
  discipline: "affine",
  type: { from: "package", package: "node:http", name: "ServerResponse" },
  consumedBy: [{ member: "end", repeatable: "withoutArguments", onlyIfReturns: true }],
  failsAfter: ["write", "writeHead", "setHeader", "setHeaders", "appendHeader", "removeHeader"],
  status: { headersSent: true, writableEnded: true, finished: true },
} as const satisfies Contract;
