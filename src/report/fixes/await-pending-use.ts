/** The fix that adds `await` to work that would otherwise still be running at the release. */
import ts from "typescript";
import type { Reuse } from "../../checks/findings.js";
import type { Context } from "../../protocols/context.js";
import { graphOwner } from "../../host/promises.js";
import { isFunction, enclosingFunction, wrapped } from "../../host/syntax.js";
import { prefixed } from "./layout.js";
import { canAwaitAt, statementFor } from "./statements.js";
import { type Edit, type Suggestion, insert } from "./suggestion.js";

export function awaitPendingUse(context: Context, { site, misuse, solution }: Reuse): Suggestion | undefined {
  const isPending = ["pending", "unguarded", "outlivesLoan"].includes(misuse.how);
  // Waiting in a callback, such as that of `forEach`, would hold up nothing.
  const { unit, copied } = solution.problem.graph;
  const isInGraph = graphOwner(site) === unit || copied.has(graphOwner(site));
  if (!isPending || !isInGraph || !ts.isExpression(site) || !context.types.isPromiseLike(site)) return undefined;
  const { parent } = wrapped(site);
  const isReturned = ts.isReturnStatement(ts.isConditionalExpression(parent) ? wrapped(parent).parent : parent);
  const header = canAwaitAt(site) ? [] : isReturned ? makingAsync(context, enclosingFunction(site)) : undefined;
  if (!header || !(isReturned || statementFor(site))) return undefined;
  const start = parent.getStart();
  const edits = ts.isVoidExpression(parent)
    ? [{ pos: start, end: start + "void".length, text: "await" }]
    : prefixed(site, "await");
  return { messageId: "awaitPendingUse", edits: [...header, ...edits] };
}

/** The edit that makes a function `async`. Nothing unless it already returns a `Promise`. */
function makingAsync({ types }: Context, owner: ts.Node): Edit[] | undefined {
  if (!isFunction(owner) || ts.isAccessor(owner)) return undefined;
  const result = types.returnedBy(owner);
  const start = owner.modifiers?.end ?? owner.getStart();
  const blanks = owner.getSourceFile().text.slice(start, owner.end).search(/\S/);
  return result?.getSymbol()?.name === "Promise" ? [insert(start + blanks, "async ")] : undefined;
}
