import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import * as parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import { expect, it, onTestFinished } from "vitest";
import vueParser from "vue-eslint-parser";
import { plugin } from "../../../rules/plugin.js";
import { repository } from "../../support/lint.js";
import { apply, expectRewrite, sidesOf } from "./apply.js";

const [before, after] = sidesOf(`
 import { closeSync, openSync } from "node:fs";
 export function größe(𝒙: boolean) {
   const 文件 = openSync("😀", "r");
-  if (𝒙) {
-    if (文件 > 9) return;
-    console.log(\`a
+  try {
+    if (𝒙) {
+      if (文件 > 9) return;
+      console.log(\`a
   \${String(𝒙)}
 b\`);
+    }
+  } finally {
+    closeSync(文件);
   }
-  closeSync(文件);
 }
 `);

type Form = [title: string, name: string, save: (code: string) => string];

const unchanged = (code: string): string => code;
const FORMS: Form[] = [
  ["CRLF", "a.ts", (code) => code.replaceAll("\n", "\r\n")],
  ["tabs", "a.ts", (code) => code.replaceAll("  ", "\t")],
  ["four spaces", "a.ts", (code) => code.replaceAll("  ", "    ")],
  [".tsx", "a.tsx", unchanged],
  [".mts", "a.mts", unchanged],
  [".cts", "a.cts", unchanged],
];

/** In these, TypeScript is given less than the whole file, so they need the real parser set-up. */
const FORMS_ON_DISK: Form[] = [
  ["a byte-order mark", "a.ts", (code) => `\uFEFF${code}`],
  [".vue", "a.vue", (code) => `<template>\n  <p>é</p>\n</template>\n\n<script lang="ts">\n${code}</script>\n`],
];

it.each(FORMS)("a fix keeps to %s", (_, name, save) => {
  expectRewrite("releaseInFinally", save(before), save(after), { name });
});

it.each(FORMS_ON_DISK)("a fix keeps to %s", (_, name, save) => {
  const lint = projectOnDisk(name);
  const [suggestion] = lint(save(before)).flatMap(({ suggestions = [] }) => suggestions);
  expect(suggestion && apply(save(before), suggestion)).toBe(save(after));
  expect(lint(save(after))).toEqual([]);
});

function projectOnDisk(name: string): (code: string) => Linter.LintMessage[] {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "linearity-")));
  onTestFinished(() => {
    fs.rmSync(folder, { recursive: true });
  });
  const compilerOptions = { strict: true, types: ["node"], typeRoots: [path.join(repository, "node_modules/@types")] };
  fs.writeFileSync(path.join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, include: [name] }));
  const file = path.join(folder, name);
  const parserOptions = { parser, projectService: true, tsconfigRootDir: folder, extraFileExtensions: [".vue"] };
  const configs = [
    { files: [name], languageOptions: { parser: name.endsWith(".vue") ? vueParser : parser, parserOptions } },
    plugin.configs.recommended,
  ];
  return (code) => {
    fs.writeFileSync(file, code);
    return new Linter({ cwd: folder }).verify(code, configs, file);
  };
}
