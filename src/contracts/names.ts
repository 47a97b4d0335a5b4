/** The names by which code with no tag and no contract shows that it acquires something, and what it tests. */
import { oneOf, startingWith } from "./lexicon.js";

const LEND = "acquire|lock|borrow|check[oO]ut|lease|reserve|obtain|take";

/** The method that takes a lock, going by the one that gives it back. */
const lockingFor = (release: string): string => release.replace(/^release/, "acquire").replace(/^unlock/, "lock");

export const acquisitions = {
  /** A creator with such a name makes a resource, if its result can be released. `open…` is as often a dialog. */
  creator: /^[_#]?(?:acquire(?![a-z])|lock$)/,
  /** A pool or a lock keeps a reference to what these return, which must be given back all the same. */
  lending: new RegExp(`^[_#]?(?:${LEND})(?![a-z])|(?:Acquire|Reserve|Lock)$`),
  /** With no body to read, such a function is assumed to return something that other code owns. */
  lookup: startingWith(
    "get|find|at|peek|first|last|lookup|current|resolve|require|ensure|query|select|instance|shared",
  ),
  /** Their result is shared, even where the code is seen to release it. */
  keeping: /^(?:use[A-Z]|inject$|require$|deref$|getInstance$|getOrCreate|querySelector|getElement)/,
  /** The function that such a call gives only records how long something took. */
  measuring: /(?:^t|T)imer$|[sS]topwatch|^(?:start)?[mM]easure|[pP]rofile$/,
  /** They make what they give. */
  making: startingWith("create|open"),
  /** They give the one object that a whole program shares. */
  sharing: oneOf("getInstance|instance"),
  /** They keep their argument. */
  storing: startingWith("set|add|put|push|register|track|cache|store"),
  temporaryFile: /^(?:mkdtemp|(?:create|make|mk|write)\w*(?:Temp|Tmp))/,
  /** A function that calls one of these makes a temporary file, whatever it is called. */
  locatingTemporary: new Set(["tmpdir", "mkdtemp", "mkdtempSync"]),
  /** The resources of the platforms that live until they are released, and that have no contract. */
  longLived: oneOf("setInterval|WebSocket|EventSource|BroadcastChannel|Worker|createConnection|watch"),
  /** They give a connection or a process, or as methods they connect their receiver. */
  connecting: oneOf("connect|createConnection|spawn|fork|launch"),
  /** A value holds nothing before it has had one of these called, or where that call fails. */
  opening: oneOf("connect|open(?:[A-Z]\\w*)?|start|listen|init|initialize|launch"),
  /** The method that opens a value, going by its release: `startTimer` for `stopTimer`. */
  openingFor: (release: string): string => lockingFor(release).replace(/^stop/, "start"),
  lockingFor,
} as const;

export const streams = {
  /** A type with one of these is a stream, or the reader or writer of one. */
  members: ["pipe", "cork", "releaseLock", "pipeTo", "getWriter"],
  /** So is one with such a name. */
  types: /(?:Stream|Writer|Reader|Sink)$/,
  /** A stream that fails in one of these has closed itself. */
  transfers: oneOf("read|write|pipeline|finished|once"),
} as const;

/** The classes that wasm-bindgen generates. They hold only memory, which a finalizer frees if nobody does. */
export const finalizedClasses = {
  /** Their typings begin with this. */
  header: /^\/\* tslint:disable \*\/\r?\n\/\* eslint-disable \*\//,
  member: "free",
} as const;

/** Members that tell whether there is anything to release, by the truth value that they have where there is not. */
export const statuses = {
  whenTrue: /^_?(?:is|has)?(?:disposed|closed|destroyed|released|ended|freed|finished|killed|exited|error|failed)$/i,
  whenFalse: /^_?(?:is|was)?(?:open|active|alive|locked|held|running|connected|acquired|granted|ok|success)$/i,
} as const;

/** Two calls on one receiver, of which the first must be followed by the second. */
export interface PairOfVerbs {
  readonly kind: "listener" | "lock" | "transaction";
  /** What follows the verb is captured, and the second call must have the same there, or nothing. */
  readonly first: RegExp;
  readonly second: RegExp;
  /** The verbs are not the methods' names, but the text of their first argument. */
  readonly isStatement?: boolean;
}

export const listeners = {
  adding: oneOf("on|once|addListener|prependListener|addEventListener"),
  removing: oneOf("off|removeListener|removeEventListener"),
  /** The method that undoes one of those that add. */
  removalFor: (addition: string): string =>
    addition.endsWith("Listener") ? addition.replace(/^(?:add|prepend)/, "remove") : "off",
  removingAll: "removeAllListeners",
  removingAny: /^remove\w*(?:Listener|Handler|Observer)s?$/,
  /** They take options, of which only `capture` must be the same in both. */
  ofDom: oneOf("(?:add|remove)EventListener"),
  capture: "capture",
  /** A listener that is added by this method, or with this option, removes itself. */
  once: "once",
  /** A listener with this option is removed by whoever holds the signal. */
  removalOption: "signal",
  /** A function that is assigned to such a property is a listener. */
  property: /^on[a-z]+$/,
  /** A method that gives a new function every time. */
  binding: "bind",
} as const;

export const listenerPair: PairOfVerbs = { kind: "listener", first: listeners.adding, second: listeners.removing };

export const pairs: readonly PairOfVerbs[] = [
  listenerPair,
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
  { kind: "transaction", first: /^open$/, second: /^(?:commit|roll[bB]ack)$/ },
];

export const pairings = {
  /** Methods that run the statement that they are given. */
  statement: oneOf("query|execute|exec|run|raw|unsafe"),
  /** A pool destroys a connection that is given back with an argument, such as an error. */
  discarding: oneOf("release"),
} as const;

/** Creators of values under which work is done, so that the work must end before the release. */
export const guards = /(?<![bcBC])lock|Lock|[mM]utex|[sS]emaphore|[pP]ermit|[sS]pan/;

export const tests = {
  /** Functions whose callback is a test, groups tests, or prepares one. */
  runners: oneOf("it|test|specify|bench|describe|(?:before|after)(?:Each|All)?"),
  files: /\.(?:test|spec|e2e|e2e-spec|cy)\.\w+$|\/(?:__tests__|__mocks__|e2e)\//,
  /** It is matched against a path from the project's folder. */
  folders: /(?:^|\/)(?:tests?|specs?|test-?(?:utils|helpers)|bench(?:marks?)?)\//i,
} as const;

/** How the builders of command-line programs, such as commander, are given the code of a command. */
export const commands = { runner: "action", builders: oneOf("command|Command|description|option|argument") } as const;

export const assertions = {
  /** Functions that throw unless their first argument is truthy. Their methods make other claims. */
  functions: oneOf("assert|invariant"),
  /** It takes the subject of a claim, which a method of its result then makes, perhaps after the `negation`. */
  expectation: "expect",
  negation: "not",
  truthy: oneOf("ok|toBeTruthy"),
  falsy: oneOf("toBeFalsy"),
  equal: oneOf("equal|strictEqual|toBe|toEqual|toStrictEqual"),
  /** A method that says that the code is meant to fail: `rejects`, `toThrow`, `throws`. */
  failing: /^(rejects|rejected(With)?|throws?|(to)?throw(s?Async|Error\w*)?)$/i,
} as const;
