/** What a check can be told. The rules read this before any compiler is loaded. */
import type { AliasOptions } from "./checks/aliases.js";
import type { LeakOptions } from "./checks/leaks.js";
import type { LineAt } from "./report/wording.js";

export interface CheckOptions extends LeakOptions, AliasOptions {
  /** The checks to run. Each gives the same whichever others do. */
  readonly checks: readonly ("leak" | "reuse" | "alias")[];
  /** For the line numbers in messages, where the reader's file is not the one that TypeScript sees. */
  readonly lineAt?: LineAt;
}

export const defaultOptions: CheckOptions = {
  checks: ["leak", "reuse", "alias"],
  implicitThrows: "await",
  unknownCallees: "take",
  escapes: "ignore",
  owningFields: "evident",
  allowMoves: false,
  libraryTypes: false,
};
