import type { Contract, OneOrMany } from "./format.js";
import { angular } from "./libraries/angular.js";
import { antithrow } from "./libraries/antithrow.js";
import { arrayBuffer } from "./libraries/array-buffer.js";
import { asyncMutex } from "./libraries/async-mutex.js";
import { asyncmux } from "./libraries/asyncmux.js";
import { cloudflareWorkers } from "./libraries/cloudflare-workers.js";
import { coreAsyncutil } from "./libraries/core-asyncutil.js";
import { customElements } from "./libraries/custom-elements.js";
import { denoAsync } from "./libraries/deno-async.js";
import { disposableStack } from "./libraries/disposable-stack.js";
import { disposable } from "./libraries/disposable.js";
import { effect } from "./libraries/effect.js";
import { eitherway } from "./libraries/eitherway.js";
import { exemptDisposables } from "./libraries/exempt-disposables.js";
import { express } from "./libraries/express.js";
import { fastify } from "./libraries/fastify.js";
import { fetchBodies } from "./libraries/fetch.js";
import { fpTs } from "./libraries/fp-ts.js";
import { genericPool } from "./libraries/generic-pool.js";
import { happyRusty } from "./libraries/happy-rusty.js";
import { iterators } from "./libraries/iterators.js";
import { knex } from "./libraries/knex.js";
import { kysely } from "./libraries/kysely.js";
import { mongodb } from "./libraries/mongodb.js";
import { mongoose } from "./libraries/mongoose.js";
import { mysql2 } from "./libraries/mysql2.js";
import { neon } from "./libraries/neon.js";
import { nest } from "./libraries/nest.js";
import { neverthrow } from "./libraries/neverthrow.js";
import { next } from "./libraries/next.js";
import { nodeCrypto } from "./libraries/node-crypto.js";
import { nodeFetch } from "./libraries/node-fetch.js";
import { nodeFs } from "./libraries/node-fs.js";
import { nodeHttp } from "./libraries/node-http.js";
import { nodeReadline } from "./libraries/node-readline.js";
import { objectUrl } from "./libraries/object-url.js";
import { opentelemetry } from "./libraries/opentelemetry.js";
import { pdfjs } from "./libraries/pdfjs.js";
import { pgPromise } from "./libraries/pg-promise.js";
import { pg } from "./libraries/pg.js";
import { playwright } from "./libraries/playwright.js";
import { prex } from "./libraries/prex.js";
import { properLockfile } from "./libraries/proper-lockfile.js";
import { puppeteer } from "./libraries/puppeteer.js";
import { react } from "./libraries/react.js";
import { rxjs } from "./libraries/rxjs.js";
import { sapphireAsyncQueue } from "./libraries/sapphire-async-queue.js";
import { sentry } from "./libraries/sentry.js";
import { sequelize } from "./libraries/sequelize.js";
import { solid } from "./libraries/solid.js";
import { svelte } from "./libraries/svelte.js";
import { tfjs } from "./libraries/tfjs.js";
import { trueMyth } from "./libraries/true-myth.js";
import { tsResultsEs } from "./libraries/ts-results-es.js";
import { tsResults } from "./libraries/ts-results.js";
import { typeorm } from "./libraries/typeorm.js";
import { typescriptResult } from "./libraries/typescript-result.js";
import { undici } from "./libraries/undici.js";
import { vscode } from "./libraries/vscode.js";
import { vue } from "./libraries/vue.js";
import { webStreams } from "./libraries/web-streams.js";
import { webcodecs } from "./libraries/webcodecs.js";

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
  effect,
  "fp-ts": fpTs,
  "typescript-result": typescriptResult,
  prex,
  "async-mutex": asyncMutex,
  asyncmux,
  "@core/asyncutil": coreAsyncutil,
  "deno-async": denoAsync,
  "proper-lockfile": properLockfile,
  "@sapphire/async-queue": sapphireAsyncQueue,
  pg,
  "pg-promise": pgPromise,
  "@neondatabase/serverless": neon,
  mysql2,
  knex,
  mongodb,
  mongoose,
  sequelize,
  typeorm,
  kysely,
  "generic-pool": genericPool,
  "@opentelemetry/api": opentelemetry,
  sentry,
  express,
  fastify,
  next,
  undici,
  "node-fetch": nodeFetch,
  "cloudflare-workers": cloudflareWorkers,
  puppeteer,
  playwright,
  react,
  vue,
  angular,
  svelte,
  solid,
  "custom-elements": customElements,
  nest,
  rxjs,
  vscode,
  tfjs,
  pdfjs,
  fetch: fetchBodies,
  "web-streams": webStreams,
  webcodecs,
  "object-url": objectUrl,
  "array-buffer": arrayBuffer,
  iterators,
  "node:fs": nodeFs,
  "node:crypto": nodeCrypto,
  "node:http": nodeHttp,
  "node:readline": nodeReadline,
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
