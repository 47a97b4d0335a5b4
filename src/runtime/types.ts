// Kept in the typings, so that they compile in a project whose own `lib` has no `Symbol.dispose`.
/// <reference lib="esnext.disposable" preserve="true" />

/**
 * A handle on a value that must be consumed exactly once. Made by `makeLinear`.
 *
 * @linear
 */
export interface Linear<T> {
  /** Reading it consumes nothing. Throws `AlreadyConsumedError` once the handle is consumed or moved. */
  readonly value: T;

  /**
   * Whether this handle was consumed or moved.
   *
   * @afterConsume
   */
  readonly consumed: boolean;

  /**
   * Discards the value, unless the handle is already consumed or moved.
   *
   * @consumes
   * @afterConsume
   */
  [Symbol.dispose](): void;
}

/** The type of a parameter that the function only uses: the caller keeps the value. */
export type Borrowed<T> = T;

export interface LinearOptions<T> {
  /** Receives a value that nobody took: one that `using` finds unconsumed, or that is discarded. Not awaited. */
  readonly dispose?: ((value: T) => void) | undefined;
  /** Names the value in an `UnconsumedError` and in a leak report. */
  readonly label?: string | undefined;
}

export type ConsumeAttempt<T> =
  { readonly ok: true; readonly value: T } | { readonly ok: false; readonly reason: "consumed" | "borrowed" };
