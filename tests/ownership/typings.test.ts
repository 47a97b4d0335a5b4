// The ways in which a dependency's typings can lead to a value.
import path from "node:path";
import { expect, it } from "vitest";
import { createProgram, fixtures, lintFile, readProject, reported } from "../support/lint.js";

const caller = path.join(fixtures, "caller.ts");
const { options } = readProject(fixtures);
const prelude = `import type { Result } from "neverthrow"; type Saved = Result<number, Error>;`;

/** One dependency for many programs, as in an editor. */
function linterWith(typings: Record<string, string>) {
  const files = Object.fromEntries(
    Object.entries(typings).map(([name, text]) => [
      path.join(fixtures, "node_modules/store", `${name}.d.ts`),
      `${prelude} ${text}`,
    ]),
  );
  return (code: string) => reported(lintFile(createProgram([caller], options, { ...files, [caller]: code }), caller));
}

it.each<{ way: string; typings: Record<string, string>; code: string }>([
  {
    way: "a chain of aliases",
    typings: { index: "type Outcome = Saved; type Later = Promise<Outcome>; export function save(): Later;" },
    code: `import { save } from "store"; export async function run() { await save(); }`,
  },
  {
    way: "an inherited method",
    typings: { index: "class Base { save(): Saved } export class Store extends Base {}" },
    code: `import type { Store } from "store"; export function run(store: Store) { store.save(); }`,
  },
  {
    way: "a method that is named by a template",
    typings: { index: "export class Store { save(): Saved }" },
    code: 'import type { Store } from "store"; export function run(store: Store) { store[`save`](); }',
  },
  {
    way: "a call signature",
    typings: { index: "interface Saver { (): Saved } export const save: Saver;" },
    code: `import { save } from "store"; export function run() { save(); }`,
  },
  {
    way: "a callback's parameter",
    typings: { index: "export function open(use: (save: () => Saved) => void): void;" },
    code: `import { open } from "store"; export function run() { open((own) => { own(); }); }`,
  },
  {
    way: "a destructured variable",
    typings: { index: "export const { save }: { save: () => Saved };" },
    code: `import { save } from "store"; export function run() { save(); }`,
  },
  {
    way: "a renamed export",
    typings: { index: `export { write as save } from "./inner";`, inner: "export function write(): Saved;" },
    code: `import { save } from "store"; export function run() { save(); }`,
  },
  {
    way: "a default export",
    typings: { index: "export default function write(): Saved;" },
    code: `import save from "store"; export function run() { save(); }`,
  },
  {
    way: "a default export with no name",
    typings: { index: "export default function (): Saved;" },
    code: `import save from "store"; export function run() { save(); }`,
  },
  {
    way: "a name that is exported as the default, and imported by another file of the dependency",
    typings: {
      index: `import renamed from "./inner"; export const save: typeof renamed;`,
      inner: "declare function write(): Saved; export default write;",
    },
    code: `import { save } from "store"; export function run() { save(); }`,
  },
  {
    way: "a statement that declares nothing",
    typings: { index: "export function save(): Saved;" },
    code: `import * as store from "store"; void [1].map(() => { store.save(); });`,
  },
  {
    way: "a type that only the caller's own typings name",
    typings: { index: "export type Saver = () => Saved;" },
    code: `interface Own { save: import("store").Saver } export function run(own: Own) { own.save(); }`,
  },
])("a Result is found through $way", ({ typings, code }) => {
  expect(linterWith(typings)(code)).toEqual(["1 must-consume"]);
});

it.each([
  { place: "a function", code: "export function run() { HOLE }" },
  { place: "a callback in a statement", code: "void [1].map(() => { HOLE });" },
])("an edit to $place is the first use of a dependency's name", ({ code }) => {
  const lint = linterWith({ index: "export function save(): Saved;" });
  const versions = ["", "store.save();", ""].map(
    (hole) => `import * as store from "store"; ${code.replace("HOLE", hole)}`,
  );
  expect(versions.map(lint)).toEqual([[], ["1 must-consume"], []]);
});

it("a dependency that is updated is read again", () => {
  const code = `import { save } from "store"; export function run() { save(); }`;
  const reports = ["void", "Saved"].map((type) => linterWith({ index: `export function save(): ${type};` })(code));
  expect(reports).toEqual([[], ["1 must-consume"]]);
});
