/** The names by which code with no tag and no contract shows that it acquires and releases. */

/** Names that start with one of these words: `close` and `_closeAll`, but not `closest`. */
export const startingWith = (words: string): RegExp => new RegExp(`^[_#]?(?:${words})(?![a-z])`);
const oneOf = (words: string): RegExp => new RegExp(`^[_#]?(?:${words})$`);

const RELEASE =
  "close|dispose|release|destroy|free|unlock|unsubscribe|disconnect|terminate|kill|shut[dD]own|clean[uU]p|tear[dD]own";
/** As often said of a range, a stopwatch or a batch, which hold nothing. */
const FINISH = "end|stop|quit|commit|roll[bB]ack";
const ABANDON =
  "abort|cancel|discard|drop|delete|remove|unlink|rm|clear|revoke|finish|finalize|complete|done|exit|leave";
const RESOURCE = "Sync|Async|Lock|Session|Connection|Client|Transaction|Span|Handle|Stream|Server|Resources|Quietly";
const LEND = "acquire|lock|borrow|check[oO]ut|lease|reserve|obtain|take";

export const releases = {
  /** Methods that release their receiver, wherever they are called. */
  method: oneOf(`(?:${RELEASE}|${FINISH})(?:${RESOURCE})?|\\[Symbol\\.(?:asyncD|d)ispose\\]`),
  /** Those that do so in a `finally` block. Elsewhere they may be `closePath` or `stopPropagation`. */
  methodInFinally: startingWith(`${RELEASE}|${FINISH}`),
  /** They are no release where their result is used. */
  ambiguous: startingWith("end|stop"),
  /** Functions that release the object that they are given. `closeWithError` and `destroyByOwner` release another. */
  function: startingWith(`(?:${RELEASE}|roll[bB]ack)(?!\\w*(?:With|By|For|From|On|In|After|As)(?![a-z]))`),
  /** Those that release a number or a string too, which is otherwise a key of something else. */
  ofHandle: oneOf(
    "clear(?:Timeout|Interval|Immediate)|cancel(?:AnimationFrame|IdleCallback)|clearWatch|closeSync|free|revokeObjectURL",
  ),
  /** Those that remove a file. Its path is a resource only if `acquisitions.temporaryFile` made it. */
  ofFile: oneOf("(?:rm|rmdir|unlink|remove|rimraf)(?:Sync)?"),
  /** Variables that hold a releaser. In a `finally` block, any name will do. */
  releaser: new RegExp(
    `^[_#]?(?:${RELEASE}|stop|unwatch|unregister|unlisten|unsub|off)(?![a-z])|(?:Unlock|Release|Releaser)$`,
  ),
  /** Calls that show no intent, and yet may settle the value. Nothing is owed after one. */
  settling: startingWith(`${RELEASE}|${FINISH}|${ABANDON}|return|unref|detach|pipe|transfer|giveBack|put[bB]ack`),
  /** `commit` releases only a value that has one of these too. A batch that is never committed holds nothing. */
  committing: startingWith("commit"),
  undoing: startingWith("roll[bB]ack|abort"),
  /** They give back what was lent, which nobody does to a value that was only looked up. */
  returning: startingWith("release|free|unlock"),
  /** A result with one of these is owed to a creator that is named for acquiring. */
  bySignature: ["release", "dispose", "close", "free"],
} as const;

