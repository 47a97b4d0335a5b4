import { CannotRun } from "../errors.js";

/** What is wrong with a part of a codebase that was found, and not asked for. The rest is still checked. */
export class Problems {
  readonly messages = new Set<string>();

  /** Nothing where `action` fails for a reason that is the user's to mend. */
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
