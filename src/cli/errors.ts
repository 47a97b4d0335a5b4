/** Why the command cannot run. It is the user's to mend, so it is printed with no stack. */
export class CannotRun extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `action`, which reads or writes something of the user's, and blames its failure on `subject`. */
export function blaming<T>(subject: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    throw new CannotRun(`${subject}: ${messageOf(cause)}`, { cause });
  }
}
