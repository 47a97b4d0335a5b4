/**
 * Every verb that may end a value with no tag and no contract, and what it suggests. A name only ever proposes: whether
 * the release is meant, and whether it always happens, is read from the graph.
 */

type Trait =
  /** It proposes a release as a method of the value: `socket.close()`. */
  | "method"
  /** It proposes a release as a function that is given the value: `pool.release(client)`. */
  | "function"
  /** It proposes a release as the name of a variable that is called: `unsubscribe()`. */
  | "releaser"
  /** It may leave nothing to release, so no leak is reported after it. */
  | "settles"
  /** It is as often said of a range or a stopwatch, which hold nothing. */
  | "ambiguous"
  /** It gives back what a pool or a lock has lent, which nobody does to a value that was only looked up. */
  | "returnsLoan"
  /** It ends every listener, lock and transaction on its receiver. */
  | "endsPairs"
  /** After a failure, it only gives back what was borrowed or registered. */
  | "givesBack"
  /** After a failure, it frees the value, but finishes the work of one that is written to. */
  | "closes"
  /** After a failure, it would commit or delete. `destroy` is how an ORM deletes a row. */
  | "commits"
  /** After a failure, it takes the work back. */
  | "abandons";

const RELEASES = ["method", "function", "releaser", "settles"] as const;

/** Each verb with its past participle, for messages. */
const LEXICON: Readonly<Record<string, readonly [participle: string, ...Trait[]]>> = {
  release: ["released", ...RELEASES, "returnsLoan", "givesBack"],
  free: ["freed", ...RELEASES, "returnsLoan", "givesBack"],
  unlock: ["unlocked", ...RELEASES, "returnsLoan", "givesBack"],
  unsubscribe: ["unsubscribed", ...RELEASES, "givesBack"],
  close: ["closed", ...RELEASES, "endsPairs", "closes"],
  dispose: ["disposed of", ...RELEASES, "endsPairs", "closes"],
  disconnect: ["disconnected", ...RELEASES, "endsPairs", "closes"],
  terminate: ["terminated", ...RELEASES, "endsPairs", "closes"],
  destroy: ["destroyed", ...RELEASES, "endsPairs", "commits"],
  kill: ["killed", ...RELEASES, "closes"],
  "shut[dD]own": ["shut down", ...RELEASES, "closes"],
  "clean[uU]p": ["cleaned up", ...RELEASES, "closes"],
  "tear[dD]own": ["torn down", ...RELEASES, "closes"],
  "\\[Symbol\\.(?:asyncD|d)ispose\\]": ["disposed of", "method", "closes"],
  end: ["ended", "method", "settles", "ambiguous", "endsPairs", "closes"],
  stop: ["stopped", "method", "releaser", "settles", "ambiguous", "closes"],
  quit: ["quit", "method", "settles", "closes"],
  commit: ["committed", "method", "settles", "commits"],
  "roll[bB]ack": ["rolled back", "method", "function", "settles", "abandons"],
  abort: ["aborted", "settles", "abandons"],
  cancel: ["cancelled", "settles", "abandons"],
  discard: ["discarded", "settles", "abandons"],
  clear: ["cleared", "settles"],
  revoke: ["revoked", "settles", "givesBack"],
  detach: ["detached", "settles", "givesBack"],
  "remove|rm|rmdir|rimraf|unlink|delete|drop": ["removed", "settles", "commits"],
  "off|unsub|unwatch|unregister|unlisten": ["removed", "releaser", "givesBack"],
  "finish|finalize|complete|done": ["finished", "settles"],
  "exit|leave|return|unref|pipe|transfer|giveBack|put[bB]ack": ["released", "settles"],
};

/** Names that start with one of these words: `close` and `_closeAll`, but not `closest`. */
export const startingWith = (words: string): RegExp => new RegExp(`^[_#]?(?:${words})(?![a-z])`);
export const oneOf = (words: string): RegExp => new RegExp(`^[_#]?(?:${words})$`);

