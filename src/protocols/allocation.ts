/** A new value that an expression makes, which the function may have to release or use. */
import type { Binding } from "../host/scope.js";
import type { FunctionNode } from "../host/syntax.js";
import type { Path } from "../ir/paths.js";
import type { Protocol } from "./protocol.js";

export interface Allocation {
  readonly protocol: Protocol;
  /** Where the result holds the value. A lock held on its receiver is not in the result. */
  readonly path: Path | undefined;
  /** The function whose result it is, if it is owned only where that returns a fresh value and not a shared one. */
  readonly factory?: Factory;
  /** Releasing the call's receiver consumes it. */
  readonly locksReceiver?: boolean;
  /** The free function that releases a lock with no receiver. The lock is held on that function. */
  readonly unlockedBy?: Binding | undefined;
  readonly isLazy?: boolean;
  /** Whether a Result may hold an unhandled error. Answering reads every callee behind it, so it is asked last. */
  readonly mayLoseError?: () => boolean;
}

export interface Factory {
  readonly body: FunctionNode;
  readonly path: Path;
  /** The result counts as fresh unless the body shows that the function also keeps it. */
  readonly presumedFresh: boolean;
}
