import type { Contract, Specifier } from "../format.js";

const declared = (name: string): readonly Specifier[] => [
  { from: "lib", name },
  { from: "package", package: "node:url", name },
];

/** One that is left to an element, as its source, goes with the document. */
export const objectUrl: Contract = {
  discipline: "linear",
  createdBy: declared("URL.createObjectURL"),
  noun: "object URL",
  owedOnIntent: "orIfNeverPassedOn",
  consumedBy: [{ passedTo: declared("URL.revokeObjectURL"), repeatable: true, neverThrows: true }],
  afterFailure: { safe: true },
  failsAfter: [
    {
      passedTo: { from: "lib", name: ["fetch", "WindowOrWorkerGlobalScope.fetch", "new Worker", "new Audio"] },
      argument: 0,
    },
    {
      assignedTo: {
        from: "lib",
        name: ["HTMLImageElement.src", "HTMLMediaElement.src", "HTMLIFrameElement.src", "HTMLScriptElement.src"],
      },
    },
  ],
};
