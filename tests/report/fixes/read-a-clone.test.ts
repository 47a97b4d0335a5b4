import { testsOf } from "./apply.js";

const { rewrites, declines } = testsOf("readAClone");

rewrites(
  "clones each read that leads to the last, and no other",
  `
 async function f(response: Response) {
   if (!response.ok) throw new Error(await response.text());
-  if (response.redirected) await response.blob();
+  if (response.redirected) await response.clone().blob();
   else await response // all of it
-    .arrayBuffer();
+    .clone().arrayBuffer();
   return response.json();
 }`,
);

rewrites(
  "keeps an optional chain",
  `
 async function f(context: { response?: Response }) {
-  await context.response?.text();
+  await context.response?.clone().text();
   return context.response?.json();
 }`,
);

rewrites(
  "clones a request that is sent in a loop",
  `
 async function f() {
   const request = new Request("/", { method: "POST", body: "a" });
-  for (let attempt = 0; attempt < 3; attempt++) await fetch(request);
+  for (let attempt = 0; attempt < 3; attempt++) await fetch(request.clone());
 }`,
);

declines(
  "for a cancelled body",
  "async function f(response: Response) { await response.body?.cancel(); return response.json(); }",
);
declines(
  "for a type with no clone",
  `import { createHash } from "node:crypto"; function f() { const hash = createHash("md5"); hash.digest(); hash.digest(); }`,
);
declines(
  "where a clone would lack the subtype",
  `interface Signed extends Response { signature: string }
const log = (response: Signed) => response.text();
async function f(response: Signed) { await log(response); return response.json(); }`,
);
