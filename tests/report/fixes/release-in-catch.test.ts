import { testsOf } from "./apply.js";

const { rewrites, declines } = testsOf(
  "releaseInCatch",
  `import type { Knex } from "knex";
import { coin } from "./core/fixtures.js";
`,
);

rewrites(
  "rolls back what fails, and leaves the commit outside",
  `
 async function f(db: Knex) {
   const trx = await db.transaction();
-  await trx("books").delete();
+  try {
+    await trx("books").delete();
+  } catch (error) {
+    await trx.rollback().catch(() => undefined);
+    throw error;
+  }
   await trx.commit();
 }`,
);

const withTransaction = (body: string): string =>
  `async function f(db: Knex) { const trx = await db.transaction(); await trx("books").delete(); ${body} }`;

declines("with no commit", withTransaction(""));
declines("where a return skips the commit", withTransaction("if (coin()) return; await trx.commit();"));
declines(
  "where a rollback could fail, and be tried again",
  withTransaction("if (coin()) { await trx.rollback(); return; } await trx.commit();"),
);

rewrites(
  "releases on failure where the usual release must stay before another",
  `
 import { openChannel, openChannelLater } from "./core/fixtures.js";
 async function f() {
   const first = openChannel();
-  const second = await openChannelLater();
+  let second;
+  try {
+    second = await openChannelLater();
+  } catch (error) {
+    first.close();
+    throw error;
+  }
   try {
     await second.flush();
   } finally {
     first.close();
     second.close();
   }
 }`,
);

rewrites(
  "destroys a request that is cut short, and leaves its end outside",
  `
 import { request } from "node:http";
 async function f(page: () => Promise<string>) {
   const upload = request("");
-  upload.write(await page());
+  try {
+    upload.write(await page());
+  } catch (error) {
+    upload.destroy();
+    throw error;
+  }
   upload.end();
 }`,
);

declines(
  "in a generator, which can be left without an exception",
  `async function* f(db: Knex) { const trx = await db.transaction(); yield await trx("books"); await trx.commit(); }`,
);

rewrites(
  "does not shadow a name that the release needs",
  `
 async function f(db: Knex) {
   const error = await db.transaction();
-  await error("books").delete();
+  try {
+    await error("books").delete();
+  } catch (failure) {
+    await error.rollback().catch(() => undefined);
+    throw failure;
+  }
   await error.commit();
 }`,
);
