import type { Contract, Specifier } from "../format.js";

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

const declared = (...name: string[]): Specifier => ({ from: "package", package: "rxjs", name });

/** Which observables are shown to go on for ever, and what ends a subscription to one. */
export const observables = {
  subscribing: [declared("Observable.subscribe")],
  /** The member of an observer that is called when there are no more values. */
  completion: "complete",
  /** They give their receiver's values, through the operators that they are given. */
  deriving: [declared("Observable.pipe", "Subject.asObservable")],
  /** An operator from anywhere else may be one that completes, as `takeUntilDestroyed` is. */
  operators: [declared("*")],
  completing: [declared("take", "first", "takeWhile", "find", "findIndex", "elementAt", "every", "isEmpty")],
  untilOwnerEnds: [{ from: "package", package: "@angular/core", name: "takeUntilDestroyed" }],
  /** It completes once its argument has had one of the `firing` methods called. */
  until: [declared("takeUntil")],
  firing: ["next", "emit", "error"],
  /** It ends its argument when its receiver has one of the `closing` methods called. */
  adding: [declared("Subscription.add")],
  closing: ["unsubscribe"],
  endless: [declared("interval"), { from: "package", package: "@ngrx/store", name: "Store.select" }],
  /** They go on as long as one of their arguments does. */
  lasting: [declared("fromEvent", "merge", "combineLatest")],
} as const;

/** How a fix ends a subscription with its Angular component: `takeUntilDestroyed(inject(DestroyRef))`. */
export const ownerOperator = {
  operator: { name: "takeUntilDestroyed", module: "@angular/core/rxjs-interop" },
  injector: { name: "inject", module: "@angular/core" },
  scope: { name: "DestroyRef", module: "@angular/core" },
  field: "destroyRef",
} as const;
