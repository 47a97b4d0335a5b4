/** Where the command reads its surroundings and writes. */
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

export function isInteractive({ isTTY = false }: Output, { TERM }: Terminal["env"]): boolean {
  return isTTY && TERM !== "dumb";
}

/** See https://no-color.org and https://force-color.org. */
export function hasColor(output: Output, env: Terminal["env"]): boolean {
  if (env.NO_COLOR) return false;
  return env.FORCE_COLOR ? !["0", "false"].includes(env.FORCE_COLOR) : isInteractive(output, env);
}

/** A terminal that does not know its size says 0. */
export function widthOf({ columns = 0 }: Output): number {
  return columns > 0 ? columns : DEFAULT_COLUMNS;
}
