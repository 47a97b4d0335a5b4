// A stand-in for the hooks of @types/react, which declares them in a namespace.
export = React;

declare namespace React {
  type Effect = () => void | (() => void);
  function useEffect(effect: Effect, dependencies?: readonly unknown[]): void;
  function useLayoutEffect(effect: Effect, dependencies?: readonly unknown[]): void;
  function useCallback<F>(callback: F, dependencies: readonly unknown[]): F;
  function useRef<T>(initial: T): { current: T };
}
