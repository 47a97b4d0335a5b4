// An edit to a helper shows in the next lint of its caller.
import path from "node:path";
import { expect, it } from "vitest";
import { createProgram, fixtures, lintFile, readProject, reported } from "../support/lint.js";

const [helper, caller] = ["helper.ts", "caller.ts"].map((name) => path.join(fixtures, name)) as [string, string];
const { options } = readProject(fixtures);
const prelude = `import type { Pool, PoolClient } from "pg"; declare const pool: Pool, kept: PoolClient;`;
const streams = `import { Readable } from "node:stream"; class Plain {}`;

it.each([
  {
    change: "starts to make a value",
    before: "export async function get() { return kept; }",
    after: "export async function get() { return pool.connect(); }",
    call: "export async function run() { await get(); }",
    rule: "must-consume",
  },
  {
    change: "starts to consume its parameter",
    before: "export function get(client: PoolClient) { console.log(client); }",
    after: "export function get(client: PoolClient) { client.release(); }",
    call: "export function run(client: Parameters<typeof get>[0]) { get(client); get(client); }",
    rule: "no-reuse-after-consume",
  },
  {
    change: "is left as it was, but calls one that starts to make a value",
    before: "export const get = () => take(); async function take() { return kept; }",
    after: "export const get = () => take(); async function take() { return pool.connect(); }",
    call: "export async function run() { await get(); }",
    rule: "must-consume",
  },
  {
    change: "keeps its text, but moves from one class to another",
    before: "export class other { constructor(readonly own = pool.connect()) {} } export class get {}",
    after: "export class get { constructor(readonly own = pool.connect()) {} } export class other {}",
    call: "export function run() { new get(); }",
    rule: "must-consume",
  },
  {
    change: "gets a tag",
    before: "export function get() { return 1; }",
    after: "/** @mustUse */ export function get() { return 1; }",
    call: "export function run() { get(); }",
    rule: "must-consume",
  },
  {
    change: "becomes disposable",
    before: "export class get {}",
    after: "export class get { [Symbol.dispose]() { void pool.end(); } }",
    call: "export function run() { new get(); }",
    rule: "must-consume",
  },
  {
    change: "is a method that starts to make a value",
    before: "export class get { static first() {} static async one() { return kept; } }",
    after: "export class get { static first() {} static async one() { return pool.connect(); } }",
    call: "export async function run() { await get.one(); }",
    rule: "must-consume",
  },
  {
    change: "is in a namespace and starts to make a value",
    before: "export namespace get { export async function one() { return kept; } }",
    after: "export namespace get { export async function one() { return pool.connect(); } }",
    call: "export async function run() { await get.one(); }",
    rule: "must-consume",
  },
  {
    change: "becomes another name for a maker",
    before: "export { keep as get }; async function keep() { return kept; } const take = () => pool.connect();",
    after: "export { take as get }; async function keep() { return kept; } const take = () => pool.connect();",
    call: "export async function run() { await get(); }",
    rule: "must-consume",
  },
  {
    change: "comes to extend a disposable class",
    before: "class Base { [Symbol.dispose]() { void pool.end(); } } export class get {}",
    after: "class Base { [Symbol.dispose]() { void pool.end(); } } export class get extends Base {}",
    call: "export function run() { new get(); }",
    rule: "must-consume",
  },
  {
    change: "is declared to give a Disposable",
    before: "export declare function get(): number;",
    after: "export declare function get(): Disposable;",
    call: "export function run() { get(); }",
    rule: "must-consume",
  },
  {
    change: "stops being a stream, which owes nothing",
    before: `import { Readable } from "node:stream"; export class get extends Readable { [Symbol.dispose]() { void pool.end(); } }`,
    after: `import { Readable } from "node:stream"; export class get { [Symbol.dispose]() { void pool.end(); } }`,
    call: "export function run() { new get(); }",
    rule: "must-consume",
  },
  {
    change: "is left as it was, but has a base that stops being a stream",
    before: `import { Readable as Base } from "node:stream"; export class get extends Base { [Symbol.dispose]() { void pool.end(); } }`,
    after: `import { EventEmitter as Base } from "node:events"; export class get extends Base { [Symbol.dispose]() { void pool.end(); } }`,
    call: "export function run() { new get(); }",
    rule: "must-consume",
  },
  {
    change: "has a base from a function that stops returning a stream",
    before: `${streams} function base() { return Readable; } export class get extends base() { [Symbol.dispose]() { void pool.end(); } }`,
    after: `${streams} function base() { return Plain; } export class get extends base() { [Symbol.dispose]() { void pool.end(); } }`,
    call: "export function run() { new get(); }",
    rule: "must-consume",
  },
  {
    change: "has a base in a field that stops being a stream",
    before: `${streams} class All { static Base = Readable; } export class get extends All.Base { [Symbol.dispose]() { void pool.end(); } }`,
    after: `${streams} class All { static Base = Plain; } export class get extends All.Base { [Symbol.dispose]() { void pool.end(); } }`,
    call: "export function run() { new get(); }",
    rule: "must-consume",
  },
  {
    change: "comes to call a new function that is named like one of its locals",
    before: "class Old { take() {} } export function get() { { const take = 1; } return take(); }",
    after:
      "class Old {} export function get() { { const take = 1; } return take(); } const take = () => pool.connect();",
    call: "export async function run() { await get(); }",
    rule: "must-consume",
  },
])("a helper that $change", ({ before, after, call, rule }) => {
  const lint = (code: string) => {
    const files = { [helper]: `${prelude} ${code}`, [caller]: `import { get } from "./helper"; ${call}` };
    return reported(lintFile(createProgram([caller], options, files), caller));
  };
  expect([before, after, before].map(lint)).toEqual([[], [`1 ${rule}`], []]);
});
