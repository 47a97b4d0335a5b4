type Eventually<T> = T | PromiseLike<T>;

export declare class Mutex {
  #private;
  get locked(): boolean;
  acquire(): Promise<void>;
  release(): void;
}

export declare class Lock<T> {
  #private;
  constructor(guarded: T);
  get locked(): boolean;
  lock<R>(work: (guarded: T) => Eventually<R>): Promise<R>;
}

export declare class RwLock<T> {
  #private;
  constructor(guarded: T);
  lock<R>(work: (guarded: T) => Eventually<R>): Promise<R>;
  rlock<R>(work: (guarded: T) => Eventually<R>): Promise<R>;
}

export declare class Semaphore {
  #private;
  constructor(size: number);
  get locked(): boolean;
  lock<R>(work: () => Eventually<R>): Promise<R>;
}

export {};
