import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, it, onTestFinished, vi } from "vitest";
import { consume, discard, linearScope, makeLinear, move, onLeak, type Leak } from "../../src/runtime/index.js";

setFlagsFromString("--expose-gc");
const gc = runInNewContext("gc") as () => void;

function recordLeaks(): Leak[] {
  const leaks: Leak[] = [];
  onTestFinished(onLeak((leak) => leaks.push(leak)));
  return leaks;
}

/** Several rounds, since each registry's callbacks run in a later task of their own. */
async function collectGarbage(): Promise<void> {
  for (let round = 0; round < 5; round++) {
    await setTimeout(5);
    gc();
  }
  await setTimeout(5);
}

function dropOne(label: string): void {
  makeLinear(0, { label });
}

it("reports a dropped value, with where it was made", async () => {
  const leaks = recordLeaks();
  dropOne("dropped");
  await collectGarbage();
  expect(leaks.map(({ label }) => label)).toEqual(["dropped"]);
  expect(leaks[0]?.stack.split("\n")[1]).toMatch(/dropOne .*leaks\.test\.ts/);
});

it("reports each lost value once, and no other", async () => {
  const leaks = recordLeaks();
  const kept = (() => {
    consume(makeLinear(0, { label: "consumed" }));
    discard(makeLinear(0, { label: "discarded" }));
    makeLinear(0, { label: "disposed" })[Symbol.dispose]();
    move(move(makeLinear(0, { label: "moved" })));
    const cycle: { owner?: unknown } = {};
    cycle.owner = makeLinear(cycle, { label: "cycle" });
    expect(() => linearScope(({ make }) => make(0, { label: "scoped" }))).toThrow("scoped");
    return move(makeLinear(1, { label: "kept" }));
  })();
  await collectGarbage();
  expect(leaks.map(({ label }) => label).sort()).toEqual(["cycle", "moved", "scoped"]);
  expect(consume(kept)).toBe(1);
});

it("stops calling a handler that unsubscribed, and goes on with the others", async () => {
  const leaks = recordLeaks();
  const handler = vi.fn();
  const unsubscribe = onLeak(handler);
  dropOne("dropped");
  unsubscribe();
  await collectGarbage();
  expect(leaks).toHaveLength(1);
  expect(handler).not.toHaveBeenCalled();
});

it("records nothing while nobody is subscribed", () => {
  const register = vi.spyOn(FinalizationRegistry.prototype, "register");
  onTestFinished(() => {
    register.mockRestore();
  });
  dropOne("before");
  const unsubscribe = onLeak(vi.fn());
  dropOne("during");
  unsubscribe();
  dropOne("after");
  expect(register.mock.calls.map(([, leak]) => (leak as Leak).label)).toEqual(["during"]);
});

it("lets go of a consumed value while its handle lives on", async () => {
  const linear = makeLinear({});
  const payload = new WeakRef(consume(linear));
  await collectGarbage();
  expect(payload.deref()).toBeUndefined();
  expect(linear.consumed).toBe(true);
});
