/** A value that an expression makes, and that its evaluator may come to owe. */
import type { FunctionNode } from "../host/syntax.js";
import type { Path } from "../ir/paths.js";
import type { Protocol } from "./protocol.js";

export interface Allocation {
  readonly protocol: Protocol;
  /** Where the result holds the value. A lock held on its receiver is not in the result. */
  readonly path: Path | undefined;
  /** It is owned only if this function returns a fresh value. Without one, it is owned. */
  readonly factory?: Factory;
  /** Releasing the call's receiver consumes it. */
  readonly locksReceiver?: boolean;
  readonly isLazy?: boolean;
  /** Whether a Result has an error to lose. That takes the code of every callee behind it, so it is asked last. */
  readonly isOwed?: () => boolean;
}

export interface Factory {
  readonly body: FunctionNode;
  readonly path: Path;
  /** It counts as fresh unless the body shows that it is kept. */
  readonly presumedFresh: boolean;
}
