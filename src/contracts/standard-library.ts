/** What the language's and the platforms' own functions do with any value, whatever its contract. */
import type { Specifier } from "./format.js";

export const lib = (...name: string[]): Specifier => ({ from: "lib", name });
export const node = (...name: string[]): Specifier => ({ from: "package", package: "node", name });
export const platforms = [lib("*"), node("*")];

const membersOf = (owners: readonly string[], members: readonly string[]): Specifier =>
  lib(...owners.flatMap((owner) => members.map((member) => `${owner}.${member}`)));

const ARRAYS = ["Array", "ReadonlyArray"];
const COLLECTIONS = [...ARRAYS, "Map", "ReadonlyMap", "WeakMap", "Set", "ReadonlySet", "WeakSet", "WeakRef"];

const CONSOLE = [
  ...["log", "info", "warn", "error", "debug", "trace", "dir", "table", "assert", "count"],
  ...["countReset", "dirxml", "group", "groupCollapsed", "groupEnd", "time", "timeEnd", "timeLog", "timeStamp"],
  ...["clear", "profile", "profileEnd"],
].map((method) => `Console.${method}`);

export const standardFunctions = {
  /** They keep nothing and are assumed never to throw. */
  look: [
    lib(...CONSOLE, "JSON.stringify", "String", "Boolean", "ArrayConstructor.isArray"),
    node(...CONSOLE, "inspect", "format"),
  ],
  /** They end the process, which frees whatever it holds. */
  halt: [node("Process.exit", "Process.abort")],
  clone: [lib("structuredClone", "WindowOrWorkerGlobalScope.structuredClone"), node("structuredClone")],
  /** They copy the properties of every argument but the first. */
  assign: [lib("ObjectConstructor.assign")],
  /** They return their first argument. */
  identity: [membersOf(["ObjectConstructor"], ["freeze", "seal", "preventExtensions"])],
  /** They give a path in or beside the one that they are given. */
  extendPath: [
    {
      from: "package",
      package: "node:path",
      name: ["PlatformPath.join", "PlatformPath.resolve", "path.join", "path.resolve"],
    },
    { from: "package", package: ["node:fs", "node:fs/promises"], name: ["realpath", "realpathSync"] },
  ],
  /** They store into their receiver, and iterating it yields what they stored. */
  append: [lib("Array.push", "Array.unshift", "Set.add")],
  /** They store into their receiver, under a key. */
  insert: [lib("Map.set", "WeakMap.set")],
  /** They take over their argument, which stays usable. */
  adopt: [membersOf(["DisposableStack", "AsyncDisposableStack"], ["use", "adopt"])],
  /** They leave the elements of their receiver where they are. */
  search: [membersOf(COLLECTIONS, ["has", "includes", "indexOf", "join"])],
  /** What they return is still in the collection, unless `remove` or `collect` says otherwise. */
  collection: [
    membersOf([...COLLECTIONS, "ObjectConstructor", "ArrayConstructor", "IteratorObject", "Iterator"], ["*"]),
    lib("Generator.*", "AsyncGenerator.*", "Reflect.get"),
  ],
  remove: [lib("Array.pop", "Array.shift")],
  /** They return an array of what their callback returns. */
  collect: [membersOf(ARRAYS, ["map", "flatMap"]), lib("ArrayConstructor.from")],
  resolve: [lib("PromiseConstructor.resolve")],
  resolveAll: [lib("PromiseConstructor.all")],
  resolveEach: [lib("PromiseConstructor.allSettled")],
  resolveFirst: [membersOf(["PromiseConstructor"], ["race", "any"])],
  /** They throw on text that is malformed. */
  parse: [lib("JSON.parse", "new URL"), { from: "package", package: ["node", "node:url"], name: "new URL" }],
  print: [lib("JSON.stringify")],
  /** Calls to the operating system. If the name matches `conventions.blocking`, the call is known to throw. */
  askTheSystem: [{ from: "package", package: ["node:fs", "node:child_process"], name: "*" }],
  reject: [lib("PromiseConstructor.reject")],
  /** They run their callback once, before they return. */
  runAtOnce: [lib("new Promise")],
  /** They run their callback when their receiver is disposed of. */
  runOnDisposal: [membersOf(["DisposableStack", "AsyncDisposableStack"], ["defer"])],
  /** They run their callback once, on a timer. */
  runOnTimer: [lib("setTimeout", "WindowOrWorkerGlobalScope.setTimeout"), node("setTimeout", "setImmediate")],
  /** They run their callback on a timer, again and again. */
  runOnInterval: [lib("setInterval", "WindowOrWorkerGlobalScope.setInterval"), node("setInterval")],
  /** They run their callback for every element before they return. */
  runForEach: [
    membersOf(
      [...COLLECTIONS, "IteratorObject", "Headers", "URLSearchParams", "FormData", "NodeListOf"],
      ["forEach", "map", "flatMap", "filter", "reduce", "reduceRight", "sort", "toSorted"],
    ),
    lib("ArrayConstructor.from"),
  ],
  /** They give every element to their callback, and keep none. */
  visit: [membersOf([...ARRAYS, "Set"], ["forEach", "map"])],
  /** They run their callback until it tells them to stop. */
  runUntilFound: [membersOf(ARRAYS, ["some", "every", "find", "findIndex", "findLast", "findLastIndex"])],
} as const satisfies Record<string, readonly Specifier[]>;

