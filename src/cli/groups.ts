/** Groups what a run has found, for the lists and the counts that it prints. */
import { record } from "../support/collections.js";

/** The groups are in the order of their first items. */
export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): [Key, [Item, ...Item[]]][] {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) record<Key, Item>(groups, keyOf(item), item);
  return [...groups];
}

export const largestFirst: typeof groupBy = (items, keyOf) =>
  groupBy(items, keyOf).sort(([, left], [, right]) => right.length - left.length);
