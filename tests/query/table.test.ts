import { describe, expect, it } from "vitest";
import { Refusal, Table, fact, query } from "../../src/query/table.js";

type Edges = Record<string, string[]>;
const open = (edges: Edges) => ({ queries: new Table(), edges });
type Database = ReturnType<typeof open>;

const recursion = { stratum: "reach", least: "", fallback: "?", digest: String };
const sorted = (names: Iterable<string>) => [...new Set(names)].sort().join("");

/** The names that a name leads to. The cycle passes through `after`, which is not recursive itself. */
const reach = query((database: Database, name: string): string => {
  if (name === "!") throw new Refusal();
  return sorted(name + after(database, name));
}, recursion);
const after = query((database: Database, name: string): string =>
  sorted((database.edges[name] ?? []).map((next) => reach(database, next)).join("")),
);

describe("the table of queries", () => {
  it("works an answer out once for each database and list of keys", () => {
    const asked: string[] = [];
    const join = query((_: Database, ...words: string[]) => asked.push(words.join()));
    const [one, other] = [open({}), open({})];
    expect([join(one, "a"), join(one, "a", "b"), join(one, "a"), join(other, "a")]).toEqual([1, 2, 1, 3]);
  });

  it.each(["abcd", "dcba", "cadb"])("reaches one fixpoint when asked in the order %s", (order) => {
    const database = open({ a: ["b"], b: ["c"], c: ["a", "d"] });
    for (const name of order) after(database, name);
    expect(["a", "b", "c", "d"].map((name) => reach(database, name))).toEqual(["abcd", "abcd", "abcd", "d"]);
    expect(["a", "b", "c", "d"].map((name) => after(database, name))).toEqual(["abcd", "abcd", "abcd", ""]);
  });

  it("keeps a long chain of questions off the call stack", () => {
    const isEven = query((database: Database, count: number): boolean => count === 0 || !isEven(database, count - 1), {
      ...recursion,
      least: false,
      fallback: false,
    });
    const endsInZero = query(
      (database: Database, count: number): boolean => count === 0 || endsInZero(database, count - 1),
      { ...recursion, least: false, fallback: false },
    );
    expect([isEven(open({}), 30), isEven(open({}), 31), endsInZero(open({}), 50_000)]).toEqual([true, false, true]);
  });

  it("gives the fallback for a question that is refused", () => {
    expect(reach(open({ a: ["!"] }), "a")).toBe("?a");
  });

  it("shows another stratum only final answers", () => {
    const seen: string[] = [];
    const observe = query((database: Database) => String(seen.push(reach(database, "a"))), {
      ...recursion,
      stratum: "observer",
    });
    observe(open({ a: ["b"], b: ["a", "c"] }));
    expect(seen).toEqual(["abc"]);
  });

  it("keeps no draft of a fixpoint that an error has cut short", () => {
    let isBroken = true;
    const brittle = query((database: Database, name: string): string => {
      if (name === "c" && isBroken) throw new Error("broken");
      return name + (database.edges[name] ?? []).map((next) => brittle(database, next)).join("");
    }, recursion);
    const database = open({ a: ["b"], b: ["c"] });
    expect(() => brittle(database, "a")).toThrow("broken");
    isBroken = false;
    expect(brittle(database, "a")).toBe("abc");
  });

  it("works a fact out once, and records its keys for each reader", () => {
    const database = open({});
    const asked: string[] = [];
    const note = fact(database, (name: string) => asked.push(name));
    const both = query((_: Database, name: string) => [note("x"), note(name + "y")]);
    note("x");
    expect(database.queries.keysReadBy(database, () => both(database, "a"))).toEqual(new Set(["a", "x", "ay"]));
    expect(asked).toEqual(["x", "ay"]);
  });

  it("records what an answer read, even where that was answered earlier", () => {
    const database = open({ a: ["b"], b: ["c"], d: ["a"] });
    reach(database, "d");
    expect(database.queries.keysReadBy(database, () => reach(database, "b"))).toEqual(new Set(["b", "c"]));
  });
});
