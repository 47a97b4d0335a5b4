/** Why the command cannot run. Only the user can put it right, so it is printed with no stack. */
export class CannotRun extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `action`, and rethrows any error as `CannotRun`, prefixed with `subject`, the user's file or folder. */
export function blaming<T>(subject: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    throw new CannotRun(`${subject}: ${messageOf(cause)}`, { cause });
  }
}

/** Collects errors in projects that the user did not name. They become warnings, and the rest is still checked. */
export class Problems {
  readonly messages = new Set<string>();

  /** The result of `action`, or nothing if it throws `CannotRun`, whose message is then kept. */
  tolerating<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof CannotRun)) throw error;
      this.messages.add(error.message);
      return undefined;
    }
  }
}
