/** A value was used after it was consumed or moved. */
export class AlreadyConsumedError extends Error {
  override readonly name = "AlreadyConsumedError";

  constructor(message = "Cannot consume an already consumed linear value") {
    super(message);
  }
}

/** A value was consumed or moved while `borrow` had lent it. It is still there, with the same owner. */
export class BorrowedError extends Error {
  override readonly name = "BorrowedError";
}

/** A `linearScope` ended with values that nobody consumed. */
export class UnconsumedError extends Error {
  override readonly name = "UnconsumedError";
  readonly count: number;
  /** The labels of those that have one, in the order they were made. */
  readonly labels: readonly string[];

  constructor(count: number, labels: readonly string[] = []) {
    const values = count === 1 ? "1 unconsumed linear value" : `${String(count)} unconsumed linear values`;
    super(`The scope ended with ${values}${labels.length > 0 ? ` (${labels.join(", ")})` : ""}`);
    this.count = count;
    this.labels = labels;
  }
}
