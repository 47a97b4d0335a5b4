import type { Contract } from "../format.js";

const result: Contract = {
  discipline: "mustUse",
  type: { from: "package", package: "ts-results", name: ["OkImpl", "ErrImpl"] },
  wrapper: {
    successTypes: ["OkImpl"],
    failureTypes: ["ErrImpl"],
    succeed: ["Ok", "new OkImpl"],
    fail: ["Err", "new ErrImpl"],
    successTests: ["ok"],
    failureTests: ["err"],
    unwrappedBy: ["val", "expect", "unwrap", "unwrapOr", "else", "safeUnwrap"],
    errorMappedBy: ["mapErr"],
    errorKeptBy: ["map"],
  },
};

const option: Contract = {
  discipline: "exempt",
  type: { from: "package", package: "ts-results", name: ["SomeImpl", "NoneImpl"] },
  wrapper: {
    successTypes: ["SomeImpl"],
    failureTypes: ["NoneImpl"],
    succeed: ["Some", "new SomeImpl"],
    successTests: ["some"],
    failureTests: ["none"],
    unwrappedBy: ["val", "expect", "unwrap", "unwrapOr", "safeUnwrap"],
  },
};

export const tsResults: readonly Contract[] = [result, option];
