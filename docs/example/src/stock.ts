/**
 * An item that is held back from other customers until it is confirmed or cancelled.
 * @linear
 */
export interface Reservation {
  readonly sku: string;
  /** @consumes */
  confirm(): void;
  /** @consumes */
  cancel(): void;
}

export interface Stock {
  reserve(sku: string): Reservation;
}
