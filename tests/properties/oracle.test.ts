import { describe, expect, it } from "vitest";
import type { ImplicitThrows } from "./execution.js";
import { withHelpers } from "./helpers.js";
import { normalized, oracleFor } from "./oracle.js";
import { replay } from "./replay.js";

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
  [
    "a chain that closes only on success",
    `const a = openChannel(); // drop
     return a.flush().then(() => a.close());`,
  ],
  [
    "that chain when a rejection is not counted",
    `const a = openChannel();
     return a.flush().then(() => a.close());`,
    "none",
  ],
  [
    "a chain that closes in finally",
    `const a = openChannel();
     return a.flush().then(() => a.send()).finally(() => a.shutdown());`,
  ],
  [
    "a close in either handler",
    `const a = openChannel();
     await a.flush().then(() => a.close(), () => a.close());`,
  ],
  [
    "a catch after a then that closes",
    `const a = openChannel();
     await a.flush().then(() => a.close())
       .catch(() => a.close()); // reuse`,
  ],
  [
    "a catch that throws again",
    `const a = openChannel();
     await a.flush().catch(async () => { await a.shutdown(); throw new Error(); });
     a.close();`,
  ],
  [
    "a catch that does not",
    `const a = openChannel();
     await a.flush().catch(async () => { await a.shutdown(); });
     a.close(); // reuse`,
  ],
  [
    "a finally link that passes a rejection on",
    `const a = openChannel(); // drop
     await pause().finally(() => { if (coin()) work(); });
     a.close();`,
  ],
  [
    "named callbacks",
    `const a = openChannel();
     const giveBack = () => a.close();
     function ignore() {}
     await a.flush().catch(ignore).then(giveBack);
     a.send(); // reuse`,
  ],
  [
    "a channel that a callback receives",
    `return openLater().then((a) => { // drop
       if (coin()) return;
       return a.flush().finally(() => a.close());
     });`,
  ],
  [
    "a chain that outlives a finally",
    `const a = openChannel();
     try { return pause().then(() =>
       a.send() // reuse
     ); } finally { a.close(); }`,
  ],
  [
    "chains that nobody waits for, in a loop",
    `while (coin()) {
       const a = openChannel();
       void a.flush().finally(() => a.close());
       const b = openChannel(); // drop
       void b.flush().then(() => b.close()).catch(() => {});
     }`,
  ],
  [
    "awaits that cannot reject",
    `const a = openChannel();
     await Promise.allSettled([pause()]);
     await pause().catch(() => {});
     await doNothing();
     await pauseQuietly();
     a.close();`,
  ],
  [
    "a callback that runs at once",
    `const a = openChannel(); // drop
     (() => { if (coin()) return; a.close(); })();
     a.send(); // reuse`,
  ],
  [
    "a callback that runs many times or never",
    `const a = openChannel(); // drop
     list().forEach(() =>
       a.close() // reuse
     );`,
  ],
  [
    "helpers that lend and consume",
    `const a = openChannel(); // drop
     lendBorrowed(a);
     lendThrough(a);
     const b = openChannel();
     closeThrough(b);
     lendThrough(b); // reuse
     closeMoved(b); // reuse`,
  ],
  [
    "helpers that pass back",
    `let a = openChannel(); // drop
     a = passBack(a);
     let b = openChannel();
     b = passMoved(b); // drop`,
  ],
  [
    "a helper that consumes and throws",
    `const a = openChannel();
     try { closeAndThrow(a, true); }
     catch { a.send(); } // reuse`,
  ],
  [
    "a helper's throw that is not counted",
    `const a = openChannel();
     lendThenThrow(a, coin());
     validate();
     a.close();`,
  ],
  [
    "a helper's throw that is known",
    `const a = openChannel(); // drop
     lendThenThrow(a, coin());
     a.close();`,
    "known",
  ],
  [
    "a call that is known to throw",
    `const a = openChannel();
     work();
     a.close();
     const b = openChannel(); // drop
     JSON.parse("1");
     b.close();`,
    "known",
  ],
  [
    "async helpers that consume",
    `await closeLater(openChannel());
     await takeLater(openChannel());
     const a = openChannel(); // drop
     await closeOnSuccess(a);`,
  ],
  [
    "work that is returned past a finally",
    `const a = openChannel();
     try {
       return sendLaterThrough(a); // reuse
     } finally { a.close(); }`,
  ],
  [
    "work that is awaited before a finally",
    `const a = openChannel();
     try {
       const job = sendLater(a);
       await job;
       await Promise.all([sendLater(a), flushTwice(a)]);
       return await sendLater(a);
     } finally { a.close(); }`,
  ],
  [
    "work that is awaited too late",
    `const a = openChannel();
     const job = flushTwice(a); // reuse
     a.close();
     await job;`,
  ],
  [
    "work that another await does not wait for",
    `const a = openChannel();
     while (coin())
       void sendLater(a); // reuse
     try { await pause(); } finally { a.close(); }`,
  ],
  [
    "work that is done with the channel before it waits",
    `const a = openChannel();
     void sendFirst(a);
     a.close();`,
  ],
  [
    "work whose own chain closes",
    `const a = openChannel();
     void sendLater(a).finally(() => a.close());`,
  ],
];

