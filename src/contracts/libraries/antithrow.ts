import type { Contract } from "../format.js";

export const antithrow: Contract = {
  discipline: "mustUse",
  // `Pending` takes the place of `ResultAsync` after version 2.
  type: { from: "package", package: "antithrow", name: ["Ok", "Err", "ResultAsync", "Pending"] },
  wrapper: {
    successTypes: ["Ok"],
    failureTypes: ["Err"],
    succeed: ["ok", "okAsync", "new Ok"],
    fail: ["err", "errAsync", "new Err"],
    successTests: ["isOk"],
    failureTests: ["isErr", "isErrAnd"],
    unwrappedBy: ["value", "expect", "unwrap", "unwrapOr", "unwrapOrElse"],
    forwardedBy: ["toAsync", "settle"],
    errorSeenBy: ["inspectErr"],
    errorMappedBy: ["mapErr"],
    errorKeptBy: ["map", "inspect"],
  },
};
