// What a generated program may call, besides the platform and React. `world.ts` gives each name its behaviour.

/** It has no mark, so only the code shows that it must be closed. */
export interface Link {
  send(): void;
  close(): void;
}

/** @linear */
export declare class Handle {
  send(): void;
  /** @consumes */
  close(): void;
}

export declare function makeHandle(): Handle;
export declare function subscribe(callback: () => void): () => void;
export declare function watch(callback: () => void): { unsubscribe(): void };

export declare function coin(): boolean;
export declare function list(): string[];
export declare function work(): void;
export declare function pause(): Promise<void>;
