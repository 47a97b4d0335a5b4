// Written for the `sound` preset: each marked value is followed from where it is made to where it ends.

/** The caller may use it, and the owner keeps it. The runtime exports the same type. */
type Borrowed<T> = T;

// A typestate protocol. Each step consumes a parcel and gives its next state, so none can be skipped or repeated.

/** @linear */
export interface OpenParcel {
  add(sku: string): void;
  /** @consumes */
  seal(): SealedParcel;
  /** @consumes */
  abandon(): void;
}

/** @linear */
export interface SealedParcel {
  /** @consumes */
  ship(address: string): void;
}

// A guard. The stock can be seen only while the shelf is locked.

/** @linear */
export interface ShelfLock {
  stock(): Borrowed<Set<string>>;
  /** @consumes */
  unlock(): void;
}

export interface Warehouse {
  openParcel(): OpenParcel;
  lockShelf(): ShelfLock;
}

// An owning class. It takes over a lock, and is linear itself, so whoever makes one must finish it.

/** @linear */
export class Picker {
  readonly #lock: ShelfLock;

  constructor(lock: ShelfLock) {
    this.#lock = lock;
  }

  take(sku: string): boolean {
    return this.#lock.stock().delete(sku);
  }

  /** @consumes */
  finish(): void {
    this.#lock.unlock();
  }
}

export function dispatch(warehouse: Warehouse, sku: string, address: string): boolean {
  const parcel = warehouse.openParcel();
  const picker = new Picker(warehouse.lockShelf());
  const isInStock = picker.take(sku);
  picker.finish();
  if (!isInStock) {
    parcel.abandon();
    return false;
  }
  parcel.add(sku);
  parcel.seal().ship(address);
  return true;
}
