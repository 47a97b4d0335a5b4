/** Lets one rule say, or do, once for each lint of a file what concerns all three. */
import type { TSESLint } from "@typescript-eslint/utils";

export type Context = Readonly<TSESLint.RuleContext<string, readonly unknown[]>>;

/** Each lint of a file has a context of its own, from which those of its rules inherit. */
const notices = new WeakMap<object, Set<unknown>>();

export function isFirstToNotice(context: Context, subject: unknown): boolean {
  const lint = Object.getPrototypeOf(context) as object;
  const noticed = notices.get(lint) ?? new Set();
  notices.set(lint, noticed);
  return noticed.size < noticed.add(subject).size;
}
