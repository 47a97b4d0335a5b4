// Runs random operations on random handles, live and dead, beside a model of who owns what.
import fc from "fast-check";
import { expect, it } from "vitest";
import * as runtime from "../../src/runtime/index.js";

interface Slot {
  readonly handle: runtime.Linear<number>;
  readonly value: number;
  owns: boolean;
  readonly loans: (() => Promise<void>)[];
}

const operation = fc.constantFrom("make", "read", "consume", "try", "move", "discard", "dispose", "lend", "giveBack");
type Operation = typeof operation extends fc.Arbitrary<infer Name> ? Name : never;

class Model {
  readonly slots: Slot[] = [];
  readonly disposed: number[] = [];
  readonly expectedDisposed: number[] = [];

  async step(scope: runtime.LinearScope, name: Operation, index: number): Promise<void> {
    const slot = this.slots[index % this.slots.length];
    if (!slot || name === "make") {
      const value = this.slots.length;
      this.add(scope.make(value, { dispose: (disposed) => this.disposed.push(disposed) }), value);
      return;
    }
    const { handle, value } = slot;
    const useError = slot.owns ? undefined : runtime.AlreadyConsumedError;
    const takeError = useError ?? (slot.loans.length > 0 ? runtime.BorrowedError : undefined);

    switch (name) {
      case "read":
        expectOutcome(() => handle.value, useError, value);
        return;
      case "lend":
        expectOutcome(() => void slot.loans.push(lend(handle)), useError);
        return;
      case "giveBack":
        await slot.loans.shift()?.();
        return;
      case "consume":
        expectOutcome(() => runtime.consume(handle), takeError, value);
        break;
      case "try":
        expect(runtime.tryConsume(handle)).toEqual(
          takeError ? { ok: false, reason: slot.owns ? "borrowed" : "consumed" } : { ok: true, value },
        );
        break;
      case "move":
        expectOutcome(() => {
          this.add(runtime.move(handle), value);
        }, takeError);
        break;
      case "discard":
      case "dispose":
        expectOutcome(
          () => {
            if (name === "discard") runtime.discard(handle);
            else handle[Symbol.dispose]();
          },
          name === "dispose" && !slot.owns ? undefined : takeError,
        );
        if (!takeError) this.expectedDisposed.push(value);
    }
    if (!takeError) slot.owns = false;
  }

  private add(handle: runtime.Linear<number>, value: number): void {
    this.slots.push({ handle, value, owns: true, loans: [] });
  }
}

function expectOutcome(action: () => unknown, error: (new () => Error) | undefined, result?: number): void {
  if (error) expect(action).toThrow(error);
  else expect(action()).toBe(result);
}

/** Starts an async loan, and returns the function that ends it. */
function lend(handle: runtime.Linear<number>): () => Promise<void> {
  let giveBack: (() => void) | undefined;
  const loan = runtime.borrow(handle, () => new Promise<void>((resolve) => (giveBack = resolve)));
  return () => {
    giveBack?.();
    return loan;
  };
}

it("agrees with the model on every sequence of operations", { timeout: 60_000 }, async () => {
  const programs = fc.array(fc.tuple(operation, fc.nat(20)), { maxLength: 40, size: "max" });
  const property = fc.asyncProperty(programs, async (steps) => {
    const model = new Model();
    const left = await runtime
      .linearScope(async (scope) => {
        for (const [name, index] of steps) {
          await model.step(scope, name, index);
          expect(model.slots.map(({ handle }) => !handle.consumed)).toEqual(model.slots.map(({ owns }) => owns));
        }
        return 0;
      })
      .catch((error: unknown) => {
        if (error instanceof runtime.UnconsumedError) return error.count;
        throw error;
      });
    expect(left).toBe(model.slots.filter(({ owns }) => owns).length);
    expect(model.disposed).toEqual(model.expectedDisposed);
  });
  await fc.assert(property, { seed: 20_240_601, numRuns: 500 });
});
