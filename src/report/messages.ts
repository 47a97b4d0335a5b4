/** The text of every message, by its public id. `{{name}}` stands for a piece of its data, and `{{fate}}` for a word such as "closed". */
import type { Unfollowed } from "../checks/escapes.js";
import type { Reuse } from "../checks/findings.js";

export const leakMessages = {
  dropped: "{{value}} is dropped {{exit}}. {{remedy}} before then.",
  droppedByException: "{{value}} is dropped {{exit}}. {{remedy}}.",
  overwritten: "{{value}} is overwritten on line {{line}} before it is {{fate}}. {{remedy}} first.",
  discarded: "{{value}} is discarded without being {{fate}}. {{remedy}}.",
  ignoredByCaller: "{{value}} is returned to a caller that ignores it. {{remedy}}.",
  fieldNeverConsumed: "{{value}} is never {{fate}}. {{remedy}} in a method of its class.",
  fieldLeftByRelease:
    "{{value}} has not been {{fate}} when `{{method}}()` returns on line {{line}}. {{remedy}} before then.",
  fieldEmptied: "{{value}} is dropped on line {{line}} without being {{fate}}. {{remedy}} first.",
  fieldOverwritten:
    "{{value}} is overwritten without being {{fate}}, if line {{line}} runs this again. {{remedy}} first, or return if it is set.",
  listenerNeverRemoved:
    "This listener is never removed, because line {{line}} removes another one. Give both calls the same event and the same function, kept in a field.",
  outlivesEffect: "{{value}} outlives its effect{{exit}}. {{remedy}} in a cleanup function that the effect returns.",
  outlivesItsOwner: "{{value}} outlives {{owner}}. {{remedy}}.",
  startedAfterEnd:
    "{{value}} is started after the wait on line {{line}}, by when {{owner}} may have ended. Check first that it has not.",
  inheritedEndSkipped:
    "`{{method}}()` never calls the method that it overrides, so what that releases is left. Call `super.{{method}}()`.",
  escaped: "{{value}} cannot be followed from here: {{reason}}. {{remedy}}.",
  tagNamesNoParameter: "`@{{tag}} {{name}}` names no parameter of this function, so it has no effect. {{hint}}.",
  tagNeedsParameter: "`@{{tag}}` needs the name of a parameter here, and has no effect without one. {{hint}}.",
  declareWithUsing: "Declare `{{name}}` with `{{keyword}}`.",
  releaseInFinally: "Call `{{call}}` in a `finally` block.",
  releaseInCatch: "Call `{{call}}` in a `catch` block that throws again.",
  releaseInChain: "Call `{{call}}` in `.finally()`.",
  releaseAtEnd: "Call `{{call}}` when its owner ends.",
  endWithOwner: "End it with `{{call}}`.",
  discardWithVoid: "Discard it on purpose with `void`.",
};

export const reuseMessages = {
  usedAfterConsume:
    "{{value}} is used after it was {{fate}} on line {{line}}{{when}}. Use it before that, or get a new one.",
  maybeUsedAfterConsume:
    "{{value}} is used here{{when}}, but may have been {{fate}} on line {{line}}. End that path before it gets here, or get a new one.",
  consumedInEarlierIteration:
    "{{value}} was {{fate}} on line {{line}} in an earlier iteration. Leave the loop there, or get a new one each time round.",
  consumedInEarlierRun:
    "{{value}} was {{fate}} on line {{line}} in an earlier run of this callback, which runs many times. Guard it with a flag, or get a new one each time.",
  reusedByHelper:
    "{{value}} is passed to a function that uses it again after it is {{fate}}. Have that function use a new one, or a copy, each time.",
  reachedAfterConsume:
    "{{value}} is called even where the value that it came with was {{fate}} on line {{line}}. End that path before it gets here.",
  alsoConsumedLater:
    "{{value}} is {{fate}} here, and again by the callback on line {{line}}. Cancel that callback, or leave the job to it.",
  alsoDisposed:
    "{{value}} is {{fate}} here, and again by `using` on line {{line}} at the end of its block. Leave it to `using`, or declare it with `const`.",
  consumedAfterReturn:
    "{{value}} is {{fate}} here, after it was returned on line {{line}}. Do that only on the paths that fail.",
  returnedButDisposed:
    "{{value}} is returned, but `using` on line {{line}} disposes of it first. Declare it with `const`.",
  borrowed:
    "{{value}} is only borrowed, on line {{line}}, so it cannot be {{fate}}. Leave it to the caller, or take ownership of it.",
  awaitPendingUse: "Wait for it with `await`.",
  pendingUse:
    "{{value}} is {{fate}} on line {{line}} while this work may still be using it. Wait for the work with `await` first.",
  unguardedWork:
    "{{value}} is {{fate}} on line {{line}} before this work ends. Write `return await`, so that the `finally` block waits for it.",
  outlivesLoan:
    "{{value}} is only lent to the callback on line {{line}}, and this may use it after that has ended. Wait for it in the callback.",
  outlivesOwner:
    "This is a view of {{value}}, which is {{fate}} on line {{line}} before the caller gets it. Return a copy.",
};

