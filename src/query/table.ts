/**
 * The one table of all that is known about a program. An answer is worked out when it is first asked for, and the
 * table records which other answers it read.
 *
 * Queries may depend on one another in cycles, as the summaries of recursive functions do. Such an answer starts at its
 * least value and is worked out again whenever one that it read has changed, so the final answers do not depend on
 * which question came first.
 */
import { cached } from "../support/memo.js";

/** How to answer a query that may lead back to itself. */
export interface Recursion<V> {
  /**
   * The name of a group of queries that may ask one another, and reach their fixpoint together. Other strata only
   * ever see final answers, so two strata must not ask each other in turn.
   */
  readonly stratum: string;
  readonly least: V;
  /** The answer that assumes nothing, for a question that is past a limit or does not settle. */
  readonly fallback: V;
  /** A string that is equal for equal answers, by which a change is detected. */
  readonly digest: (value: V) => string;
}

interface Database {
  readonly queries: Table;
}

interface Definition {
  readonly compute: (database: never, ...keys: never[]) => unknown;
  readonly recursion: Recursion<never> | undefined;
}

/** Thrown by a query that refuses its input. A recursive query then answers with its `fallback`. */
export class Refusal extends Error {}

/** Makes `compute` a query: its answers are kept in the database's table, by the identity of its other arguments. */
export function query<D extends Database, K extends unknown[], V>(
  compute: (database: D, ...keys: K) => V,
  recursion?: Recursion<V>,
): (database: D, ...keys: K) => V {
  const definition = { compute, recursion } as unknown as Definition;
  return (database, ...keys) => database.queries.ask(definition, database, keys) as V;
}

/**
 * Caches `compute`, which derives an answer from what the compiler says about `key`, for one database. No table can
 * see what the compiler read, so a fact has no cell: its readers record its key. It must not ask a recursive query.
 */
export function fact<K, V>(database: Database, compute: (key: K) => V): (key: K) => V {
  const answers = new Map<K, V>();
  const work = (key: K): V => database.queries.unrecorded(compute, key);
  return (key) => {
    database.queries.record(key);
    return cached(answers, key, work);
  };
}

/** One answer. Cells form a trie, with a level for the query and one for each key. */
class Cell {
  children: Map<unknown, Cell> | undefined;
  state: "empty" | "running" | "answered" = "empty";
  value: unknown;
  /** What computing the answer read: the cells of queries, and the keys of facts. */
  reads: readonly unknown[] | undefined;
  /** The answer's fixpoint bookkeeping, present only while the answer may still change. */
  draft: Draft | undefined;

  constructor(
    readonly parent?: Cell,
    readonly key?: unknown,
  ) {}

  child(key: unknown): Cell {
    let child = this.children?.get(key);
    if (!child) (this.children ??= new Map()).set(key, (child = new Cell(this, key)));
    return child;
  }
}

/** A question that is being answered. */
interface Question {
  readonly cell: Cell;
  readonly definition: Definition;
  readonly database: Database;
  readonly keys: readonly unknown[];
}

interface Draft extends Question {
  readonly stratum: Stratum;
  readonly readers: Set<Draft>;
  changes: number;
}

interface Stratum {
  /** How many of its questions are on the call stack. */
  depth: number;
  readonly stale: Set<Draft>;
  drafts: Draft[];
}

/** How deep recursive questions may nest on the call stack. Deeper questions wait in the worklist. */
const MAX_DEPTH = 12;
const MAX_CHANGES = 64;

export class Table {
  readonly #root = new Cell();
  readonly #strata = new Map<string, Stratum>();
  #reader: Question | undefined;
  /** One stack of the reads of all running questions, the innermost last. A list for each would waste memory. */
  readonly #reads: unknown[] = [];
  #firstRead = 0;

  ask(definition: Definition, database: Database, keys: readonly unknown[]): unknown {
    let cell = this.#root.child(definition);
    for (const key of keys) cell = cell.child(key);
    const { recursion, compute } = definition;
    // A plain query in a cycle is computed again, uncached: a recursive query in the cycle ends the recursion.
    if (cell.state === "running" && !recursion) return compute(database as never, ...(keys as never[]));
    if (cell.state === "empty") {
      const question = { cell, definition, database, keys };
      if (recursion) this.#start(question, recursion);
      else cell.value = this.#run(question);
    }
    this.#noteRead(cell);
    return cell.value;
  }

