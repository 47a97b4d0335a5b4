import { describe, expect, it } from "vitest";
import type { ImplicitThrows } from "./execution.js";
import { oracleFor } from "./oracle.js";

/** Each body marks its faults with `// drop` and `// reuse`. The option is "await" unless a case names another. */
const cases: [title: string, body: string, implicitThrows?: ImplicitThrows][] = [
  [
    "a close on one arm",
    `const a = openChannel(); // drop
     if (coin()) a.close();
     a.send(); // reuse`,
  ],
  [
    "a call that is not counted",
    `const a = openChannel();
     work();
     a.close();`,
  ],
  [
    "a call that is counted",
    `const a = openChannel(); // drop
     work();
     a.close();`,
    "all",
  ],
  [
    "a creation or a consumption that throws",
    `const a = await openLater();
     await a.shutdown();`,
    "all",
  ],
  [
    "an await that is counted",
    `const a = openChannel(); // drop
     await pause();
     a.close();`,
  ],
  [
    "an await that is not counted",
    `const a = openChannel();
     await pause();
     a.close();`,
    "none",
  ],
  [
    "an await of a chain that is skipped",
    `const a = openChannel();
     const b = undefined;
     await b?.flush();
     a.close();`,
  ],
  [
    "a call that never returns",
    `const a = openChannel(); // drop
     if (coin()) fail();
     a.close();`,
    "none",
  ],
  [
    "a catch that skips the close of an outer value only",
    `const outer = openChannel(); // drop
     try {
       const inner = openChannel();
       work();
       inner.close();
       outer.close();
     } catch {}`,
  ],
  [
    "a catch that repeats a close",
    `const a = openChannel();
     try { work(); a.close(); }
     catch { a.close(); } // reuse`,
  ],
  [
    "a finally that overrides an exception from the catch",
    `try { work(); }
     catch { const a = openChannel(); work(); a.close(); }
     finally { return; }`,
  ],
  [
    "a finally that goes on the way it came",
    `const a = openChannel(); // drop
     const b = openChannel();
     b.close();
     first: {
       second: {
         try { if (coin()) break first; if (coin()) break second; }
         finally { try { work(); } finally { work(); } }
         a.close();
         return;
       }
       b.send(); // reuse
       a.close();
     }`,
  ],
  [
    "a returned value in finally",
    `const a = openChannel();
     try { return a; }
     finally {
       a.send();
       a.close(); // reuse
     }`,
  ],
  [
    "a return that is overridden",
    `const a = openChannel();
     try { return a; } finally { return; }`,
  ],
  [
    "an overwritten value and a discarded one",
    `let a = openChannel(); // drop
     a = openChannel();
     a = renew(a);
     openChannel(); // drop
     take(a);`,
  ],
  [
    "values that belong to an iteration",
    `for (const item of list()) {
       const a = openChannel();
       a.send();
       a.close();
       const b = openChannel(); // drop
       if (coin()) continue;
       b.close();
     }`,
  ],
  [
    "a reuse in the fourth iteration",
    `const a = openChannel();
     a.close();
     let first = false, second = false, third = false;
     while (coin()) {
       if (third) a.send(); // reuse
       if (second) third = true;
       if (first) second = true;
       first = true;
     }`,
  ],
  [
    "a default that falls into a case",
    `const a = openChannel();
     switch (pick()) {
       case 1: a.close(); break;
       default: a.close();
       case 2: a.close(); // reuse
     }`,
  ],
  [
    "null checks and a repeated test",
    `const a = maybeChannel();
     const early = coin();
     early && a?.close();
     if (!early && a !== undefined) a.close();
     if (a) work();`,
  ],
  [
    "an optional call that skips its argument",
    `const a = openChannel(); // drop
     maybeSink()?.take(a);`,
  ],
];

describe("the oracle", () => {
  it.each(cases)("judges %s", (_title, body, implicitThrows = "await") => {
    const marked = (mark: string): number[] =>
      body.split("\n").flatMap((line, index) => (line.endsWith(`// ${mark}`) ? index + 1 : []));
    const verdict = oracleFor(`async function example() { ${body}\n}`)(implicitThrows);
    expect(verdict?.faults).toEqual({ drops: marked("drop"), reuses: marked("reuse") });
  });

  it("blames a dropped parameter on its own line", () => {
    const source =
      "function example(\na: Channel,\nb: Channel | undefined,\nkeep: boolean) { take(a); keep || b?.close(); }";
    expect(oracleFor(source)("await")?.faults).toEqual({ drops: [3], reuses: [] });
  });

  it("gives no verdict beyond its budget", () => {
    expect(oracleFor("function example() { coin(); coin(); coin(); }", 3)("await")).toBeUndefined();
  });

  it("does not let the function swallow a real error", () => {
    const source = "function example() { try { mystery(); } catch {} finally { return; } }";
    expect(() => oracleFor(source)("await")).toThrow("not in the vocabulary");
  });
});
