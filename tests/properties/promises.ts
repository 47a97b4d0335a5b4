// A promise does its work only when something waits for it, and what nothing waits for runs last. Of all schedules, this
// is the one under which a release overtakes every use that it can.
import type { Execution } from "./execution.js";
import { Closure, countedException, uncountedException, type Channel, type Site } from "./values.js";

export type Outcome<T = unknown> = { readonly value: T; readonly thrown?: undefined } | { readonly thrown: Error };

export interface Work {
  readonly run: () => unknown;
  /** All that its future depends on. Absent if it runs none of the program's code, so that it need not be run. */
  readonly describe?: (seen: Channel[]) => string;
  /** Whether it needs the local. */
  readonly captures?: (name: string) => boolean;
  /** Where the text of its chain starts. */
  readonly start?: number;
}

export class LazyPromise {
  /** Whether a later link of a chain waits for it. */
  isFollowed = false;
  /** Whether a function is suspended on it, and so gets its rejection. */
  isAwaited = false;
  private settled: Outcome | undefined;

  constructor(
    private readonly run: Execution,
    readonly work: Work,
  ) {
    if (work.describe) {
      run.unsettled.add(this);
    }
  }

  outcome(): Outcome {
    this.run.unsettled.delete(this);
    return (this.settled ??= attempt(() => awaited(this.work.run())));
  }

  perform(site: Site, method: "then" | "catch" | "finally", ...operands: unknown[]): LazyPromise {
    const callbacks = operands.filter((operand) => operand instanceof Closure);
    const [first, second] = callbacks;
    const onFulfilled = method === "catch" ? undefined : first;
    const onRejected = method === "then" ? second : first;
    const start = Math.min(this.work.start ?? site.position, ...callbacks.map(({ facts }) => facts.start));
    this.isFollowed = true;

    const link = (): unknown => {
      const before = this.outcome();
      const handler = before.thrown ? onRejected : onFulfilled;
      if (!handler) {
        return unwrap(before);
      }
      if (before.thrown) {
        this.run.excuse(before.thrown, start, handler.facts.start);
      }
      const received = before.thrown || method === "finally" ? [] : [before.value];
      const result = this.run.during(`${String(site.position)} ${before.thrown?.message ?? ""}`, () =>
        awaited(this.run.callInline(site, handler, received)),
      );
      return method === "finally" ? unwrap(before) : result;
    };
    return new LazyPromise(this.run, {
      run: link,
      describe: () => String(site.position),
      captures: (name) =>
        this.work.captures?.(name) === true || callbacks.some(({ facts }) => facts.mentionedNames.has(name)),
      start,
    });
  }
}

export function awaited(value: unknown): unknown {
  return value instanceof LazyPromise ? unwrap(value.outcome()) : value;
}

/** Catches only what the program throws, and no error of the oracle's own. */
export function attempt<T>(action: () => T): Outcome<T> {
  try {
    return { value: action() };
  } catch (thrown) {
    if (thrown === countedException || thrown === uncountedException) {
      return { thrown: thrown as Error };
    }
    throw thrown;
  }
}

export function unwrap<T>(outcome: Outcome<T>): T {
  if (outcome.thrown) {
    throw outcome.thrown;
  }
  return outcome.value;
}
