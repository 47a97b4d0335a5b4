import type { Contract } from "../format.js";

const either: Contract = {
  discipline: "mustUse",
  type: { from: "package", package: "effect", name: ["Left", "Right"] },
  wrapper: {
    successTypes: ["Right"],
    failureTypes: ["Left"],
    succeed: ["right"],
    fail: ["left"],
    successTests: ["isRight"],
    failureTests: ["isLeft"],
    unwrappedBy: ["right"],
    errorMappedBy: ["mapLeft"],
    errorKeptBy: ["map"],
  },
};

/** An `Exit`, and the `Result` that takes the place of `Either` in version 4. */
const exit: Contract = {
  discipline: "mustUse",
  type: { from: "package", package: "effect", name: ["Success", "Failure"] },
  wrapper: {
    successTypes: ["Success"],
    failureTypes: ["Failure"],
    succeed: ["succeed"],
    fail: ["fail", "failCause", "die"],
    successTests: ["isSuccess"],
    failureTests: ["isFailure"],
    unwrappedBy: ["value", "success"],
    errorMappedBy: ["mapError"],
    errorKeptBy: ["map"],
  },
};

export const effect: readonly Contract[] = [either, exit];