export type StandardRole = keyof typeof standardFunctions;

/** The process is meant to end at the first of these. */
const LAST_EVENTS = ["SIGINT", "SIGTERM", "SIGQUIT", "SIGHUP", "beforeExit", "uncaughtException", "unhandledRejection"];

/** Names that mean the same in whichever library declares them. */
export const conventions = {
  promiseTypes: new Set(["Promise", "PromiseLike"]),
  /** What `Promise.allSettled` gives for a promise that was fulfilled, and where that has the value. */
  fulfilment: { type: "PromiseFulfilledResult", property: "value" },
  /**
   * Functions that throw when the system fails. `existsSync` and `spawnSync` report failure in their results instead,
   * and `closeSync` fails only in ways that a program cannot handle.
   */
  blocking: /(?<!^exists|^spawn|^close)Sync$/,
  /** With `typeof`, how a function checks the types of its arguments, and what it then throws. */
  typeTests: new Set(["isArray", "isFinite", "isInteger", "isSafeInteger"]),
  typeError: "TypeError",
  /** Its callback is run for each event, even where that is an error. */
  subscribe: /^(on|once|add|subscribe|watch|listen|use|each|forEach|register|set)(?!\p{Ll})/u,
  errorParameter: /^_?err(or)?$/,
  membership: new Set(["has", "includes"]),
  sizes: new Set(["length", "size"]),
  /** A view of a detached buffer answers 0 for these, which is how code tests for one. */
  viewSizes: new Set(["length", "byteLength"]),
  /** A generic method with such a name returns something that its receiver keeps. */
  lookup: /^(get|at|find|peek|first|last|deref|lookup|current|use)([A-Z]|$)/,
  /** After one of these, an emitter has done what it was there for. */
  finalEvents: new Set(["end", "close", "finish", "exit", "error", "load", "disconnect"]),
  oneTimeEvents: new Set(["end", "close", "finish", "exit", "error", "timeout", "abort", "load", ...LAST_EVENTS]),
  lastEventsOfProcess: new Set(LAST_EVENTS),
  disposeMembers: new Set(["[Symbol.dispose]", "[Symbol.asyncDispose]"]),
  /** The members of a `Linear` that can be read at any time. */
  linearStatus: new Set(["consumed", "_tag"]),
  /** Functions and methods that give the same answer while what they are asked about is not assigned to. */
  pureQuery:
    /^((is|has|can|should)([A-Z]\w*)?|includes|contains|(starts|ends)With|indexOf|test|match(es)?|equals|accepts|get|keys|trim|to(Lower|Upper)Case)$/,
  /** Tests that are each the negation of another. */
  opposites: new Map([
    ["isErr", "isOk"],
    ["isNone", "isSome"],
    ["isNothing", "isJust"],
    ["isLeft", "isRight"],
    ["isFailure", "isSuccess"],
  ]) as ReadonlyMap<string, string>,
  generatorTypes: new Set(["Generator", "AsyncGenerator"]),
  /** A query such as `isWiped`, which may or may not be about disposal. */
  statusQuery: /^(is|has)[A-Z].*ed$/,
  consumedStatus:
    /^_?(is|has)?(consumed|disposed|closed|destroyed|released|ended|freed|finished|completed?|done|spent|used|dead)$/i,
  liveStatus: /^_?(is)?(open|active|alive|locked|held|live|valid|usable|running)$/i,
  /** How a hand-written Result tells success from failure. */
  successMember: /^(is)?(ok|success|valid|right)$/i,
  failureMember: /^(is)?(err|error|errors|failure|failed|left)$/i,
  failureFunction: /^(err|error|fail|failure)(Async)?$/i,
} as const;

/** Packages that replace TypeScript's own libs. */
export const libReplacement = /^(web|@typescript\/lib-.+)$/;

/** Types that have methods but are plain data: their instances depend on no resource. */
export const dataTypes: ReadonlySet<string> = new Set([
  "Date",
  "RegExp",
  "Map",
  "ReadonlyMap",
  "Set",
  "ReadonlySet",
  "ArrayBuffer",
]);
