// Stand-in for playwright-core, which declares a Disposable of its own.

export interface Disposable {
  dispose(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

export interface Page {
  route(url: string, handler: () => void): Promise<Disposable>;
}
