// A stand-in for the manual's examples. tests/libraries has the fixture for the real @angular/core.
export function Component(options: { template: string }): (target: unknown, context?: unknown) => void;
export abstract class DestroyRef {
  abstract onDestroy(callback: () => void): () => void;
}
export function inject<T>(token: abstract new () => T): T;
