/** The options of a check, and their defaults. The rules import this before any compiler is loaded. */
import type { AliasOptions } from "./checks/aliases.js";
import type { LeakOptions } from "./checks/leaks.js";
import type { LineAt } from "./report/wording.js";

export interface CheckOptions extends LeakOptions, AliasOptions {
  /** The checks to run. The results of each do not depend on which others run. */
  readonly checks: readonly ("leak" | "reuse" | "alias")[];
  /** Maps an offset to a line number for messages, where the user's file differs from the text that TypeScript sees. */
  readonly lineAt?: LineAt;
}

export const defaultOptions: CheckOptions = {
  checks: ["leak", "reuse", "alias"],
  implicitThrows: "await",
  unknownCallees: "take",
  escapes: "ignore",
  harmless: "ignore",
  owningFields: "evident",
  allowMoves: false,
  libraryTypes: false,
};
