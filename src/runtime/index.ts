export { AlreadyConsumedError, BorrowedError, UnconsumedError } from "./errors.js";
export { onLeak, type Leak } from "./leaks.js";
export { once, type OnceFunction } from "./once.js";
export { borrow, consume, discard, isConsumed, makeLinear, move, tryConsume, useLinear } from "./operations.js";
export { linearScope, type LinearScope } from "./scope.js";
export type { Borrowed, ConsumeAttempt, Linear, LinearOptions } from "./types.js";
