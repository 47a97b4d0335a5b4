import type { Contract } from "../format.js";

export const neverthrow: Contract = {
  discipline: "mustUse",
  type: { from: "package", package: ["neverthrow", "@radixdlt/neverthrow"], name: ["Ok", "Err", "ResultAsync"] },
  wrapper: {
    successTypes: ["Ok"],
    failureTypes: ["Err"],
    succeed: ["ok", "okAsync", "new Ok"],
    fail: ["err", "errAsync", "new Err"],
    successTests: ["isOk"],
    failureTests: ["isErr"],
    unwrappedBy: ["value", "unwrapOr", "_unsafeUnwrap"],
    errorSeenBy: ["orTee"],
    errorMappedBy: ["mapErr"],
    errorKeptBy: ["map", "asyncMap", "andTee"],
  },
};
