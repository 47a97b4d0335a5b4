import { AlreadyConsumedError, BorrowedError } from "./errors.js";
import type { Obligation } from "./obligation.js";
import type { Linear } from "./types.js";

const nodeInspect = Symbol.for("nodejs.util.inspect.custom");

/** The one implementation of `Linear`. Its state is a private field, which no copy carries and no caller can reset. */
export class Handle<T> implements Linear<T> {
  #obligation: Obligation<T> | undefined;

  declare [Symbol.dispose]: () => void;

  constructor(obligation: Obligation<T>) {
    this.#obligation = obligation;
    installDispose();
    Object.freeze(this);
  }

  static is(candidate: unknown): candidate is Handle<unknown> {
    return typeof candidate === "object" && candidate !== null && #obligation in candidate;
  }

  /** What `linear` owns: nothing if it is consumed, moved or a copy. */
  static peek<T>(linear: Linear<T>): Obligation<T> | undefined {
    return Handle.is(linear) ? (linear as Handle<T>).#obligation : undefined;
  }

  /** What `linear` owns, or an error that says why it cannot do `action`. */
  static owned<T>(linear: Linear<T>, action: "read" | "borrow" | "consume" | "move"): Obligation<T> {
    const obligation = Handle.peek(linear);
    if (obligation) return obligation;
    if (Handle.is(linear)) throw new AlreadyConsumedError(`Cannot ${action} an already consumed linear value`);
    throw new TypeError(`Cannot ${action} this: it is not a linear value made by this runtime, or is a copy of one`);
  }

  /** Takes what `linear` owns away from it, for good. */
  static take<T>(linear: Linear<T>, action: "consume" | "move"): Obligation<T> {
    const obligation = Handle.owned(linear, action);
    if (obligation.loans > 0) throw new BorrowedError(`Cannot ${action} a linear value while it is borrowed`);
    if (Handle.is(linear)) linear.#obligation = undefined;
    return obligation;
  }

  static discard<T>(linear: Linear<T>): void {
    const { value, dispose, settle } = Handle.take(linear, "consume");
    settle();
    dispose?.(value);
  }

  get value(): T {
    return Handle.owned(this, "read").value;
  }

  get consumed(): boolean {
    return Handle.peek(this) === undefined;
  }

  get [Symbol.toStringTag](): string {
    return "Linear";
  }

  toJSON(): object {
    return this.consumed ? { consumed: true } : { value: this.value, consumed: false };
  }

  [nodeInspect](): object {
    return this.toJSON();
  }
}

/**
 * Looks the symbol up for each handle, since a polyfill may run after this module has loaded.
 * Without one, esbuild and Babel compile `using` to look for the registered symbol.
 */
function installDispose(): void {
  const key = (Symbol as { dispose?: symbol }).dispose ?? Symbol.for("Symbol.dispose");
  if (!(key in Handle.prototype)) Object.defineProperty(Handle.prototype, key, { value: discardIfUnconsumed });
}

function discardIfUnconsumed(this: Handle<unknown>): void {
  if (!this.consumed) Handle.discard(this);
}
