// A stand-in for the manual's examples. tests/libraries has the fixture for the real rxjs.
export class Subscription {
  unsubscribe(): void;
}
export class Observable<T> {
  pipe(...operators: ((source: Observable<T>) => Observable<T>)[]): Observable<T>;
  subscribe(next: (value: T) => void): Subscription;
}
export function interval(period: number): Observable<number>;
