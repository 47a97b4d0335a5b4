/** Deduplicates work and reports that all three rules share: only the first rule to ask in a lint of a file acts. */
import type { TSESLint } from "@typescript-eslint/utils";

export type Context = Readonly<TSESLint.RuleContext<string, readonly unknown[]>>;

/** The subjects seen in each lint of a file, keyed by the file's context, which is the prototype of each rule's. */
const notices = new WeakMap<object, Set<unknown>>();

export function isFirstToNotice(context: Context, subject: unknown): boolean {
  const lint = Object.getPrototypeOf(context) as object;
  const noticed = notices.get(lint) ?? new Set();
  notices.set(lint, noticed);
  return noticed.size < noticed.add(subject).size;
}
