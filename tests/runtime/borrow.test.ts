import { runInNewContext } from "node:vm";
import { expect, it } from "vitest";
import { borrow, BorrowedError, consume, makeLinear, move, tryConsume } from "../../src/runtime/index.js";

it("lends the value and leaves it with its owner", () => {
  const linear = makeLinear("abc");
  expect(borrow(linear, (text) => text.length)).toBe(3);
  expect(consume(linear)).toBe("abc");
  expect(() => borrow(linear, String)).toThrow("Cannot borrow an already consumed linear value");
});

it("refuses to consume or move until the outermost loan ends", () => {
  const linear = makeLinear("a");
  borrow(linear, () => {
    expect(borrow(linear, () => linear.value)).toBe("a");
    expect(() => consume(linear)).toThrow(BorrowedError);
    expect(() => move(linear)).toThrow(BorrowedError);
    expect(tryConsume(linear)).toEqual({ ok: false, reason: "borrowed" });
  });
  expect(consume(linear)).toBe("a");
});

it("lends until the promise resolves", async () => {
  const linear = makeLinear("a");
  const loan = borrow(linear, (text) => Promise.resolve(`${text}b`));
  expect(() => consume(linear)).toThrow(BorrowedError);
  expect(await loan).toBe("ab");
  expect(consume(linear)).toBe("a");
});

it("waits for a promise of another realm", async () => {
  const linear = makeLinear("a");
  const loan = borrow(linear, () => runInNewContext("Promise.resolve(1)") as PromiseLike<number>);
  expect(() => consume(linear)).toThrow(BorrowedError);
  expect(await loan).toBe(1);
});

it("ends a loan that throws or rejects", async () => {
  const linear = makeLinear("{");
  expect(() => borrow(linear, (text): unknown => JSON.parse(text))).toThrow(SyntaxError);
  await expect(borrow(linear, () => Promise.reject(new RangeError("failed")))).rejects.toThrow(RangeError);
  expect(consume(linear)).toBe("{");
});
