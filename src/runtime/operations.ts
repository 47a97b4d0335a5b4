// The lint rules know these functions only by their JSDoc tags, so every overload carries its own.
import { runThenFinish } from "./finish.js";
import { Handle } from "./handle.js";
import { createObligation } from "./obligation.js";
import { spendIfOnce } from "./once.js";
import type { ConsumeAttempt, Linear, LinearOptions } from "./types.js";

/** Wraps any value, `null` and `undefined` included, so that it can be consumed only once. */
export function makeLinear<T>(value: T, options?: LinearOptions<T>): Linear<T> {
  return new Handle(createObligation(value, options, makeLinear));
}

/**
 * Takes the value out. A second time, throws `AlreadyConsumedError`.
 *
 * @consumes linear
 */
export function consume<T>(linear: Linear<T>): T {
  const { value, settle } = Handle.take(linear, "consume");
  settle();
  return value;
}

/**
 * Takes the value out, as `consume` does.
 *
 * @consumes linear
 */
export function useLinear<T>(linear: Linear<T>): T;
/**
 * Takes the value out and returns `fn(value)`. The handle stays consumed if `fn` throws.
 *
 * @consumes linear
 */
export function useLinear<T, Result>(linear: Linear<T>, fn: (value: T) => Result): Result;
/**
 * Takes the value out, and passes it through `fn` if there is one.
 *
 * @consumes linear
 */
export function useLinear<T, Result>(linear: Linear<T>, fn?: (value: T) => Result): T | Result;
/** @consumes linear */
export function useLinear<T, Result>(linear: Linear<T>, fn?: (value: T) => Result): T | Result {
  const value = consume(linear);
  return fn ? fn(value) : value;
}

/**
 * Takes the value out if it can, and otherwise says why not. Never throws.
 *
 * @consumes linear
 * @afterConsume
 */
export function tryConsume<T>(linear: Linear<T>): ConsumeAttempt<T> {
  const obligation = Handle.peek(linear);
  if (!obligation) return { ok: false, reason: "consumed" };
  if (obligation.loans > 0) return { ok: false, reason: "borrowed" };
  return { ok: true, value: consume(linear) };
}

/**
 * Whether the handle owns nothing: it was consumed or moved, or is a copy. Never throws.
 *
 * @borrows linear
 * @afterConsume
 */
export function isConsumed(linear: Linear<unknown>): boolean {
  return Handle.peek(linear) === undefined;
}

/**
 * Lends the value to `fn` until its promise settles. Consuming or moving it meanwhile throws `BorrowedError`.
 *
 * @borrows linear
 */
export function borrow<T, Result>(linear: Linear<T>, fn: (value: T) => PromiseLike<Result>): Promise<Result>;
/**
 * Lends the value to `fn`. Consuming or moving it meanwhile throws `BorrowedError`.
 *
 * @borrows linear
 */
export function borrow<T, Result>(linear: Linear<T>, fn: (value: T) => Result): Result;
/** @borrows linear */
export function borrow<T>(linear: Linear<T>, fn: (value: T) => unknown): unknown {
  const obligation = Handle.owned(linear, "borrow");
  obligation.loans += 1;
  return runThenFinish(
    () => fn(obligation.value),
    () => {
      obligation.loans -= 1;
    },
  );
}

/**
 * Returns the value's new owner. The old handle counts as consumed.
 *
 * @consumes linear
 */
export function move<T>(linear: Linear<T>): Linear<T> {
  return new Handle(Handle.take(linear, "move"));
}

/**
 * Gives up any tracked value on purpose. A `Linear` is consumed and its value goes to its `dispose` option; a function
 * from `once` can no longer be called. Anything else is left as it is: it is not closed.
 *
 * @consumes value
 */
export function discard(value: unknown): void {
  if (Handle.is(value)) Handle.discard(value);
  else if (typeof value === "function") spendIfOnce(value);
}
