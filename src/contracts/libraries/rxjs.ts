import type { Contract } from "../format.js";

/** Most subscriptions end with their source. */
const subscription: Contract = {
  discipline: "linear",
  type: { from: "package", package: "rxjs", name: "Subscription" },
  createdBy: ["Observable.subscribe"],
  owedOnIntent: true,
  consumedBy: [{ member: "unsubscribe", repeatable: true }],
  afterFailure: { safe: true },
  handedOverBy: [{ passedTo: "Subscription.add", argument: 0 }],
  status: { closed: true },
};

const subject: Contract = {
  discipline: "affine",
  type: { from: "package", package: "rxjs", name: "Subject" },
  // `error` is missing on purpose: code counts on the `next` after it being ignored.
  consumedBy: [{ member: ["complete", "unsubscribe"], repeatable: true }],
  failsAfter: ["next"],
  status: { closed: true, isStopped: true },
};

export const rxjs: readonly Contract[] = [subscription, subject];
