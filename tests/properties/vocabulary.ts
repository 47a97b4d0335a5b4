// All that a generated function may call. `execution.ts` gives each name its behaviour.

/** @linear */
export declare class Channel {
  readonly name: string;
  send(): void;
  poll(): boolean;
  flush(): Promise<void>;
  /** @consumes */
  close(): void;
  /** @consumes */
  finish(): boolean;
  /** @consumes */
  shutdown(): Promise<void>;
}

export declare class DisposableChannel extends Channel {
  /** @consumes */
  [Symbol.dispose](): void;
}

/** A channel fits it, but it has no mark: only the body of a helper shows what becomes of one. */
export interface Handle {
  send(): void;
  flush(): Promise<void>;
  close(): void;
  finish(): boolean;
}

export interface Sink {
  take(channel: Channel): void;
}

export declare function openChannel(): Channel;
export declare function openDisposable(): DisposableChannel;
export declare function openLater(): Promise<Channel>;
export declare function maybeChannel(): Channel | undefined;
export declare function maybeSink(): Sink | undefined;
export declare function renew(channel: Channel): Channel;
export declare function take(channel: Channel): void;
/** @borrows channel */
export declare function inspect(channel: Channel): void;

export declare function coin(): boolean;
export declare function pick(): number;
export declare function list(): string[];
export declare function work(): void;
export declare function note(step: number): void;
/** @throws */
export declare function validate(): void;
export declare function pause(): Promise<void>;
export declare function fail(): never;

/** It is never called. It shows that both releases are right after a failure, without which no `using` is offered. */
export function precedent(): void {
  using disposed = openDisposable();
  const closed = openDisposable();
  try {
    disposed.send();
  } finally {
    closed.close();
  }
}

// These promise nothing, and are run as adversaries.
export declare function archive(record: unknown): void;
export declare function later(callback: () => unknown): void;
export declare const shelf: unknown[];
export declare const drawer: Map<string, Channel>;
export declare const holder: { channel: Channel | undefined };
