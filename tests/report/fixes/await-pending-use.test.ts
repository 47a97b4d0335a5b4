import { testsOf } from "./apply.js";

const { rewrites, declines } = testsOf(
  "awaitPendingUse",
  `import type { Pool, PoolClient } from "pg";
import { pause } from "./core/fixtures.js";
declare const pool: Pool;
async function migrate(client: PoolClient) { await pause(); await client.query(""); }
`,
);

const inTry = (lines: string): string => `
 async function f() {
   const client = await pool.connect();
   try {
${lines}
   } finally {
     client.release();
   }
 }`;

rewrites("waits for returned work", inTry("-return migrate(client);\n+return await migrate(client);"));
rewrites("waits for a statement's work", inTry("-migrate(client);\n+await migrate(client);"));
rewrites("takes the place of void", inTry("-void migrate(client);\n+await migrate(client);"));

rewrites(
  "makes a function async that gives a promise already",
  `
-export function f(client: PoolClient): Promise<void> {
+export async function f(client: PoolClient): Promise<void> {
   try {
-    return migrate(client);
+    return await migrate(client);
   } finally {
     client.release();
   }
 }`,
);

declines(
  "in a function that gives no promise",
  "function f(client: PoolClient) { void migrate(client); client.release(); }",
);
declines(
  "for a promise that is kept in a variable",
  "async function f(client: PoolClient) { const done = migrate(client); client.release(); await done; }",
);
declines(
  "where the work starts in a callback",
  "async function f(client: PoolClient) { [1].forEach(() => migrate(client)); client.release(); }",
);