  /** Notes that the running question has read a cell, or the key of a fact. */
  record(read: unknown): void {
    const reads = this.#reads;
    if (this.#reader && (reads.length === this.#firstRead || reads[reads.length - 1] !== read)) reads.push(read);
  }

  /** Runs `compute` without recording its reads as those of the running question. */
  unrecorded<K, V>(compute: (key: K) => V, key: K): V {
    const outer = this.#reader;
    this.#reader = undefined;
    try {
      return compute(key);
    } finally {
      this.#reader = outer;
    }
  }

  /** The keys of all the questions that `ask` rests on, however indirectly: the bodies, declarations and types it read. */
  keysReadBy(database: Database, ask: () => void): Set<unknown> {
    const cell = new Cell();
    this.#run({ cell, definition: { compute: ask, recursion: undefined }, database, keys: [] });
    const [cells, keys] = [new Set([cell]), new Set<unknown>()];
    for (const read of cells) {
      for (const next of read.reads ?? [])
        if (next instanceof Cell) cells.add(next);
        else keys.add(next);
      for (let level = read; level.parent?.parent; level = level.parent) keys.add(level.key);
    }
    return keys;
  }

  #run(question: Question): unknown {
    const { cell, definition, database, keys } = question;
    const [outer, outerFirst, before] = [this.#reader, this.#firstRead, cell.state];
    this.#reader = question;
    this.#firstRead = this.#reads.length;
    cell.state = "running";
    try {
      const value = definition.compute(database as never, ...(keys as never[]));
      cell.state = "answered";
      return value;
    } finally {
      this.#reader = outer;
      if (cell.state === "running") cell.state = before;
      cell.reads = this.#reads.splice(this.#firstRead);
      this.#firstRead = outerFirst;
    }
  }

  /** Records that the running question read `cell`. If that is a draft, which may still change, so is the reader. */
  #noteRead(cell: Cell): void {
    const reader = this.#reader;
    if (!reader) return;
    this.record(cell);
    cell.draft?.readers.add(reader.cell.draft ?? draftOf(reader, cell.draft.stratum));
  }

  #start(question: Question, { stratum: name, least }: Recursion<never>): void {
    let stratum = this.#strata.get(name);
    if (!stratum) this.#strata.set(name, (stratum = { depth: 0, stale: new Set(), drafts: [] }));
    const draft = draftOf(question, stratum);
    question.cell.state = "answered";
    question.cell.value = least;
    if (stratum.depth >= MAX_DEPTH) stratum.stale.add(draft);
    else if (stratum.depth > 0) this.#refresh(draft);
    else this.#settle(draft);
  }

  /** Recomputes the stratum's stale drafts to a fixpoint. After an error, all its provisional answers are discarded. */
  #settle(first: Draft): void {
    const { stratum } = first;
    let isSettled = false;
    try {
      for (const draft of stratum.stale.add(first)) this.#refresh(draft);
      isSettled = true;
    } finally {
      for (const { cell } of stratum.drafts) {
        cell.draft = undefined;
        if (!isSettled) cell.state = "empty";
      }
      stratum.drafts = [];
      stratum.stale.clear();
    }
  }

  #refresh(draft: Draft): void {
    const { cell, stratum, readers } = draft;
    const { recursion } = draft.definition;
    stratum.stale.delete(draft);
    if (!recursion) {
      // A plain query is only invalidated here, and recomputed when one of its readers next asks for it.
      cell.state = "empty";
      for (const reader of readers) stratum.stale.add(reader);
      readers.clear();
      return;
    }
    if (draft.changes > MAX_CHANGES) return;
    let value = recursion.fallback;
    stratum.depth++;
    try {
      if (draft.changes < MAX_CHANGES) value = this.#run(draft) as never;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    } finally {
      stratum.depth--;
    }
    if (recursion.digest(value) === recursion.digest(cell.value as never)) return;
    cell.value = value;
    draft.changes++;
    for (const reader of readers) stratum.stale.add(reader);
  }
}

function draftOf(question: Question, stratum: Stratum): Draft {
  const draft = { ...question, stratum, readers: new Set<Draft>(), changes: 0 };
  stratum.drafts.push(draft);
  return (question.cell.draft = draft);
}
