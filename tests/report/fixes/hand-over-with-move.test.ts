import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { it, onTestFinished } from "vitest";
import { repository } from "../../support/lint.js";
import { expectRewrite, sidesOf, testsOf } from "./apply.js";

const { rewrites, declines } = testsOf("handOverWithMove");
const RUNTIME = '"eslint-plugin-linearity/runtime"';

const moving = (move: string): string => ` export function f(token: Linear<string>) {
-  const next = token; // ours
+  const next = ${move}(token); // ours
   return next;
 }`;

rewrites(
  "adds to an import",
  `
-import { consume, type Linear } from ${RUNTIME};
+import { consume, move, type Linear } from ${RUNTIME};
${moving("move")}`,
);

rewrites(
  "adds a line to an import of several lines",
  `
 import {
   consume, // to end it
+  move,
 } from ${RUNTIME};
 import type { Linear } from ${RUNTIME};
${moving("move")}`,
);

rewrites(
  "adds an import after one of types",
  `
 import type { Linear } from 'eslint-plugin-linearity/runtime' // types
+import { move } from 'eslint-plugin-linearity/runtime'
${moving("move")}`,
);

rewrites(
  "reuses an alias",
  `
 import { type Linear, move as pass } from ${RUNTIME};
${moving("pass")}`,
);

rewrites(
  "reuses a namespace",
  `
 import * as runtime from ${RUNTIME};
 type Linear<T> = runtime.Linear<T>;
${moving("runtime.move")}`,
);

rewrites(
  "avoids a name that is taken",
  `
-import { type Linear } from ${RUNTIME};
+import { move as move2, type Linear } from ${RUNTIME};
 const move = 1;
${moving("move2")}`,
);

rewrites(
  "imports from the runtime where the file does not yet",
  `
 import { coin } from "./core/fixtures.js";
+import { move } from ${RUNTIME};
 type Linear<T> = import(${RUNTIME}).Linear<T>;
${moving("move")}`,
);

it("imports from the runtime's own package where the type comes from there", () => {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "linearity-")));
  onTestFinished(() => {
    fs.rmSync(folder, { recursive: true });
  });
  const installed = path.join(folder, "node_modules/linearity");
  fs.cpSync(path.join(repository, "src/runtime"), installed, { recursive: true });
  const [before, after] = sidesOf(`
 import { coin } from "./core/fixtures.js";
+import { move } from "linearity";
 type Linear<T> = import("linearity").Linear<T>;
${moving("move")}`);
  const paths = { linearity: [path.join(installed, "index.ts")] };
  expectRewrite("handOverWithMove", before, after, { options: { paths } });
});

const withRuntime = (code: string): string =>
  `import { type Borrowed, type Linear, consume, makeLinear } from ${RUNTIME};\n${code}`;

declines("where the old name is used again", withRuntime("function f(a: Linear<1>) { const b = a; consume(a); }"));
declines(
  "for a value that a collection keeps",
  withRuntime("function f(all: Map<1, Linear<1>>) { const a = all.get(1)!; const b = a; return b.value; }"),
);
declines(
  "for a value that a closure reads",
  withRuntime("function f(a: Linear<1>) { setTimeout(() => a.value); const b = a; return b; }"),
);
declines(
  "for a value that using disposes of",
  withRuntime("function f() { using a = makeLinear(1); const b = a; return b.value; }"),
);
declines(
  "for a project's own Linear",
  "interface Linear<T> { value: T }\nfunction f(a: Linear<1>) { const b = a; return b; }",
);
