import type { Action, Contract, Specifier } from "../format.js";

function declaredByDomOrNode(name: string): readonly Specifier[] {
  return [
    { from: "lib", name },
    { from: "package", package: ["node", "undici-types", "undici"], name },
  ];
}

const senders = ["fetch", "WindowOrWorkerGlobalScope.fetch", "new Request"];

const readsBody: readonly Action[] = [
  { member: ["json", "text", "arrayBuffer", "blob", "bytes", "formData"] },
  { member: ["body.cancel", "body.pipeThrough", "body.tee"] },
  { member: "body.getReader", undoneBy: "releaseLock" },
];

const needsBody: readonly Action[] = [
  { member: "clone" },
  // These unlock the stream when they finish, after which `body.cancel()` is harmless, so they do not consume.
  { member: ["body.pipeTo", "body.values"] },
  { iteration: "any", of: "body" },
  { passedTo: "new Response", argument: 0, of: "body" },
  { passedTo: senders, argument: 1, inside: "body", of: "body" },
];

const response: Contract = {
  discipline: "affine",
  type: declaredByDomOrNode("Response"),
  consumedBy: readsBody,
  failsAfter: needsBody,
  status: { bodyUsed: true },
};

const request: Contract = {
  discipline: "affine",
  type: declaredByDomOrNode("Request"),
  consumedBy: [...readsBody, { passedTo: senders, argument: 0, onlyIfBuiltWith: "body", unlessOption: "body" }],
  failsAfter: needsBody,
  status: { bodyUsed: true },
};

export const fetchBodies: readonly Contract[] = [response, request];
