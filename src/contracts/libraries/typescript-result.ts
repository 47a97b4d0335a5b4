import type { Contract } from "../format.js";

export const typescriptResult: Contract = {
  discipline: "mustUse",
  // Its bundled typings call the class `Result$1`.
  type: { from: "package", package: "typescript-result", name: ["Result", "Result$1", "AsyncResult"] },
  wrapper: {
    succeed: ["ResultFactory.ok", "Result.ok"],
    fail: ["ResultFactory.error", "Result.error"],
    successTests: ["ok", "isOk"],
    failureTests: ["isError"],
    unwrappedBy: ["value", "getOrNull", "getOrDefault", "getOrElse", "getOrThrow"],
    errorSeenBy: ["onFailure"],
    errorMappedBy: ["mapError"],
    errorKeptBy: ["onSuccess"],
  },
};
