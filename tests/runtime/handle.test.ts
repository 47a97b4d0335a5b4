import { inspect } from "node:util";
import { describe, expect, it, vi } from "vitest";
import { consume, isConsumed, makeLinear, move, tryConsume, type Linear } from "../../src/runtime/index.js";

describe("a copy", () => {
  it.each<[string, (linear: Linear<string>) => unknown]>([
    ["spread", (linear) => ({ ...linear })],
    ["Object.assign", (linear) => Object.assign({}, linear)],
    ["structuredClone", (linear) => structuredClone(linear)],
    ["Object.create", (linear): unknown => Object.create(linear)],
    ["Proxy", (linear) => new Proxy(linear, {})],
    ["JSON", (linear): unknown => JSON.parse(JSON.stringify(linear))],
  ])("by %s is no second owner", (_, copyOf) => {
    const original = makeLinear("a");
    const copy = copyOf(original) as Linear<string>;
    expect(() => consume(copy)).toThrow(/copy/);
    expect(() => move(copy)).toThrow(TypeError);
    expect(isConsumed(copy)).toBe(true);
    expect(tryConsume(copy).ok).toBe(false);
    expect(consume(original)).toBe("a");
  });
});

describe("a handle", () => {
  it("cannot be revived", () => {
    const linear = makeLinear("a");
    const before = Object.getOwnPropertyDescriptors(linear);
    consume(linear);
    Object.defineProperties(linear, before);
    expect(Reflect.set(linear, "consumed", false)).toBe(false);
    expect(Reflect.defineProperty(linear, "value", { value: "b" })).toBe(false);
    expect(Reflect.setPrototypeOf(linear, makeLinear("b"))).toBe(false);
    expect(linear.consumed).toBe(true);
  });

  it("can be printed before and after it is consumed", () => {
    const linear = makeLinear("a");
    expect(JSON.stringify(linear)).toBe('{"value":"a","consumed":false}');
    expect(inspect(linear)).toBe("{ value: 'a', consumed: false }");
    consume(linear);
    expect(JSON.stringify(linear)).toBe('{"consumed":true}');
    expect(inspect(linear)).toBe("{ consumed: true }");
    expect(Object.prototype.toString.call(linear)).toBe("[object Linear]");
  });

  it("can be printed when its value refers back to it", () => {
    const payload: { owner?: unknown } = {};
    payload.owner = makeLinear(payload);
    expect(inspect(payload.owner, { depth: null })).toContain("Circular");
  });
});

describe("using", () => {
  it("disposes of an unconsumed value", () => {
    const dispose = vi.fn();
    {
      using linear = makeLinear("a", { dispose });
      expect(linear.consumed).toBe(false);
    }
    expect(dispose.mock.calls).toEqual([["a"]]);
  });

  it("leaves a consumed value alone", () => {
    const dispose = vi.fn();
    {
      using linear = makeLinear("a", { dispose });
      consume(linear);
    }
    expect(dispose).not.toHaveBeenCalled();
  });

  it("leaves a moved value to its new owner", () => {
    const dispose = vi.fn();
    function handOver(): Linear<string> {
      using linear = makeLinear("a", { dispose });
      return move(linear);
    }
    const owner = handOver();
    expect(dispose).not.toHaveBeenCalled();
    owner[Symbol.dispose]();
    expect(dispose.mock.calls).toEqual([["a"]]);
  });

  it("does not repeat a disposal that threw", () => {
    const dispose = vi.fn(() => {
      throw new RangeError("failed");
    });
    const linear = makeLinear("a", { dispose });
    expect(() => {
      linear[Symbol.dispose]();
    }).toThrow(RangeError);
    linear[Symbol.dispose]();
    expect(dispose).toHaveBeenCalledOnce();
  });
});
