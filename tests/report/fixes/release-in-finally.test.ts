import { testsOf } from "./apply.js";

const { rewrites, declines } = testsOf(
  "releaseInFinally",
  `import type { Pool, PoolClient } from "pg";
import { type Channel, coin, maybeChannel, openChannel, pause, work } from "./core/fixtures.js";
declare const pool: Pool;
`,
);

rewrites(
  "keeps comments, blank lines and template literals, and ends at the release",
  `
 async function f() {
   const client = await pool.connect(); // ours
 
-  // Ask.
-  await client.query(\`SELECT
+  try {
+    // Ask.
+    await client.query(\`SELECT
   1\`); // slow
-
-  // Give it back.
-  client.release(); // done
+  } finally {
+    // Give it back.
+    client.release(); // done
+  }
   await pause();
 }`,
);

rewrites(
  "removes every release, and takes in the code that needs a variable",
  `
 async function f() {
   const client = await pool.connect();
-  const { rows } = await client.query("");
-  if (coin()) {
-    client.release();
-    return [];
-  }
-  client.release();
-  return rows;
+  try {
+    const { rows } = await client.query("");
+    if (coin()) {
+      return [];
+    }
+    return rows;
+  } finally {
+    client.release();
+  }
 }`,
);

rewrites(
  "waits for a returned promise, and lends to a helper",
  `
 const load = (client: PoolClient) => client.query("");
 async function f() {
   const client = await pool.connect();
-  return load(client);
+  try {
+    return await load(client);
+  } finally {
+    client.release();
+  }
 }`,
);

rewrites(
  "releases a nullable value with ?.",
  `
 async function f() {
   const channel = maybeChannel();
-  await pause();
-  if (channel) channel.close();
+  try {
+    await pause();
+  } finally {
+    channel?.close();
+  }
 }`,
);

rewrites(
  "uses and awaits the release that the code has chosen, for a parameter",
  `
 async function f(channel: Channel) {
   "use strict";
-  await channel.flush();
-  await channel.shutdown();
+  try {
+    await channel.flush();
+  } finally {
+    await channel.shutdown();
+  }
 }`,
);

rewrites(
  "does not wait in a function that cannot",
  `
 import type { MongoClient } from "mongodb";
 function f(client: MongoClient) {
   const session = client.startSession();
-  session.startTransaction();
+  try {
+    session.startTransaction();
+  } finally {
+    void session.endSession();
+  }
 }`,
);

rewrites(
  "moves a function that releases, and goes without semicolons",
  `
 import fs from "node:fs"
 function f() {
   let fd = fs.openSync("a", "w")
-  if (coin()) return
-  fs.closeSync(fd)
+  try {
+    if (coin()) return
+  } finally {
+    fs.closeSync(fd)
+  }
 }`,
);

rewrites(
  "calls a destructured releaser",
  `
 import type { Semaphore } from "async-mutex";
 async function f(slots: Semaphore) {
   const [, release] = await slots.acquire();
-  await pause();
-  release();
+  try {
+    await pause();
+  } finally {
+    release();
+  }
 }`,
);

rewrites(
  "releases a lock on its receiver",
  `
 import type { Mutex } from "async-mutex";
 async function f(state: { mutex: Mutex }) {
   await state.mutex.acquire();
-  await pause();
-  state.mutex.release();
+  try {
+    await pause();
+  } finally {
+    state.mutex.release();
+  }
 }`,
);

rewrites(
  "stays within an iteration",
  `
 function f() {
   while (coin()) {
     const channel = openChannel();
-    if (coin()) continue;
-    [1, 2].forEach((count) => channel.send(String(count)));
-    channel.close();
+    try {
+      if (coin()) continue;
+      [1, 2].forEach((count) => channel.send(String(count)));
+    } finally {
+      channel.close();
+    }
   }
 }`,
);

rewrites(
  "keeps a block on one line",
  `
-async function f() { const channel = openChannel(); await pause(); channel.close(); }
+async function f() { const channel = openChannel(); try { await pause(); } finally { channel.close(); } }`,
);

rewrites(
  "declares a variable before the block, so that the release stays before the next call",
  `
 async function f(notify: (total: number | null) => void) {
   const client = await pool.connect();
-  const total = (await client.query("")).rowCount;
-  client.release();
+  let total;
+  try {
+    total = (await client.query("")).rowCount;
+  } finally {
+    client.release();
+  }
   notify(total);
 }`,
);

rewrites(
  "keeps the release before a read, whatever the type of the variable",
  `
 async function f() {
   const client = await pool.connect();
-  const result = await client.query("");
-  client.release();
+  let result;
+  try {
+    result = await client.query("");
+  } finally {
+    client.release();
+  }
   return result.rows;
 }`,
);

