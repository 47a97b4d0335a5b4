/**
 * Answers questions that depend on one another, on demand. An answer starts at its least value and is worked out
 * again whenever one that it read has changed, so recursion ends, and the final answers do not depend on which
 * question came first.
 */
import { LimitExceeded } from "../ir/limits.js";
import { cached } from "../support/memo.js";

export interface Question<V> {
  readonly least: V;
  /** The answer that assumes nothing, for a question that is past a limit or does not settle. */
  readonly fallback: V;
  readonly answer: () => V;
  /** Equal for equal answers. */
  readonly digest: (value: V) => string;
}

interface Cell<V> {
  readonly question: Question<V>;
  readonly readers: Set<Cell<never>>;
  value: V;
  changes: number;
}

/** Questions nest on the call stack this deep. Deeper ones wait in the worklist. */
const MAX_DEPTH = 12;
const MAX_CHANGES = 64;

export class Fixpoint {
  readonly #cells = new Map<object, Map<string, Cell<never>>>();
  readonly #stale = new Set<Cell<never>>();
  readonly #active: Cell<never>[] = [];

  /** The answer is final unless it is asked for from within another. A `key` must always come with one type. */
  ask<V>(subject: object, key: string, pose: () => Question<V>): V {
    const cells = cached(this.#cells, subject, () => new Map<string, Cell<never>>());
    const isNew = !cells.has(key);
    const cell = cached(cells, key, () => {
      const question = pose();
      return { question, readers: new Set(), value: question.least, changes: 0 } as unknown as Cell<never>;
    });
    if (isNew && this.#active.length < MAX_DEPTH) this.#refresh(cell);
    else if (isNew) this.#stale.add(cell);

    const reader = this.#active.at(-1);
    if (reader) cell.readers.add(reader);
    else for (const stale of this.#stale) this.#refresh(stale);
    return cell.value;
  }

  #refresh(cell: Cell<never>): void {
    const { answer, digest, fallback } = cell.question;
    this.#stale.delete(cell);
    if (cell.changes > MAX_CHANGES) return;
    let value = fallback;
    this.#active.push(cell);
    try {
      if (cell.changes < MAX_CHANGES) value = answer();
    } catch (error) {
      // The function gets its own report when its file is linted; its callers make do without.
      if (!(error instanceof LimitExceeded)) throw error;
    } finally {
      this.#active.pop();
    }
    if (digest(value) === digest(cell.value)) return;
    cell.value = value;
    cell.changes++;
    for (const reader of cell.readers) this.#stale.add(reader);
  }
}
