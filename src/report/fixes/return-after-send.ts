/** Ends the branch that sends a response, where the code after it sends another. */
import ts from "typescript";
import type { Reuse } from "../../checks/findings.js";
import type { Engine } from "../../ownership/engine.js";
import { ownedOrigins } from "../../ownership/owned-origins.js";
import { isOwned } from "../../ownership/state.js";
import { isUsing } from "../../typescript/scope.js";
import { type FunctionNode, contains, isFunction, unitOf } from "../../typescript/syntax.js";
import { earlierConsumptions, leavesFunction, statementFor, statementsOf } from "./flow.js";
import { firstLineOf, indentOf, indentation, lineEndAfter, newlineOf, semicolonNear, stepOf } from "./layout.js";
import { canReturn } from "./rewrites.js";
import { type Edit, type Suggestion, insert, surround } from "./suggestion.js";

export function returnAfterSend(engine: Engine, reuse: Reuse): Suggestion<"returnAfterSend"> | undefined {
  const { site, protocol, misuse } = reuse;
  const owner = unitOf(site);
  // A send is a consumption that may fail before anything has gone out.
  const isResponse = protocol.terms.rules.some(({ action }) => action.onlyIfReturns);
  const isOnSomePaths = misuse.how === "maybeAfter" || misuse.how === "earlierIteration";
  if (!isResponse || !isOnSomePaths || !isFunction(owner) || owner.asteriskToken) return undefined;

  const edits: Edit[] = [];
  for (const { call } of earlierConsumptions(engine, reuse) ?? []) {
    const send = statementFor(call);
    const branch = send && branchOf(send);
    if (!send || !branch || isReachedAnyway(site, branch, send) || wouldLeakAnother(engine, owner, send))
      return undefined;
    const last = statementsOf(branch)?.at(-1) ?? send;
    if (leavesFunction(last) || ts.isBreakOrContinueStatement(last)) return undefined;
    if (canReturn(engine, owner)) edits.push(...(branch === send ? braceAndReturn(send) : returnAfter(last)));
    else if (last === send && canReturn(engine, owner, send.expression)) edits.push(insert(send.getStart(), "return "));
    else return undefined;
  }
  return edits.length > 0 ? { messageId: "returnAfterSend", edits } : undefined;
}

/** The branch of an `if`, the `catch` block or the `case` that `send` stands directly in. */
function branchOf(send: ts.Statement): ts.Node | undefined {
  const isListed = statementsOf(send.parent) !== undefined;
  const branch = isListed ? send.parent : send;
  const isBranch =
    ts.isIfStatement(branch.parent) || ts.isCatchClause(branch.parent) || ts.isCaseOrDefaultClause(branch);
  return isBranch ? branch : undefined;
}

function isReachedAnyway(site: ts.Node, branch: ts.Node, send: ts.Node): boolean {
  const isInHandler = (outer: ts.Node): boolean =>
    ts.isTryStatement(outer) && outer.finallyBlock !== undefined && contains(outer.finallyBlock, site);
  if (contains(send, site)) return false;
  return contains(branch, site) || ts.findAncestor(branch, isInHandler) !== undefined;
}

/** Whether a value that the function owes at `send` is left to the code that a `return` would skip. */
function wouldLeakAnother(engine: Engine, owner: FunctionNode, send: ts.Statement): boolean {
  return ownedOrigins(engine, engine.graphOf(owner)).some(({ protocol, state }) => {
    const { site } = state.acquired;
    if (!isOwned(state) || protocol.usage === "atMostOnce" || site.end > send.pos) return false;
    const guards = (outer: ts.Node): boolean =>
      ts.isTryStatement(outer) && outer.finallyBlock !== undefined && outer.pos >= site.end;
    const binding = ts.findAncestor(site, (outer) =>
      outer === owner ? "quit" : ts.isVariableDeclaration(outer) || ts.isParameter(outer),
    );
    if (isUsing(binding) || ts.findAncestor(send, guards)) return false;
    const mentions = binding ? engine.scopes.mentionsOf(binding) : [];
    if (protocol.usage === "atLeastOnce") return mentions.length > 0 && mentions.every(({ pos }) => pos >= send.end);
    return mentions.length === 0 || mentions.some(({ pos }) => pos >= send.end);
  });
}

function returnAfter(last: ts.Statement): Edit[] {
  const lineEnd = firstLineOf(last) === undefined ? undefined : lineEndAfter(last.getSourceFile(), last.end);
  const semicolon = semicolonNear(last);
  if (lineEnd !== undefined) return [insert(lineEnd, `${newlineOf(last)}${indentOf(last)}return${semicolon}`)];
  return [insert(last.end, last.getText().endsWith(";") ? " return;" : "; return")];
}

function braceAndReturn(send: ts.Statement): Edit[] {
  const file = send.getSourceFile();
  const lineEnd = lineEndAfter(file, send.end);
  const semicolon = semicolonNear(send);
  if (lineEnd === undefined) return surround(send, "{ ", semicolon ? " return; }" : "; return }");

  const newline = newlineOf(send);
  const isOnOwnLine = firstLineOf(send) !== undefined;
  const outer = indentOf(isOnOwnLine ? send.parent : send);
  const step = stepOf(send);
  const inner = isOnOwnLine ? indentOf(send) : outer + step;
  const closing = insert(lineEnd, `${newline}${inner}return${semicolon}${newline}${outer}}`);
  if (isOnOwnLine) return [insert(send.pos, " {"), closing];
  const start = send.getStart();
  const indented = indentation(send, { pos: start + 1, end: send.end }, step, []);
  return [insert(start, `{${newline}${inner}`), ...indented, closing];
}
