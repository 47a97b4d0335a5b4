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

export interface Sink {
  take(channel: Channel): void;
}

export declare function openChannel(): Channel;
export declare function openLater(): Promise<Channel>;
export declare function maybeChannel(): Channel | undefined;
export declare function maybeSink(): Sink | undefined;
export declare function renew(channel: Channel): Channel;
export declare function take(channel: Channel): void;

export declare function coin(): boolean;
export declare function pick(): number;
export declare function list(): string[];
export declare function work(): void;
export declare function pause(): Promise<void>;
export declare function fail(): never;
