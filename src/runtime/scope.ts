import { UnconsumedError } from "./errors.js";
import { runThenFinish } from "./finish.js";
import { Handle } from "./handle.js";
import { createObligation } from "./obligation.js";
import type { Linear, LinearOptions } from "./types.js";

export interface LinearScope {
  /** As `makeLinear`, for a value that must be consumed before the scope ends. */
  readonly make: <T>(value: T, options?: LinearOptions<T>) => Linear<T>;
}

/** Runs `body`, and rejects with `UnconsumedError` if its promise resolves while a value of `scope.make` is left. */
export function linearScope<Result>(body: (scope: LinearScope) => PromiseLike<Result>): Promise<Result>;
/** Runs `body`, and throws `UnconsumedError` if it returns while a value of `scope.make` is left. */
export function linearScope<Result>(body: (scope: LinearScope) => Result): Result;
export function linearScope(body: (scope: LinearScope) => unknown): unknown {
  const unconsumed = new Set<{ readonly label: string | undefined }>();
  let ended = false;

  function make<T>(value: T, options?: LinearOptions<T>): Linear<T> {
    if (ended) throw new Error("Cannot make a linear value in a scope that has ended");
    const entry = { label: options?.label };
    unconsumed.add(entry);
    return new Handle(createObligation(value, options, make, () => unconsumed.delete(entry)));
  }

  return runThenFinish(
    () => body({ make }),
    (outcome) => {
      ended = true;
      // An error of the body is the cause of whatever it left behind, and must not be hidden.
      if (outcome === "threw" || unconsumed.size === 0) return;
      const labels = [...unconsumed].flatMap(({ label }) => label ?? []);
      throw new UnconsumedError(unconsumed.size, labels);
    },
  );
}
