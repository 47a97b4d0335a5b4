import type { Contract } from "../format.js";

const result: Contract = {
  discipline: "mustUse",
  type: { from: "package", package: "ts-results-es", name: ["OkImpl", "ErrImpl", "AsyncResult"] },
  wrapper: {
    successTypes: ["OkImpl"],
    failureTypes: ["ErrImpl"],
    succeed: ["Ok", "new OkImpl"],
    fail: ["Err", "new ErrImpl"],
    successTests: ["isOk"],
    failureTests: ["isErr"],
    unwrappedBy: ["value", "expect", "unwrap", "unwrapOr", "unwrapOrElse"],
    forwardedBy: ["promise", "toAsyncResult"],
    errorMappedBy: ["mapErr"],
    errorKeptBy: ["map"],
  },
};

const option: Contract = {
  discipline: "exempt",
  type: { from: "package", package: "ts-results-es", name: ["SomeImpl", "NoneImpl", "AsyncOption"] },
  wrapper: {
    successTypes: ["SomeImpl"],
    failureTypes: ["NoneImpl"],
    succeed: ["Some", "new SomeImpl"],
    successTests: ["isSome"],
    failureTests: ["isNone"],
    unwrappedBy: ["value", "expect", "unwrap", "unwrapOr", "unwrapOrElse"],
    forwardedBy: ["promise", "toAsyncOption"],
  },
};

export const tsResultsEs: readonly Contract[] = [result, option];
