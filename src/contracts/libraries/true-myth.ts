import type { Contract } from "../format.js";

const resultAndTask: Contract = {
  discipline: "mustUse",
  // A `Task` is the union of the last three.
  type: { from: "package", package: "true-myth", name: ["Ok", "Err", "Pending", "Resolved", "Rejected"] },
  wrapper: {
    successTypes: ["Ok", "Resolved"],
    failureTypes: ["Err", "Rejected"],
    succeed: ["ResultImpl.ok", "TaskConstructor.resolve", "resolve"],
    fail: ["ResultImpl.err", "TaskConstructor.reject", "reject"],
    successTests: ["isOk", "isResolved"],
    failureTests: ["isErr", "isRejected"],
    unwrappedBy: ["value", "unwrapOr", "unwrapOrElse"],
    forwardedBy: ["toPromise"],
    errorSeenBy: ["inspectErr", "inspectRejected"],
    errorMappedBy: ["mapErr", "mapRejected"],
    errorKeptBy: ["map", "inspect", "cast"],
  },
};

const maybe: Contract = {
  discipline: "exempt",
  type: { from: "package", package: "true-myth", name: ["Just", "Nothing"] },
  wrapper: {
    successTypes: ["Just"],
    failureTypes: ["Nothing"],
    succeed: ["MaybeImpl.just", "MaybeImpl.of"],
    successTests: ["isJust"],
    failureTests: ["isNothing"],
    unwrappedBy: ["value", "unwrapOr", "unwrapOrElse"],
  },
};

export const trueMyth: readonly Contract[] = [resultAndTask, maybe];
