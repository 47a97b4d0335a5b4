import { setImmediate } from "node:timers/promises";
import { expect, it } from "vitest";
import { consume, linearScope, move, UnconsumedError } from "../../src/runtime/index.js";

it("returns the result when everything was consumed, also through a move", () => {
  expect(linearScope(({ make }) => consume(make(1)) + consume(move(make(2))))).toBe(3);
});

it("counts and names what is left, also after a move", () => {
  const run = (): void => {
    linearScope(({ make }) => {
      consume(make(0, { label: "used" }));
      move(make(1, { label: "moved" }));
      make(2);
    });
  };
  expect(run).toThrow(new UnconsumedError(2, ["moved"]));
  expect(run).toThrow("The scope ended with 2 unconsumed linear values (moved)");
});

it("waits for an async body", async () => {
  const run = (forget: boolean): Promise<number> =>
    linearScope(async (scope) => {
      const linear = scope.make(1);
      await setImmediate();
      return forget ? 0 : consume(linear);
    });
  expect(await run(false)).toBe(1);
  await expect(run(true)).rejects.toThrow(UnconsumedError);
});

it("does not hide an error of the body", async () => {
  expect(() => linearScope((scope): unknown => JSON.parse(scope.make("{").value))).toThrow(SyntaxError);
  const rejected = linearScope((scope) => Promise.reject(new RangeError(scope.make("failed").value)));
  await expect(rejected).rejects.toThrow(RangeError);
});

it("answers only for its own values", () => {
  expect(linearScope((outer) => consume(linearScope(() => outer.make(1))))).toBe(1);
});

it("makes no value after it has ended", () => {
  const escaped = linearScope((scope) => scope);
  expect(() => escaped.make(1)).toThrow("scope that has ended");
});
