import type { Contract } from "../format.js";

export const fpTs: Contract = {
  discipline: "mustUse",
  type: { from: "package", package: "fp-ts", name: ["Left", "Right"] },
  wrapper: {
    successTypes: ["Right"],
    failureTypes: ["Left"],
    succeed: ["right", "of"],
    fail: ["left"],
    successTests: ["isRight"],
    failureTests: ["isLeft"],
    unwrappedBy: ["right"],
    errorSeenBy: ["tapError", "orElseFirst", "orElseFirstW", "orElseFirstIOK", "orElseFirstTaskK"],
    errorMappedBy: ["mapLeft", "mapError"],
    errorKeptBy: ["map", "tapIO", "tapTask", "chainFirstIOK", "chainFirstTaskK"],
  },
};
