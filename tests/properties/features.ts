/** Families of forms that the generator can write, besides plain control flow. Any of them can be on together. */
export const allFeatures = [
  // `then`, `catch` and `finally` with literal callbacks, awaited.
  "chains",
  // A chain that a function or a callback returns.
  "returnedChains",
  // A chain whose callbacks are declared before it.
  "namedCallbacks",
  // A chain that nobody waits for, on a channel that only it touches.
  "backgroundChains",
  // A function that is called on the spot or by name.
  "immediateCallbacks",
  // The callback of `forEach`. The rules give one report for a value that it consumes, and not one for each
  // fault that follows, so only `sound` is held to these.
  "repeatedCallbacks",
  // Helpers with bodies, which lend, consume, throw and pass back.
  "helpers",
  // Async helpers, awaited.
  "asyncHelpers",
  // Helpers that may fail before they consume the channel, and so leave it with their caller.
  "failingHelpers",
  // Async helpers that are awaited late or never.
  "pendingUses",
  // An `await` that cannot reject.
  "quietAwaits",
  // Calls that are known to throw. It also adds "known" to the options that are compared.
  "knownThrows",
  // A release in a row of calls whose order shows, and values that `using` can hold.
  "orderedCalls",
  // Stores, casts, captures and callees with no body. Only `sound` has to say anything about these.
  "escapes",
] as const;

export type Feature = (typeof allFeatures)[number];

/** Those on which `npm test` compares the rules with the oracle. */
export const checkedFeatures: readonly Feature[] = allFeatures.filter(
  (feature) => !["repeatedCallbacks", "orderedCalls", "escapes"].includes(feature),
);

export const chainFeatures: readonly Feature[] = ["chains", "returnedChains", "namedCallbacks"];
