import type { Contract, Specifier } from "../format.js";

const ofPool = (...methods: string[]): Specifier => ({
  from: "package",
  package: "generic-pool",
  name: methods.map((method) => `Pool.${method}`),
});

/** A pool holds values of any type, so the contract names none. */
export const genericPool: Contract = {
  discipline: "linear",
  createdBy: [ofPool("acquire")],
  noun: "pooled resource",
  lentBy: [{ call: ofPool("use"), callbackParameter: 0 }],
  consumedBy: [{ passedTo: ofPool("release", "destroy"), argument: 0, neverThrows: true }],
  afterFailure: { safe: true, needsRollback: true },
  // It may be someone else's by then.
  allFailAfter: ["methods"],
  releaseDoesNotWait: true,
};
