export declare class Lock {
  #private;
  with(work: () => void | Promise<void>): Promise<void>;
  acquire(): Promise<true>;
  release(): void;
  locked(): boolean;
}

export declare class Semaphore {
  #private;
  constructor(slots?: number);
  with(work: () => void | Promise<void>): Promise<void>;
  acquire(): Promise<true>;
  release(): void;
  locked(): boolean;
}

export declare class BoundedSemaphore extends Semaphore {}

export declare class Condition {
  #private;
  constructor(lock?: Lock);
  with(work: () => void | Promise<void>): Promise<void>;
  acquire(): Promise<true>;
  release(): void;
  locked(): boolean;
  notify(count?: number): void;
  notify_all(): void;
  wait(): Promise<true>;
  wait_for(test: () => boolean): Promise<void>;
}
