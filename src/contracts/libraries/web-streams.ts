import type { Contract, Specifier } from "../format.js";

/** The contracts of streams, readers and writers, wherever `declared` says that they are declared. */
export function streamContracts(declared: (name: string) => readonly Specifier[]): readonly Contract[] {
  const readable: Contract = {
    discipline: "affine",
    type: declared("ReadableStream"),
    consumedBy: [{ member: "getReader", undoneBy: "releaseLock" }, "tee", "pipeThrough"],
    // These unlock the stream when they finish, so they do not consume it.
    failsAfter: ["cancel", "pipeTo", "values", { iteration: "any" }],
    status: { locked: true },
  };
  const writable: Contract = {
    discipline: "affine",
    type: declared("WritableStream"),
    consumedBy: [{ member: "getWriter", undoneBy: "releaseLock" }],
    failsAfter: ["close", "abort", { passedTo: "ReadableStream.pipeTo", argument: 0 }],
    status: { locked: true },
  };
  // A reader that is never released only keeps its own stream locked, which is how most streams end.
  const reader: Contract = {
    discipline: "affine",
    type: ["ReadableStreamDefaultReader", "ReadableStreamBYOBReader"].flatMap(declared),
    consumedBy: [{ member: "releaseLock", repeatable: true, neverThrows: true }],
    afterFailure: { safe: true },
    failsAfter: ["read", "cancel"],
  };
  const writer: Contract = {
    discipline: "affine",
    type: declared("WritableStreamDefaultWriter"),
    consumedBy: [
      { member: "close", repeatable: "ifCaught", onlyIfReturns: true },
      { member: "abort", repeatable: true },
      { member: "releaseLock", repeatable: true, neverThrows: true },
    ],
    afterFailure: { safe: ["releaseLock"], abandonedBy: ["abort"] },
    failsAfter: ["write"],
  };
  return [readable, writable, reader, writer];
}

export const webStreams = streamContracts((name) => [
  { from: "lib", name },
  { from: "package", package: "node:stream/web", name },
]);