const verbsThat = (trait: Trait): string =>
  Object.entries(LEXICON)
    .flatMap(([verb, [, ...traits]]) => (traits.includes(trait) ? verb : []))
    .join("|");

/** What may follow a verb in the name of a method that releases its own receiver. */
const RESOURCE = "Sync|Async|Lock|Session|Connection|Client|Transaction|Span|Handle|Stream|Server|Resources|Quietly";
const CLEAR_TIMER = "clear(?:Timeout|Interval|Immediate|Watch)|cancel(?:AnimationFrame|IdleCallback)";

export const releases = {
  method: oneOf(`(?:${verbsThat("method")})(?:${RESOURCE})?`),
  /** In a `finally` block, anything may follow the verb. Elsewhere that may be `closePath` or `stopPropagation`. */
  methodInFinally: startingWith(verbsThat("method")),
  /** `closeWithError` and `destroyByOwner` release something other than their argument. */
  function: startingWith(`(?:${verbsThat("function")})(?!\\w*(?:With|By|For|From|On|In|After|As)(?![a-z]))`),
  releaser: new RegExp(`${startingWith(verbsThat("releaser")).source}|(?:Unlock|Release|Releaser)$`),
  settling: startingWith(verbsThat("settles")),
  ambiguous: startingWith(verbsThat("ambiguous")),
  returning: startingWith(verbsThat("returnsLoan")),
  endingPairs: oneOf(`(?:${verbsThat("endsPairs")})(?:Session)?|kill|removeAllListeners`),
  givingBack: startingWith(`${verbsThat("givesBack")}|releaser|remove\\w*Listener|${CLEAR_TIMER}`),
  closing: startingWith(verbsThat("closes")),
  committing: startingWith(verbsThat("commits")),
  abandoning: startingWith(verbsThat("abandons")),

  clearingTimer: oneOf(CLEAR_TIMER),
  /** Functions that release a number or a string too, which is otherwise a key of something else. */
  ofHandle: oneOf(`${CLEAR_TIMER}|closeSync|free|revokeObjectURL`),
  /** Functions that remove a file. Its path is a resource only if `acquisitions.temporaryFile` made it. */
  ofFile: oneOf("(?:rm|rmdir|unlink|remove|rimraf)(?:Sync)?"),
  /** `commit` releases only a value that can also undo. A batch that is never committed holds nothing. */
  commit: startingWith("commit"),
  undoing: startingWith("roll[bB]ack|abort"),
  rollingBack: startingWith("roll[bB]ack"),
  /** It abandons what is written to. On any other value, it may be a deletion. */
  destroy: "destroy",
  /** They end a value even where no contract lists them. `discard` is left out, as it is also a command of Redis. */
  surelyAbandoning: ["destroy", "abort", "rollback"] as readonly string[],
  /** Giving a lock back is assumed never to throw. A library's `close`, which may flush, can. */
  neverThrowing: oneOf("release|releaseLock|unlock"),
  /** Where a platform declares it, this never throws either. It reports a failure by an event or by rejecting. */
  ofPlatform: oneOf("close|destroy|disconnect|terminate"),
  /** A result with one of these methods must be released, if the name of its creator says that it acquires. */
  bySignature: ["release", "unlock", "dispose", "close", "free"],
  /** The methods that end a connection or a process, the gentlest first. */
  ofConnection: ["close", "quit", "kill", "disconnect", "end", "destroy"],
  /** The methods that end a subscription. */
  ofSubscription: ["unsubscribe", "dispose", "remove"],
  /** A timer that is told this lets the process end, and goes on firing until it does. */
  unreferencing: "unref",
} as const;

/** `closed` for `close` and for `closeSync`. */
export function participleOf(name: string): string | undefined {
  return Object.entries(LEXICON).find(([verb]) => startingWith(verb).test(name))?.[1][0];
}

/** Participles by consuming method, also used for the value's other methods: with `send`, `res.json()` is "sent". */
export const usageVerbs: ReadonlyMap<string, string> = new Map([
  ["send", "sent"],
  ["arrayBuffer", "read"],
  ["digest", "finalized"],
  ["final", "finalized"],
]);
