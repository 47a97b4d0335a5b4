/** What Result libraries, and hand-written Results, have in common. */
import type { Specifier } from "./format.js";

/** Names that mean the same on whichever wrapper has them. */
export const resultNames = {
  /** They wrap what their callback returns, if their contract says that they keep the error. */
  map: new Set(["map", "asyncMap"]),
  /** They give the value to a callback that returns the next Result. */
  chain: new Set(["andThen", "asyncAndThen", "andThenAsync", "flatMap"]),
  /** They give the error to a callback that returns the next Result. */
  recover: new Set(["orElse", "orElseAsync"]),
  /** It takes a callback for the value and one for the error, in that order or in an object. */
  match: "match",
  /** They wrap the value of a promise, and give its rejection to their second argument. */
  fromPromise: new Set(["fromPromise", "fromSafePromise"]),
  /** It passes a value through functions in turn. */
  pipe: "pipe",
  /** The property that makes one member of a union its failure. */
  error: "error",
} as const;

/** Callback types that may return anything, and whose caller ignores it. */
export const ignoredCallbackTypes: readonly Specifier[] = [
  { from: "package", package: "express-serve-static-core", name: ["RequestHandler", "ErrorRequestHandler"] },
];
