// Stand-in for asyncmux from 0.0.7, where a lock is released rather than unlocked.

export interface AsyncmuxLock {
  readonly released: boolean;
  release(): void;
  [Symbol.dispose](): void;
}

export declare class Asyncmux {
  lock(key?: string): Promise<AsyncmuxLock>;
}
