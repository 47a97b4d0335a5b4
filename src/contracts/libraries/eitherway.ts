import type { Contract } from "../format.js";

export const eitherway: Contract = {
  discipline: "mustUse",
  type: { from: "package", package: "eitherway", name: ["_Ok", "_Err", "Task"] },
  wrapper: {
    successTypes: ["_Ok"],
    failureTypes: ["_Err"],
    succeed: ["Ok", "Task.succeed"],
    fail: ["Err", "Task.fail"],
    successTests: ["isOk"],
    failureTests: ["isErr"],
    unwrappedBy: ["unwrap", "unwrapOr", "unwrapOrElse"],
    errorSeenBy: ["inspectErr", "tap"],
    errorMappedBy: ["mapErr"],
    errorKeptBy: ["map", "inspect"],
  },
};
