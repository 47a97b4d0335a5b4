// The shapes that ESLint's own code paths get wrong, read off the printed graph.
import ts from "typescript";
import { expect, it } from "vitest";
import { readSettings } from "../../src/contracts/settings.js";
import { isFunction } from "../../src/host/syntax.js";
import { printGraph } from "./print.js";
import { createEngine } from "../../src/create-engine.js";
import { programWith } from "../support/lint.js";

function graphOf(body: string): string {
  const prelude =
    "declare function step(): void; declare function wait(): Promise<void>; declare function fail(): never;";
  const { file, program } = programWith(`${prelude} export async function run(isDue: boolean) { ${body} }`);
  const unit = program.getSourceFile(file)?.statements.filter(ts.isFunctionDeclaration).at(-1);
  if (!unit || !isFunction(unit)) throw new Error("The function was not parsed.");
  return printGraph(createEngine(program, readSettings({})).graphOf(unit));
}

it("links every call in a try to the handler", () => {
  expect(graphOf("try { step(); step(); } catch {}")).toMatchInlineSnapshot(`
    "0: join -> 1
    1: isDue = bind %0 -> 2
    2: use discard %0 -> 3
    3: %1 = invoke step -> 9 (call), 4
    4: use discard %1 -> 5
    5: %2 = invoke step -> 9 (call), 6
    6: use discard %2 -> 11
    7: boundary known -> 10
    8: join -> 10
    9: boundary call -> 10
    10: join -> 11
    11: join -> 12
    12: join -> 13 (end)
    13: exit return"
  `);
});

it("gives a rejection, an exception and a return an exit each", () => {
  expect(graphOf("await wait();")).toMatchInlineSnapshot(`
    "0: join -> 1
    1: isDue = bind %0 -> 2
    2: use discard %0 -> 3
    3: %1 = invoke wait -> 10 (call), 8 (await), 4
    4: use discard %1 -> 5
    5: join -> 6 (end)
    6: exit return
    7: exit throw
    8: exit await
    9: exit known
    10: exit call"
  `);
});

it("ends a path at a call that never returns", () => {
  expect(graphOf("if (isDue) fail();")).toMatchInlineSnapshot(`
    "0: join -> 1
    1: isDue = bind %0 -> 2
    2: use discard %0 -> 3, 4
    3: assume true isDue -> 5
    4: assume false isDue -> 8
    5: join -> 6
    6: %1 = invoke fail -> 12 (never)
    7: use discard %1 -> 9
    8: join -> 9
    9: join -> 10
    10: join -> 11 (end)
    11: exit return
    12: exit throw
    13: exit known
    14: exit call"
  `);
});

it("builds a finally block once, and leads a break through it", () => {
  expect(graphOf("done: try { if (isDue) break done; } finally { console.log(); }")).toMatchInlineSnapshot(`
    "0: join -> 1
    1: isDue = bind %0 -> 2
    2: use discard %0 -> 3, 4
    3: assume true isDue -> 5
    4: assume false isDue -> 7
    5: join -> 6
    6: join -> 10 (break)
    7: join -> 8
    8: join -> 9
    9: way = bind -> 12
    10: join -> 11
    11: way = bind -> 12
    12: join -> 13
    13: %1 = invoke console console.log -> 14
    14: use discard %1 -> 15, 16
    15: assume true -> 17 (break)
    16: assume true -> 17
    17: join -> 18
    18: join -> 19 (end)
    19: exit return
    20: exit throw
    21: exit known
    22: exit call"
  `);
});