export const aliasMessages = {
  aliased: "{{value}} gets a second name here. Keep to one name{{orMove}}.",
  stored: "{{value}} is stored here, and used again on line {{line}}. Use it before you store it.",
  copied: "{{value}} is copied here, and a copy is no second owner. Copy only what you need from it{{orMove}}.",
  handOverWithMove: "Hand it over with `move()`.",
};

/** A misuse's message, and the notes of its path: at its cause, and at the misuse itself. `*` stands for `{{fate}}`. */
export const misuseWordings: Record<Reuse["misuse"]["how"], readonly [MessageId, cause: string, fault: string]> = {
  after: ["usedAfterConsume", "* here", "used here, too late"],
  maybeAfter: ["maybeUsedAfterConsume", "* here", "used here, too late"],
  earlierIteration: ["consumedInEarlierIteration", "* here", "used here, the next time round"],
  earlierRun: ["consumedInEarlierRun", "* here on the first run", "used here on the next"],
  inHelper: ["reusedByHelper", "passed to a helper here", "where it is *, and then used again"],
  fallsThrough: ["reachedAfterConsume", "* here", "called here all the same"],
  alsoDeferred: ["alsoConsumedLater", "left to this callback", "* here too"],
  alsoDisposed: ["alsoDisposed", "left to `using` here", "* here too"],
  alsoReturned: ["consumedAfterReturn", "returned here", "* here, before the caller gets it"],
  disposedOnReturn: ["returnedButDisposed", "left to `using` here", "returned here, and disposed of on the way out"],
  borrowed: ["borrowed", "only borrowed here", "* here"],
  pending: ["pendingUse", "* here, while the work goes on", "work on it starts here"],
  unguarded: ["unguardedWork", "* here, while the work goes on", "the work starts here"],
  outlivesLoan: ["outlivesLoan", "the loan ends with this callback", "work on it starts here"],
  outlivesOwner: ["outlivesOwner", "* here, before the caller gets the view", "a view of it is returned here"],
};

/** The message, and the last note of the path, for a value that is lost with no jump, or that gets a second owner. */
export const faultWordings = {
  overwritten: ["overwritten", "overwritten here"],
  discarded: ["discarded", "discarded here"],
  ignored: ["ignoredByCaller", "returned here, and ignored"],
  variable: ["aliased", "given a second name here"],
  stored: ["stored", "stored here"],
  copy: ["copied", "copied here"],
} as const;

/** The data of `escaped`: why the value cannot be followed, and what to do about it. */
export const escapeWordings: Record<Unfollowed, { readonly reason: string; readonly remedy: string }> = {
  unknownCallee: {
    reason: "it goes to a function that has no body and does not say what it does",
    remedy: "Tag that parameter `@borrows` or `@consumes`, or give it the value's type",
  },
  widened: { reason: "it is given a type that is not marked", remedy: "Keep its own type, or consume it first" },
  stored: {
    reason: "it is stored where no code is known to consume it",
    remedy: "Keep it in a private field that a constructor fills and a `@consumes` method consumes",
  },
  captured: {
    reason: "it is captured by a closure that may run late, twice or never",
    remedy: "Consume it here, or pass it to a function that consumes it",
  },
  abandoned: {
    reason: "it may be left in its collection on this way out",
    remedy: "Consume every element, and abandon the rest on this way out",
  },
  overridden: {
    reason: "a `finally` block may fail, or return something else, after it is returned",
    remedy: "Return it after the `finally` block",
  },
  container: {
    reason: "its container is used in a way that may take it out",
    remedy: "Take the elements out by `for…of` or by destructuring",
  },
  detached: { reason: "a method that consumes it is read and not called", remedy: "Call the method" },
  undecided: {
    reason: "it is consumed on only some of the paths through this code",
    remedy: "Consume it on all of them or on none, and say which with `@consumes` or `@borrows`",
  },
  limit: {
    reason: "it is past a limit of the analysis",
    remedy: "Nest it less deeply, or tag the parameter that it goes to `@borrows` or `@consumes`",
  },
};

export const limitMessages = {
  tooComplex: "This code was not checked: it is past the limit of {{limit}}. Split it into smaller functions.",
};

const messages = { ...leakMessages, ...reuseMessages, ...aliasMessages, ...limitMessages };

export type MessageId = keyof typeof messages;

export interface Message {
  readonly messageId: MessageId;
  readonly data: Readonly<Record<string, string>>;
}

export function textOf({ messageId, data }: Message): string {
  return messages[messageId].replace(/\{\{(\w+)\}\}/g, (_, key: string) => data[key] ?? "");
}
