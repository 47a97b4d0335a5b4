import type { Action, Contract, Specifier } from "../format.js";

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

/** The contracts of `Response` and `Request`, wherever `declared` says that they are declared. */
export function bodyContracts(declared: (name: string) => readonly Specifier[]): readonly Contract[] {
  const response: Contract = {
    discipline: "affine",
    type: declared("Response"),
    // With no body there is nothing to use up.
    exemptFrom: [{ call: "new Response", withoutArgument: 0 }],
    consumedBy: readsBody,
    failsAfter: needsBody,
    status: { bodyUsed: true },
  };
  const request: Contract = {
    discipline: "affine",
    type: declared("Request"),
    consumedBy: [...readsBody, { passedTo: senders, argument: 0, onlyIfBuiltWith: "body", unlessOption: "body" }],
    failsAfter: needsBody,
    status: { bodyUsed: true },
  };
  return [response, request];
}

export const fetchBodies = bodyContracts((name) => [
  { from: "lib", name },
  { from: "package", package: ["node", "undici-types", "undici"], name },
]);