rewrites(
  "declares the names of a pattern before the block",
  `
 async function f() {
   const client = await pool.connect();
-  const { rows, rowCount: count } = await client.query("");
-  client.release();
+  let rows, count;
+  try {
+    ({ rows, rowCount: count } = await client.query(""));
+  } finally {
+    client.release();
+  }
   return rows.length === count;
 }`,
);

rewrites(
  "keeps a written type, and starts no line with a parenthesis where there are no semicolons",
  `
 async function f(channel: Channel, load: () => Promise<number[]>) {
-  const all: readonly number[] = await load()
-  const [first] = await load()
-  channel.close()
+  let all: readonly number[]
+  let first
+  try {
+    all = await load()
+    ;([first] = await load())
+  } finally {
+    channel.close()
+  }
   return all.length === first
 }`,
);

rewrites(
  "keeps the release before the process exits",
  `
 async function f(channel: Channel, job: () => Promise<number>) {
-  const code = await job();
-  channel.close();
+  let code;
+  try {
+    code = await job();
+  } finally {
+    channel.close();
+  }
   process.exit(code);
 }`,
);

rewrites(
  "lets a release change places with the making of an error",
  `
 async function f(channel: Channel) {
-  await pause();
-  if (coin()) {
-    channel.close();
-    throw new Error("refused");
-  }
-  channel.close();
+  try {
+    await pause();
+    if (coin()) {
+      throw new Error("refused");
+    }
+  } finally {
+    channel.close();
+  }
 }`,
);

rewrites(
  "starts an existing try earlier",
  `
 async function f(channel: Channel) {
-  if (coin()) return;
   try {
+    if (coin()) return;
     await pause();
   } finally {
     channel.close();
   }
   work();
 }`,
);

rewrites(
  "does not widen what an existing catch takes",
  `
 async function f(channel: Channel) {
-  await channel.flush();
   try {
-    await pause();
-  } catch {
-    work();
+    await channel.flush();
+    try {
+      await pause();
+    } catch {
+      work();
+    }
   } finally {
     channel.close();
   }
   work();
 }`,
);

rewrites(
  "allows a stream on a path that goes on to the release",
  `
 import { open } from "node:fs/promises";
 async function f(sink: WritableStream) {
   const file = await open("a");
-  if (coin()) return;
-  const body = file.readableWebStream();
-  await body.pipeTo(sink);
-  await file.close();
+  try {
+    if (coin()) return;
+    const body = file.readableWebStream();
+    await body.pipeTo(sink);
+  } finally {
+    await file.close();
+  }
 }`,
);

const withClient = (body: string): string => `async function f(kept: unknown[]) {
  const client = await pool.connect();
  await pause();
  ${body}
}`;

rewrites(
  "moves an optional disposal in a function on one line",
  `
 declare function lock(): Disposable;
-function f() { const c = lock(); if (coin()) return; c[Symbol.dispose]?.(); }
+function f() { const c = lock(); try { if (coin()) return; } finally { c[Symbol.dispose]?.(); } }`,
);

rewrites(
  "moves the call that shows an untagged value to be a resource",
  `
 async function f() {
   const pulse = setInterval(work, 1000);
-  await pause();
-  clearInterval(pulse);
+  try {
+    await pause();
+  } finally {
+    clearInterval(pulse);
+  }
 }`,
);

rewrites(
  "moves the second half of a pair",
  `
 async function f(bus: NodeJS.EventEmitter) {
   bus.on("data", work);
-  await pause();
-  bus.off("data", work);
+  try {
+    await pause();
+  } finally {
+    bus.off("data", work);
+  }
 }`,
);

