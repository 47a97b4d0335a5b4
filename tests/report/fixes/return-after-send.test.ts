import { testsOf } from "./apply.js";

const { rewrites, declines } = testsOf(
  "returnAfterSend",
  `import type { RequestHandler, Response } from "express";
import { coin, openChannel, work } from "./core/fixtures.js";
`,
);

rewrites(
  "ends each branch that sends, and adds braces",
  `
 const handler: RequestHandler = (_, res): void => {
   if (coin()) {
     res.status(400).json({});
     work(); // note it
+    return;
   }
-  if (coin()) res.sendStatus(403); // denied
-  if (coin())
+  if (coin()) {
+    res.sendStatus(403); // denied
+    return;
+  }
+  if (coin()) {
     res.sendStatus(404);
+    return;
+  }
   res.json({});
 };`,
  { options: { noImplicitReturns: true } },
);

rewrites(
  "returns the send where the function returns a response",
  `
 async function f(res: Response) {
-  if (coin()) res.sendStatus(404);
+  if (coin()) return res.sendStatus(404);
   return res.json({});
 }`,
  { options: { noImplicitReturns: true } },
);

rewrites(
  "leaves alone a branch that returns already",
  `
 function f(res: Response) {
   if (coin()) return void res.end();
-  try { work(); } catch { res.sendStatus(500) }
+  try { work(); } catch { res.sendStatus(500); return }
   res.json({});
 }`,
);

rewrites(
  "keeps an else attached",
  `
 function f(res: Response) {
-  if (coin()) res.sendStatus(404); else work();
+  if (coin()) { res.sendStatus(404); return; } else work();
   res.json({});
 }`,
);

declines("where every path sends", "function f(res: Response) { res.end(); res.json({}); }");
declines(
  "where a value must be returned",
  "function f(res: Response): number { if (coin()) res.end(); res.json({}); return 1; }",
);
declines(
  "where the second send is in a finally block",
  "function f(res: Response) { try { if (coin()) res.end(); } finally { res.json({}); } }",
);
declines(
  "where the first send is in a callback",
  "function f(res: Response) { [1].forEach(() => { if (coin()) res.json({}); }); }",
);
declines(
  "where returning would drop another value",
  "function f(res: Response) { const channel = openChannel(); if (coin()) res.end(); res.json({}); channel.close(); }",
);
declines(
  "where a path goes on and sends no more",
  "function f(res: Response) { if (coin()) res.end(); work(); if (coin()) res.json({}); }",
);
