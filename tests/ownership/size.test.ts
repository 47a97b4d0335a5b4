// Large and deep input gets the right reports. How long it takes is the benchmark's concern.
import { describe, expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { createAnalyzer } from "../../src/index.js";
import { generateProgram, scalingShapes } from "../benchmark/scaling-programs.js";
import { skipTryStatements } from "../benchmark/skip-try-statements.js";
import { lintCode, programWith } from "../support/lint.js";

describe.each(scalingShapes)("$name, of size $fullSize", (shape) => {
  const configs = [plugin.configs.recommended, ...(shape.overwhelmsEslint ? [skipTryStatements] : [])];

  it.each([true, false])("is reported if it leaks, which is %s", (leak) => {
    const { code, expected } = generateProgram(shape, shape.fullSize, { leak });
    expect(lintCode(code, configs).map(({ ruleId, line }) => ({ rule: ruleId, line }))).toEqual(expected);
  });
});

// These go to the engine itself, since ESLint's parser runs out of stack sooner than TypeScript's.
describe("a function that drops a value", () => {
  function analyse(body: string) {
    const { file, program } = programWith(`
      import { coin, issue } from "./ownership/fixtures";
      declare const builder: { next(): typeof builder };
      export function run(count: number) { const ticket = issue(); ${body} }
      export function next() { issue(); }`);
    const source = program.getSourceFile(file);
    if (!source) throw new Error("The file was not parsed.");
    program.getTypeChecker();
    const found = createAnalyzer(program, { contracts: [], checks: ["leak"] }).check(source);
    return {
      drops: found.filter(({ code }) => code === "leak").length,
      limits: found.flatMap(({ data }) => data.limit ?? []),
    };
  }

  const series = (count: number, item: (index: string) => string, separator: string) =>
    Array.from({ length: count }, (_, index) => item(String(index))).join(separator);

  it.each([
    ["5,000 terms of a sum", `return ${series(5000, () => "count", " + ")};`],
    ["800 terms of a condition", `if (${series(800, () => "coin()", " || ")}) return;`],
    ["2,000 cases", `switch (count) { ${series(2000, (index) => `case ${index}: return;`, " ")} }`],
    ["900 links of else-if", series(900, (index) => `if (count === ${index}) return;`, " else ")],
    ["900 links of a method chain", `builder${".next()".repeat(900)};`],
  ])("is reported after %s", (_, body) => {
    expect(analyse(body)).toEqual({ drops: 2, limits: [] });
  });

  it.each([
    ["blocks", `${"{".repeat(700)}${"}".repeat(700)}`],
    ["negations", `return ${"!".repeat(700)}count;`],
  ])("is skipped for 700 nested %s, and the next one is not", (_, body) => {
    expect(analyse(body)).toEqual({ drops: 1, limits: ["600 levels of nesting"] });
  });

  it("is skipped for 1,001 flags, and the next one is not", () => {
    const flags = series(
      1001,
      (index) => `const is${index} = coin(); if (is${index}) { ticket.punch(); return; }`,
      " ",
    );
    expect(analyse(flags)).toEqual({ drops: 1, limits: ["1000 flags that guard one value"] });
  });
});

it("a value in 30 fields is followed through a helper's call of a method that may pass it on", () => {
  const fields = Array.from({ length: 30 }, (_, index) => `field${String(index)}`);
  const code = `
    /** @linear */
    declare class Ticket { /** @consumes */ redeem(): void }
    declare function issue(): Ticket;
    declare function coin(): boolean; declare function look(value: unknown): void;
    class Desk {
      ${fields.map((field) => `${field}?: Ticket;`).join(" ")}
      tidy() { if (coin()) return; ${fields.map((field) => `look(this.${field});`).join(" ")} }
      spread() { ${fields
        .slice(1)
        .map((field) => `this.${field} = this.field0;`)
        .join(" ")} this.tidy(); }
    }
    export function run(desk: Desk) {
      desk.field0 = issue();
      desk.spread();
      desk.field0?.redeem();
      issue();
    }`;
  const { file, program } = programWith(code);
  const source = program.getSourceFile(file);
  const found = source && createAnalyzer(program, { checks: ["leak", "reuse"] }).check(source);
  expect(found?.filter(({ code }) => code !== "reuse").map(({ at }) => at.line)).toEqual([15]);
});
