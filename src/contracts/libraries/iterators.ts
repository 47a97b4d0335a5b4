import type { Contract } from "../format.js";

export const iterators: Contract = {
  discipline: "affine",
  type: {
    from: "lib",
    name: [
      "Generator",
      "AsyncGenerator",
      "IteratorObject",
      "AsyncIteratorObject",
      "IterableIterator",
      "AsyncIterableIterator",
    ],
  },
  consumedBy: [
    { iteration: "complete" },
    { member: ["toArray", "forEach", "reduce"] },
    {
      passedTo: [
        "ArrayConstructor.from",
        "ArrayConstructor.fromAsync",
        "ObjectConstructor.fromEntries",
        "ObjectConstructor.groupBy",
        "MapConstructor.groupBy",
        "new Set",
        "new Map",
        "new WeakSet",
        "new WeakMap",
      ],
      argument: 0,
    },
  ],
  // `next` is missing on purpose: asking a spent iterator whether it is done is how the protocol works.
  failsAfter: [{ iteration: "any" }, { member: ["map", "filter", "flatMap", "take", "drop", "some", "every", "find"] }],
};
