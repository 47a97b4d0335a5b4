/** The command's interface to its process: working directory, environment and output streams. */
import { firstColumns, visible } from "./print/words.js";

export interface Terminal {
  readonly cwd: () => string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdout: Output;
  readonly stderr: Output;
}

export interface Output {
  readonly write: (text: string) => unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

const DEFAULT_COLUMNS = 120;
const CLEAR_LINE = "\r\x1b[K";
const INTERVAL_MS = 100;

function isInteractive({ isTTY = false }: Output, { TERM }: Terminal["env"]): boolean {
  return isTTY && TERM !== "dumb";
}

/** Whether to color the output. See https://no-color.org and https://force-color.org. */
export function hasColor(output: Output, env: Terminal["env"]): boolean {
  if (env.NO_COLOR) return false;
  return env.FORCE_COLOR ? !["0", "false"].includes(env.FORCE_COLOR) : isInteractive(output, env);
}

/** The output's width in columns, or a default. A terminal that does not know its size reports 0. */
export function widthOf({ columns = 0 }: Output): number {
  return columns > 0 ? columns : DEFAULT_COLUMNS;
}

/** One line on a terminal that says what is being done. It writes nothing to a file or a pipe. */
export class Progress {
  #shownAt: number | undefined;

  constructor(private readonly terminal: Terminal) {}

  show(text: string): void {
    const { stderr, env } = this.terminal;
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
    if (this.#shownAt !== undefined) this.terminal.stderr.write(CLEAR_LINE);
    this.#shownAt = undefined;
  }
}
