/** A value that was garbage-collected unconsumed. */
export interface Leak {
  readonly label: string | undefined;
  /** The stack trace of the call that made it. */
  readonly stack: string;
}

/** The public function whose caller a stack trace should start at. */
export type EntryPoint = (...args: never[]) => unknown;

const subscriptions = new Set<{ readonly handler: (leak: Leak) => void }>();
let registry: FinalizationRegistry<Leak> | undefined;

/**
 * Calls `handler` for each linear value, made from now on, that is garbage-collected unconsumed.
 * Returns a function that unsubscribes. While nobody is subscribed, nothing is recorded.
 */
export function onLeak(handler: (leak: Leak) => void): () => void {
  registry ??= new FinalizationRegistry(report);
  const subscription = { handler };
  subscriptions.add(subscription);
  return () => {
    subscriptions.delete(subscription);
    if (subscriptions.size === 0) registry = undefined;
  };
}

/** Reports `target` if it is collected before the returned function is called. */
export function watchForLeak(
  target: object,
  label: string | undefined,
  entryPoint: EntryPoint,
): (() => void) | undefined {
  const watcher = registry;
  if (!watcher) return undefined;
  // The report leaves out the value: one that refers to its own handle would never be collected.
  watcher.register(target, { label, stack: stackAbove(entryPoint) }, target);
  return () => watcher.unregister(target);
}

function report(leak: Leak): void {
  for (const { handler } of [...subscriptions]) handler(leak);
}

/** As text, because an unread stack trace keeps the receiver of each of its frames alive. */
function stackAbove(entryPoint: EntryPoint): string {
  const trace = new Error("A linear value was made here");
  const engine = Error as { captureStackTrace?: (error: Error, above: EntryPoint) => void };
  engine.captureStackTrace?.(trace, entryPoint);
  return trace.stack ?? "";
}
