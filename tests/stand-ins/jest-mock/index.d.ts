// Stand-in for jest-mock, whose mocks are disposable.

export interface MockInstance extends Disposable {
  mockRestore(): void;
}

export declare function spyOn<T>(target: T, method: keyof T): MockInstance;
