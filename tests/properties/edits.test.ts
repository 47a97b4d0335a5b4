// After any run of edits, a lint that remembers the ones before it must report what a first lint does.
// LINEARITY_FILES sets how many fixtures are edited, and LINEARITY_SEED which.
import path from "node:path";
import fc from "fast-check";
import ts from "typescript";
import { expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { walk } from "../../src/classify/walk.js";
import { createProgram, fixtures, lintFile, readProject } from "../support/lint.js";
import { integerSetting } from "./settings.js";

const { fileNames, options } = readProject(fixtures);
const names = fileNames.filter((file) => /(?<!\.d)\.ts$/.test(file)).map((file) => path.relative(fixtures, file));

const at = fc.noBias(fc.nat());
const edit = fc.oneof(
  {
    weight: 2,
    arbitrary: fc.record({
      at,
      among: fc.constant("statements"),
      change: fc.constantFrom("remove", "remove", "repeat", "leave"),
    }),
  },
  {
    weight: 1,
    arbitrary: fc.record({ at, among: fc.constant("declarations"), change: fc.constantFrom("remove", "repeat") }),
  },
);
const sessions = fc.sample(
  fc.record({ name: fc.noBias(fc.constantFrom(...names)), edits: fc.array(edit, { minLength: 12, maxLength: 12 }) }),
  { numRuns: integerSetting("LINEARITY_FILES", 6), seed: integerSetting("LINEARITY_SEED", 1) },
);

function apply(text: string, { at, among, change }: (typeof sessions)[number]["edits"][number]) {
  const parts = { statements: [] as ts.Node[], declarations: [] as ts.Node[] };
  walk(ts.createSourceFile("edited.ts", text, ts.ScriptTarget.Latest), (node) => {
    if (ts.isBlock(node)) parts.statements.push(...node.statements);
    if (ts.isSourceFile(node))
      parts.declarations.push(...node.statements.filter((own) => !ts.isImportDeclaration(own)));
    if (ts.isClassDeclaration(node)) parts.declarations.push(...node.members);
    return true;
  });
  const { pos = 0, end = 0 } = parts[among][at % parts[among].length] ?? {};
  const old = text.slice(pos, end);
  return text.slice(0, pos) + { remove: "", repeat: old + old, leave: `${old} return;` }[change] + text.slice(end);
}

it.each(sessions)("$name", ({ name, edits }) => {
  const file = path.join(fixtures, name);
  const versions = [ts.sys.readFile(file) ?? ""];
  for (const next of edits) versions.push(apply(versions.at(-1) ?? "", next));
  // Undoing the edits mends what they broke, and breaks what they mended.
  const history = [...versions, ...versions.toReversed()];
  const lint = (text: string, own: ts.CompilerOptions) =>
    lintFile(createProgram([file], own, { [file]: text }), file, [plugin.configs.strict]);

  // No notes are carried over from a program with other options.
  const afresh = new Map(versions.map((text) => [text, lint(text, { ...options })]));
  expect(history.map((text) => lint(text, options))).toEqual(history.map((text) => afresh.get(text)));
});
