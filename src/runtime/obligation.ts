import { watchForLeak, type EntryPoint } from "./leaks.js";
import type { LinearOptions } from "./types.js";

/** A value that is yet to be consumed. It passes from handle to handle, so scopes and leak reports follow a `move`. */
export interface Obligation<T> {
  readonly value: T;
  readonly dispose: LinearOptions<T>["dispose"];
  /** How many calls of `borrow` are under way. */
  loans: number;
  /** Tells whoever watches the value that it was consumed. */
  readonly settle: () => void;
}

export function createObligation<T>(
  value: T,
  options: LinearOptions<T> | undefined,
  entryPoint: EntryPoint,
  onSettled?: () => void,
): Obligation<T> {
  const obligation: Obligation<T> = {
    value,
    dispose: options?.dispose,
    loans: 0,
    settle() {
      stopWatching?.();
      onSettled?.();
    },
  };
  const stopWatching = watchForLeak(obligation, options?.label, entryPoint);
  return obligation;
}
