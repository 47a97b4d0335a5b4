/** One line on a terminal that says what is being done. It writes nothing to a file or a pipe. */
import { firstColumns, visible } from "./print/words.js";
import { type Terminal, isInteractive, widthOf } from "./terminal.js";

const CLEAR_LINE = "\r\x1b[K";
const INTERVAL_MS = 100;

export class Progress {
  readonly #terminal: Terminal;
  #shownAt: number | undefined;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  show(text: string): void {
    const { stderr, env } = this.#terminal;
    if (!isInteractive(stderr, env)) return;
    // A line that wraps could not be cleared.
    stderr.write(CLEAR_LINE + firstColumns(visible(text), widthOf(stderr) - 1));
    this.#shownAt = performance.now();
  }

  /** Like `show`, but no more often than anyone can read. */
  update(text: string): void {
    if (performance.now() - (this.#shownAt ?? 0) >= INTERVAL_MS) this.show(text);
  }

  clear(): void {
    if (this.#shownAt !== undefined) this.#terminal.stderr.write(CLEAR_LINE);
    this.#shownAt = undefined;
  }
}
