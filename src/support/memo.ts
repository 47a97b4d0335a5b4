/** Laziness and caching, for values that depend on no program. */

interface Store<K, V> {
  has(key: K): boolean;
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The value stored under `key`, computed and stored first if there is none. */
export function cached<K, V>(store: Store<K, V>, key: K, compute: (key: K) => V): V {
  const known = store.get(key);
  if (known !== undefined || store.has(key)) return known as V;
  const value = compute(key);
  store.set(key, value);
  return value;
}

/**
 * For a fact that depends on its argument alone, such as an index of a file or of a graph. It lives as long as that
 * does, through any number of programs. What reads anything else is a query.
 */
export function memoize<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const store = new WeakMap<K, V>();
  return (key) => cached(store, key, compute);
}

export function lazy<V>(compute: () => V): () => V {
  let box: { value: V } | undefined;
  return () => (box ??= { value: compute() }).value;
}
