import type { Contract, OneOrMany } from "./format.js";
import { antithrow } from "./libraries/antithrow.js";
import { arrayBuffer } from "./libraries/array-buffer.js";
import { asyncMutex } from "./libraries/async-mutex.js";
import { asyncmux } from "./libraries/asyncmux.js";
import { coreAsyncutil } from "./libraries/core-asyncutil.js";
import { disposable } from "./libraries/disposable.js";
import { disposableStack } from "./libraries/disposable-stack.js";
import { eitherway } from "./libraries/eitherway.js";
import { exemptDisposables } from "./libraries/exempt-disposables.js";
import { express } from "./libraries/express.js";
import { fetchBodies } from "./libraries/fetch.js";
import { happyRusty } from "./libraries/happy-rusty.js";
import { iterators } from "./libraries/iterators.js";
import { knex } from "./libraries/knex.js";
import { mongodb } from "./libraries/mongodb.js";
import { mysql2 } from "./libraries/mysql2.js";
import { neverthrow } from "./libraries/neverthrow.js";
import { nodeCrypto } from "./libraries/node-crypto.js";
import { nodeFs } from "./libraries/node-fs.js";
import { nodeHttp } from "./libraries/node-http.js";
import { opentelemetry } from "./libraries/opentelemetry.js";
import { pg } from "./libraries/pg.js";
import { prex } from "./libraries/prex.js";
import { trueMyth } from "./libraries/true-myth.js";
import { tsResults } from "./libraries/ts-results.js";
import { tsResultsEs } from "./libraries/ts-results-es.js";

/**
 * Keyed by the public name under which a user replaces or switches off each.
 * The first contract that matches a type wins, so a subtype must come before its base:
 * express's Response is a ServerResponse, which is a stream, which is disposable.
 */
export const builtInContracts: Readonly<Record<string, OneOrMany<Contract>>> = {
  neverthrow,
  antithrow,
  eitherway,
  "happy-rusty": happyRusty,
  "true-myth": trueMyth,
  "ts-results": tsResults,
  "ts-results-es": tsResultsEs,
  prex,
  "async-mutex": asyncMutex,
  asyncmux,
  "@core/asyncutil": coreAsyncutil,
  pg,
  mysql2,
  knex,
  mongodb,
  "@opentelemetry/api": opentelemetry,
  express,
  fetch: fetchBodies,
  "array-buffer": arrayBuffer,
  iterators,
  "node:fs": nodeFs,
  "node:crypto": nodeCrypto,
  "node:http": nodeHttp,
  "disposable-stack": disposableStack,
  "exempt-disposables": exemptDisposables,
  disposable,
};

/** What people also call a built-in, for the error that tells them its name. */
export const familiarNames: ReadonlyMap<string, string> = new Map([
  ["postgres", "pg"],
  ["postgresql", "pg"],
  ["mongo", "mongodb"],
  ["otel", "@opentelemetry/api"],
]);
