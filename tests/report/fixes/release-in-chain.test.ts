import { testsOf } from "./apply.js";

const { rewrites, declines } = testsOf(
  "releaseInChain",
  `import type { Mutex } from "async-mutex";
import { type Channel, coin, pause, work } from "./core/fixtures.js";
declare function count(): Promise<number>;
`,
);

rewrites(
  "renames a then whose value nothing looks at",
  `
 async function f(channel: Channel) {
-  await count().then(() => channel.close());
+  await count().finally(() => channel.close());
 }`,
);

rewrites(
  "keeps a returned chain's value as it was",
  `
 function f(channel: Channel): Promise<void> {
-  return count().then(() => channel.close());
+  return count().finally(() => channel.close()).then(() => {});
 }`,
);

rewrites(
  "keeps a releaser that is passed by name",
  `
 async function f(mutex: Mutex) {
   const release = await mutex.acquire();
-  count().then(release).catch(work);
+  count().finally(release).catch(work);
 }`,
);

rewrites(
  "puts a release that comes last after its callback",
  `
 function f(channel: Channel) {
   return count()
     .then((total) => {
       channel.send(String(total));
-      channel.close();
       return total;
-    });
+    })
+    .finally(() => channel.close());
 }`,
);

declines(
  "for a release that comes first, since other code could run between it and the rest",
  "function f(channel: Channel) { return count().then((total) => { channel.close(); work(); return total; }); }",
);
declines(
  "where a read follows the release",
  "function f(channel: Channel, stats: { open: number }) { return count().then(() => { work(); channel.close(); return stats.open; }); }",
);
declines(
  "for a release between two calls",
  "function f(channel: Channel) { return pause().then(() => { work(); channel.close(); work(); }); }",
);
declines(
  "for a release under a condition",
  "function f(channel: Channel) { return pause().then(() => { if (coin()) channel.close(); }); }",
);
declines(
  "where a handler still needs the value",
  `function f(channel: Channel) { return pause().then(() => channel.close()).catch(() => channel.send("")); }`,
);
declines(
  "where the way to consume is no release",
  `/** @linear */ interface Draft { /** @consumes */ commit(): void }
function f(draft: Draft) { return pause().then(() => draft.commit()); }`,
);
