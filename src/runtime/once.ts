import { AlreadyConsumedError } from "./errors.js";

/**
 * A function that may be called at most once. Made by `once`.
 *
 * @affine
 */
export type OnceFunction<Args extends unknown[], Result, This = unknown> = (this: This, ...args: Args) => Result;

const spenders = new WeakMap<object, () => unknown>();

/** Wraps `fn` so that a second call throws `AlreadyConsumedError`, even if the first one threw or is still running. */
export function once<Args extends unknown[], Result, This = unknown>(
  fn: (this: This, ...args: Args) => Result,
): OnceFunction<Args, Result, This> {
  let unspent: typeof fn | undefined = fn;

  function spend(): typeof fn {
    const spent = unspent;
    if (!spent) throw new AlreadyConsumedError("Cannot use a once function that was already called or discarded");
    unspent = undefined;
    return spent;
  }

  function callOnce(this: This, ...args: Args): Result {
    return spend().apply(this, args);
  }

  spenders.set(callOnce, spend);
  return callOnce;
}

/** Uses up the call of a function made by `once`; leaves any other function alone. */
export function spendIfOnce(fn: object): void {
  spenders.get(fn)?.();
}
