import ts from "typescript";
import { testsOf } from "./apply.js";

const { rewrites, declines } = testsOf(
  "declareWithUsing",
  `import { open } from "node:fs/promises";
import { coin, openChannel, pause } from "./core/fixtures.js";
declare function lock(): Disposable;
declare function lockAsync(): AsyncDisposable;
declare function begin(): Disposable;
export async function precedents() { using one = lock(); await using other = lockAsync(); }
`,
  { options: { target: ts.ScriptTarget.ES2022 } },
);

rewrites(
  "replaces the keyword alone",
  `
 function f() {
-  const /* ours */ guard: Disposable = lock(); // held
+  using /* ours */ guard: Disposable = lock(); // held
 }`,
);

rewrites(
  "waits for an async disposal, and removes the release but not its comment",
  `
 async function f() {
-  const file = await open("a");
+  await using file = await open("a");
   const text = await file.readFile("utf8");
-  await file.close(); // done
+  // done
   return text;
 }`,
);

rewrites(
  "waits for a returned promise",
  `
 async function f() {
-  const file = await open("a");
-  return coin() ? file.readFile() : undefined;
+  await using file = await open("a");
+  return await (coin() ? file.readFile() : undefined);
 }`,
);

rewrites(
  "removes an optional disposal from a function on one line",
  `
-function f() { const c = lock(); if (coin()) return; c[Symbol.dispose]?.(); }
+function f() { using c = lock(); if (coin()) return; }`,
);

declines(
  "where the value would be held through a later call",
  `async function f() { const file = await open("a"); await file.sync(); await file.close(); coin(); }`,
);
declines(
  "where a returned stream reads the value",
  `async function f() { const file = await open("a"); return file.readableWebStream(); }`,
);
declines("for a disposal that nothing shows to be harmless after a failure", "function f() { const work = begin(); }");
declines("where the compiler would leave it to an engine that may lack it", "function f() { const guard = lock(); }", {
  options: { target: ts.ScriptTarget.ESNext },
});
declines(
  "where a read would come before the release",
  `async function f(stats: { open: number }) { const file = await open("a"); await file.sync(); await file.close(); return stats.open; }`,
);
declines("for let", "function f() { let guard = lock(); }");
declines("for one of several declarations", "function f() { const count = 1, guard = lock(); }");
declines("for a destructured value", "function f() { const [guard] = [lock()]; }");
declines("directly in a case clause", "function f(n: number) { switch (n) { case 1: const guard = lock(); } }");
declines("in a for initialiser", "function f() { for (const guard = lock(); coin(); ); }");
declines("for an async disposal in a function that cannot wait", "function f() { const guard = lockAsync(); }");
declines("for a value that is returned", "function f() { const guard = lock(); if (coin()) return guard; }");
declines("for a type with no disposal", "function f() { const channel = openChannel(); }");
declines("for a promise that the function cannot wait for", "function f() { const guard = lock(); return pause(); }");
declines(
  "where a disposal that cannot be repeated has to stay",
  `import type { Mutex } from "@core/asyncutil";
async function f(mutex: Mutex) { const held = await mutex.acquire(); await pause(); held[Symbol.dispose](); await pause(); }`,
);
testsOf("declareWithUsing").declines(
  "without the disposable lib",
  `interface Guard { [Symbol.dispose](): void }
declare const Guard: new () => Guard;
declare global { interface SymbolConstructor { readonly dispose: unique symbol } }
export function f() { const guard = new Guard(); try { coin(); } finally { guard[Symbol.dispose](); } const other = new Guard(); }
declare function coin(): boolean;`,
  { options: { target: ts.ScriptTarget.ES2022, lib: ["lib.es2022.d.ts"], types: [] } },
);
