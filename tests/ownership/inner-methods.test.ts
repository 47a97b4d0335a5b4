// A method that makes a value is found however far its object has come.
import { expect, it } from "vitest";
import { lintCode, reported } from "../support/lint.js";

it.each([
  ["an arrow", "return { client: () => VALUE };"],
  ["a method", "return { async client() { const own = await VALUE; return own; } };"],
  ["a local function", "function client() { return VALUE; } return { client };"],
  ["a local function under another name", "const get = () => VALUE; return { client: get };"],
  ["a function that calls one beside it", "const get = () => VALUE; return { client: () => get() };"],
  ["a method of a local class", "class Source { client() { return VALUE; } } return new Source();"],
  ["a function that is assigned", "function source() {} source.client = () => VALUE; return source;"],
])("finds what %s in a factory's result makes", (_, body) => {
  const lint = (value: string) =>
    reported(
      lintCode(`import type { Pool, PoolClient } from "pg"; declare const pool: Pool, kept: Promise<PoolClient>;
        function create() { ${body.replace("VALUE", value)} } const sources = [create()];
        class Store { constructor(readonly own = sources[0]!) {} }
        export async function run(store: Store) { await store.own.client(); }`),
    );
  expect(["kept", "pool.connect()"].map(lint)).toEqual([[], ["4 must-consume"]]);
});

it("finds what a method makes whose object is passed between locals", () => {
  const code = `export async function run(pool: import("pg").Pool): Promise<void> {
    const first = { take: () => pool.connect() }; let second; second = first;
    await second.take(); }`;
  expect(reported(lintCode(code))).toEqual(["3 must-consume"]);
});

it("finds a Disposable from a member whose name another type gives to a disposable class", () => {
  const code = `class Timer { [Symbol.dispose]() {} } interface Other { listen: Timer }
    export function run(bus: Bus) { bus.listen(); } interface Bus { listen(): Disposable }`;
  expect(reported(lintCode(code))).toEqual(["2 must-consume"]);
});
