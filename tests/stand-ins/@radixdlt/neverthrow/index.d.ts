// Stand-in for @radixdlt/neverthrow, a fork of neverthrow with the same type and member names.

export declare class Ok<T, E> {
  readonly value: T;
  isOk(): this is Ok<T, E>;
  isErr(): this is Err<T, E>;
}

export declare class Err<T, E> {
  readonly error: E;
  isOk(): this is Ok<T, E>;
  isErr(): this is Err<T, E>;
}

export type Result<T, E> = Ok<T, E> | Err<T, E>;