declines(
  "where the release is in a local function",
  withClient("const done = () => { work(); client.release(); }; done();"),
);
declines(
  "where a release would be put off past a local function's call",
  `async function f(channel: Channel) {
  const note = () => work();
  { const other = openChannel(); channel.close(); await pause(); if (coin()) { other.close(); note(); return; } other.close(); }
}`,
);
declines("where the value is returned", withClient("return client;"));
declines("where the value is stored", withClient("kept.push(client);"));
declines("where the value gets another name", withClient("const other = client; other.release();"));
declines("where a closure uses it later", withClient(`setTimeout(() => client.query(""));`));
declines("where a helper releases it", withClient("done(client);") + "function done(c: PoolClient) { c.release(); }");
declines("where unseen code may take it", withClient("take(client);") + "declare function take(c: unknown): void;");
declines("where a release has an argument", withClient("client.release(true);"));
declines(
  "where a release would be put off past a wait",
  withClient("if (coin()) { client.release(); await pause(); return; } client.release();"),
);
declines(
  "where a release would be put off past a call",
  withClient("if (coin()) { client.release(); work(); return; } client.release();"),
);
declines(
  "where a release would be put off past an assignment",
  withClient("if (coin()) { client.release(); kept.length = 0; return; } client.release();"),
);
declines(
  "where a release would be put off past a returned promise",
  withClient("const later = pause(); if (coin()) { client.release(); return later; } client.release();"),
);
declines(
  "where a release would leave the try that catches its failure",
  `async function f(channel: Channel) { try { await pause(); channel.close(); } catch {} }`,
);
declines(
  "where the paths release in different ways",
  `async function f(channel: Channel) { await pause(); if (coin()) { work(); await channel.shutdown(); return; } channel.close(); }`,
);
declines(
  "where the variable may hold somebody else's value",
  `async function f(given?: PoolClient) { const client = given ?? (await pool.connect()); await pause(); if (!given) client.release(); }`,
);
declines(
  "where a variable to hoist would lose its type",
  withClient(`const result = await client.query(""); client.release(); kept.push(result);`),
  { options: { noImplicitAny: false } },
);
declines(
  "where a comment stands in a declaration to hoist",
  withClient(`const /* one */ result = await client.query(""); client.release(); kept.push(result);`),
);
for (const [declaration, use] of [
  ["const { data, error } = await load()", "if (error) throw error; return data.length"],
  ["const result = await load()", "const isGood = result.error === null; if (isGood) return result.data.length"],
  ["const key = String(await load())", "if (cache[key]) return cache[key].length"],
] as const)
  declines(
    `where \`${declaration}\` would lose its narrowing`,
    `declare function load(): Promise<{ data: string; error: null } | { data: null; error: Error }>;
    declare const cache: Record<string, string | undefined>;
    ${withClient(`${declaration}; client.release(); ${use};`)}`,
  );
for (const read of ["return kept.length", "return total", "throw new Error(`${kept.length}`)", "if (total) return 1"])
  declines(
    `where a release would be put off past \`${read}\``,
    "let total = 0;\n" + withClient(`if (coin()) { client.release(); ${read}; return 0; } client.release();`),
  );
declines(
  "where a failure would find work on the value still running",
  `const load = async (client: PoolClient) => { await pause(); await client.query(""); };
${withClient("const done = load(client); await pause(); await done; client.release();")}`,
);
declines(
  "where a variable to hoist is narrowed in a closure",
  withClient(
    `const name = await Promise.resolve(kept.join() || null); client.release(); if (name) kept.push(() => name.length);`,
  ),
);

const withFile = (body: string): string => `import { type FileHandle, open } from "node:fs/promises";
async function f() { const file = await open("a"); ${body} }`;

declines("where a returned stream reads the value", withFile("return file.readableWebStream();"));
declines(
  "where a returned generator reads the value",
  withFile("return texts(file);") + "async function* texts(file: FileHandle) { yield await file.readFile(); }",
);
declines(
  "where a returned object holds such a stream",
  withFile("const body = file.readableWebStream(); return { body };"),
);
declines("where work on the value is left running", withFile("void file.sync();"));
declines(
  "where a type that earlier code names would be hidden",
  `async function f() { const a: Name = ""; const channel = openChannel(); await pause(); type Name = string; channel.close(); }`,
);
declines(
  "where a hoisted function would be hidden",
  `async function f() { g(); const channel = openChannel(); await pause(); function g() {} channel.close(); }`,
);
declines(
  "for a variable that is reassigned",
  `async function f() { let channel = openChannel(); await pause(); channel.close(); channel = openChannel(); channel.close(); }`,
);
declines("in a for initialiser", `function f() { for (const channel = openChannel(); coin(); ) work(); }`);
declines("around an export", `const channel = openChannel(); export const name = channel.name;`);
declines("with nothing to wrap", `function f() { const channel = openChannel(); }`);
declines("for a promise that the function cannot wait for", `function f(channel: Channel) { return channel.flush(); }`);
declines("for a promise of the value", `async function f() { const client = pool.connect(); await pause(); }`);
declines(
  "where a later case needs a variable",
  `async function f(n: number) { switch (n) { case 1: const channel = openChannel(); let a; await pause(); channel.close(); case 2: a = 1; } }`,
);
declines(
  "for a transaction with no commit",
  `import type { Knex } from "knex"; async function f(db: Knex) { const trx = await db.transaction(); await trx("books").delete(); }`,
);
declines(
  "where the only way to consume is no release",
  `/** @linear */ interface Draft { /** @consumes */ commit(): void }
async function f(draft: Draft) { await pause(); draft.commit(); }`,
);
