import { describe, expect, it, vi } from "vitest";
import {
  AlreadyConsumedError,
  consume,
  discard,
  isConsumed,
  makeLinear,
  move,
  once,
  tryConsume,
  useLinear,
} from "../../src/runtime/index.js";

function fail(): never {
  throw new RangeError("failed");
}

describe("consume", () => {
  it.each([["text"], [0], [null], [undefined], [{}]])("gives %s exactly once", (value) => {
    const linear = makeLinear(value);
    expect(linear.value).toBe(value);
    expect(linear.consumed).toBe(false);
    expect(consume(linear)).toBe(value);
    expect(linear.consumed).toBe(true);
    expect(() => consume(linear)).toThrow(AlreadyConsumedError);
    expect(() => consume(linear)).toThrow("Cannot consume an already consumed linear value");
    expect(() => linear.value).toThrow("Cannot read an already consumed linear value");
  });

  it.each([[null], [undefined], [1], [{ value: 1, consumed: false }]])("refuses %s, which is no handle", (other) => {
    expect(() => consume(other as never)).toThrow(/not a linear value/);
    expect(isConsumed(other as never)).toBe(true);
    expect(tryConsume(other as never)).toEqual({ ok: false, reason: "consumed" });
  });
});

describe("useLinear", () => {
  it("returns the value, or what the function makes of it", () => {
    expect(useLinear(makeLinear("abc"))).toBe("abc");
    expect(useLinear(makeLinear("abc"), (text) => text.length)).toBe(3);
  });

  it("consumes before the function runs, even if it throws", () => {
    const linear = makeLinear(1);
    expect(useLinear(linear, () => linear.consumed)).toBe(true);
    const other = makeLinear(1);
    expect(() => useLinear(other, fail)).toThrow(RangeError);
    expect(other.consumed).toBe(true);
  });
});

describe("tryConsume", () => {
  it("tells a value of undefined from no value", () => {
    const linear = makeLinear(undefined);
    expect(tryConsume(linear)).toStrictEqual({ ok: true, value: undefined });
    expect(tryConsume(linear)).toStrictEqual({ ok: false, reason: "consumed" });
  });
});

describe("move", () => {
  it("leaves the old handle dead", () => {
    const first = makeLinear("a");
    const second = move(first);
    expect(() => move(first)).toThrow(AlreadyConsumedError);
    expect(() => first.value).toThrow(AlreadyConsumedError);
    expect(consume(second)).toBe("a");
  });
});

describe("discard", () => {
  it("consumes a handle and disposes of its value", () => {
    const dispose = vi.fn();
    const linear = makeLinear("a", { dispose });
    discard(linear);
    expect(() => {
      discard(linear);
    }).toThrow(AlreadyConsumedError);
    expect(dispose.mock.calls).toEqual([["a"]]);
  });

  it("spends a once function without calling it", () => {
    const work = vi.fn();
    const start = once(work);
    discard(start);
    expect(start).toThrow(AlreadyConsumedError);
    expect(work).not.toHaveBeenCalled();
  });

  it("leaves anything else alone", () => {
    const close = vi.fn();
    for (const other of [{ close, [Symbol.dispose]: close }, close, 3, null, undefined]) discard(other);
    expect(close).not.toHaveBeenCalled();
  });
});

describe("once", () => {
  it("passes on the receiver, the arguments and the result, once", () => {
    const counter = {
      base: 1,
      add: once(function (this: { base: number }, a: number, b: number) {
        return this.base + a + b;
      }),
    };
    expect(counter.add(2, 3)).toBe(6);
    expect(() => counter.add(2, 3)).toThrow(AlreadyConsumedError);
  });

  it("is spent by a call that throws", () => {
    const start = once(fail);
    expect(start).toThrow(RangeError);
    expect(start).toThrow(AlreadyConsumedError);
  });

  it("is spent while it runs", () => {
    const recurse: () => unknown = once(() => recurse());
    expect(recurse).toThrow(AlreadyConsumedError);
  });
});
