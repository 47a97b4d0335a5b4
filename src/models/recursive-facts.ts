/** Yes-or-no questions about code that may lead back to themselves, as "may it throw?" does for a recursive function. */
import type ts from "typescript";
import { Fixpoint } from "../dataflow/fixpoint.js";
import type { Context } from "../protocols/context.js";
import { memoize } from "../support/memo.js";

const fixpointOf = memoize<Context, Fixpoint>(() => new Fixpoint());

/** The remembered `answer` to `question` about `subject`. Recursion alone makes nothing true. */
export function holds(context: Context, subject: ts.Node, question: string, answer: () => boolean): boolean {
  return fixpointOf(context).ask(subject, question, () => ({ least: false, fallback: true, answer, digest: String }));
}