/** Adversaries and exceptions as `sound` must reckon with them. */
const soundCases: [title: string, body: string][] = [
  [
    "a callee that says nothing",
    `const a = openChannel(); // drop
     archive({ channel: a });`,
  ],
  [
    "a callee that may have kept or consumed it",
    `const a = openChannel();
     archive(a); // reuse
     a.close(); // reuse`,
  ],
  [
    "a callee that borrows",
    `const a = openChannel();
     inspect(a);
     work();
     take(a);`,
  ],
  [
    "stores",
    `const a = openChannel(); // drop
     const b = openChannel(); // drop
     const c = openChannel(); // drop
     shelf.push(a);
     drawer.set("key", b);
     holder.channel = c;`,
  ],
  [
    "a callback that runs never or twice",
    `const a = openChannel(); // drop
     later(() => a.close()); // reuse`,
  ],
  [
    "a callback that runs late",
    `const a = openChannel();
     later(() => a.send()); // reuse
     a.close();`,
  ],
  [
    "a widened name that goes out of scope",
    `const a = openChannel();
     while (coin()) { const wide = a as Handle; wide.send(); }
     (a as Handle).close();
     a.send(); // reuse`,
  ],
  [
    "an array that is left early",
    `const a = openChannel();
     const b = openChannel(); // drop
     const both = [a, b];
     for (const item of both) { item.close(); if (coin()) break; }`,
  ],
  [
    "an element that is closed twice",
    `const both = [openChannel(), openChannel()];
     both[0]?.close();
     both.pop()?.close();
     both.pop()?.close(); // reuse`,
  ],
  [
    "a return that is overridden",
    `const a = openChannel(); // drop
     try { return a; } finally { if (coin()) return; }`,
  ],
  [
    "a return that stands",
    `const a = openChannel();
     try { work(); return a; } catch { work(); } finally { work(); }`,
  ],
];

function marks(body: string) {
  const marked = (mark: string): number[] =>
    body.split("\n").flatMap((line, index) => (line.endsWith(`// ${mark}`) ? index + 1 : []));
  return { drops: marked("drop"), reuses: marked("reuse") };
}

function example(body: string): string {
  return withHelpers(`async function example() { ${body}\n}`);
}

describe("the oracle", () => {
  it.each(cases)("judges %s", (_title, body, implicitThrows = "await") => {
    expect(oracleFor(example(body))(implicitThrows)).toMatchObject({ faults: marks(body), isOpen: false });
  });

  it.each(soundCases)("judges, as sound promises, %s", (_title, body) => {
    expect(oracleFor(example(body))("known", "sound")?.faults).toEqual(marks(body));
  });

  it("leaves open whether a throw in a callback counts, unless it counts as a call too", () => {
    const oracle = oracleFor(
      example("const a = openChannel(); (() => { if (coin()) throw new Error(); })(); a.close();"),
    );
    expect(oracle("await")?.isOpen).toBe(true);
    expect(oracle("known")).toMatchObject({ faults: { drops: [1] }, isOpen: false });
  });

  it("takes a named callback and its use for one place, but not a chain and the callback written in it", () => {
    const body = `const a = openChannel();
      const step = () =>
        a.close();
      await pause().then(step).then(() =>
        a.send());`;
    const verdict = oracleFor(example(body))("await");
    expect(verdict && normalized({ drops: [1], reuses: [3, 4, 5] }, verdict)).toEqual({ drops: [1], reuses: [4, 5] });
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

describe("a replay", () => {
  const before = example("const a = openDisposable(); await pause(); a.close(); note(1);");

  it("accepts an edit that changes only faulty runs", () => {
    const after = example("const a = openDisposable(); try { await pause(); } finally { a.close(); } note(1);");
    const { correctRuns, change } = replay(before, after);
    expect(change).toBeUndefined();
    expect(correctRuns).toBeGreaterThan(100);
  });

  it("shows a release that has moved", () => {
    expect(replay(before, example("using a = openDisposable(); await pause(); note(1);")).change).toEqual({
      before: ["openDisposable()", "pause()", "close(channel 1)", "note(1)", "return"],
      after: ["openDisposable()", "pause()", "note(1)", "close(channel 1)", "return"],
    });
  });
});