export const acquisitions = {
  creator: /^[_#]?(?:(?:acquire|open|take)(?![a-z])|lock$)/,
  /** A pool or a lock keeps what it lends, and is still owed it. */
  lending: new RegExp(`^[_#]?(?:${LEND})(?![a-z])|(?:Acquire|Reserve|Lock)$`),
  /** With no body to read, such a function is taken to return something that another keeps. */
  lookup: startingWith(
    "get|find|at|peek|first|last|lookup|current|resolve|require|ensure|query|select|instance|shared",
  ),
  /** Whatever releases their result, it is somebody else's. */
  keeping: /^(?:use[A-Z]|inject$|require$|deref$|getInstance$|getOrCreate|querySelector|getElement)/,
  /** They keep their argument. */
  storing: startingWith("set|add|put|push|register|track|cache|store"),
  temporaryFile: /^(?:mkdtemp|(?:create|make|mk|write)\w*(?:Temp|Tmp))/,
  /** What the platforms have that lives until it is released, and that no contract makes its creator owe. */
  longLived: oneOf("setInterval|WebSocket|EventSource|BroadcastChannel|Worker|createConnection|watch"),
  /** A value holds nothing before it has had one of these called, or where that call fails. */
  opening: oneOf("connect|open(?:[A-Z]\\w*)?|start|listen|init|initialize|launch"),
  /** So does `startTimer`, for a value that `stopTimer` releases. */
  openingFor: (release: string): string => release.replace(/^stop/, "start"),
} as const;

export const streams = {
  /** A type with one of these is a stream, or the reader or writer of one. */
  members: ["pipe", "cork", "releaseLock", "pipeTo", "getWriter"],
  /** So is one with such a name. */
  types: /(?:Stream|Writer|Reader|Sink)$/,
  /** A stream that fails in one of these has closed itself. */
  transfers: oneOf("read|write|pipeline|finished|once"),
} as const;

/** Members that tell whether there is anything to release, by the truth value that they have where there is not. */
export const statuses = {
  whenTrue: /^_?(?:is|has)?(?:disposed|closed|destroyed|released|ended|freed|finished|killed|exited|error|failed)$/i,
  whenFalse: /^_?(?:is|was)?(?:open|active|alive|locked|held|running|connected|acquired|granted|ok|success)$/i,
} as const;

/** Two calls on one receiver, of which the first owes the second. */
export interface PairOfVerbs {
  readonly kind: "listener" | "lock" | "transaction";
  /** What follows the verb is captured, and the second call must have the same there, or nothing. */
  readonly first: RegExp;
  readonly second: RegExp;
  /** The verbs are not the methods' names, but the text of their first argument. */
  readonly isStatement?: boolean;
}

export const pairs: readonly PairOfVerbs[] = [
  { kind: "listener", first: oneOf("on|once|addListener|prependListener"), second: oneOf("off|removeListener") },
  { kind: "listener", first: oneOf("addEventListener"), second: oneOf("removeEventListener") },
  { kind: "lock", first: /^[_#]?(?:lock|tryLock)([A-Z]\w*)?$/, second: /^[_#]?unlock([A-Z]\w*)?$/ },
  { kind: "lock", first: /^[_#]?(?:acquire|tryAcquire)([A-Z]\w*)?$/, second: /^[_#]?release([A-Z]\w*)?$/ },
  {
    kind: "transaction",
    first: /^(?:begin|start(?=Transaction$))([A-Z]\w*)?$/,
    second: /^(?:commit|roll[bB]ack|abort)([A-Z]\w*)?$/,
  },
  {
    kind: "transaction",
    isStatement: true,
    first: /^\s*(?:begin|start\s+transaction)\b[\w\s,]*;?\s*$/i,
    second: /^\s*(?:commit|rollback(?!.*\bto\b)|end|abort)\b/i,
  },
];

export const pairings = {
  /** Methods that run the statement that they are given. */
  statement: oneOf("query|execute|exec|run|raw|unsafe"),
  /** They end every pair on their receiver. */
  endingAll: oneOf("removeAllListeners|close|end|endSession|destroy|dispose|disconnect|terminate"),
  /** A pool destroys a connection that is given back with an argument, such as an error. */
  discarding: oneOf("release"),
  /** A listener with this option is removed by whoever holds the signal. */
  removalOption: "signal",
  /** Methods that give a new function every time. */
  binding: oneOf("bind"),
} as const;

/** Creators of values under which work is done, so that the work must end before the release. */
export const guards = /(?<![bcBC])lock|Lock|[mM]utex|[sS]emaphore|[pP]ermit|[sS]pan/;

/** Functions whose callback is a test, or prepares one. */
export const testRunners = oneOf("it|test|specify|bench|(?:before|after)(?:Each|All)?");

export const testFiles = /\.(?:test|spec)\.\w+$|\/__tests__\//;

/** Functions that throw unless their first argument is true. */
export const assertions = oneOf("assert|invariant|ok");
