/** Ends the branch that sends a response, where the code after it sends another. */
import ts from "typescript";
import type { Engine } from "../../src/analysis/engine.js";
import type { Reuse } from "../../src/analysis/findings.js";
import { ownedOrigins } from "../../src/analysis/owned-origins.js";
import { canReturn } from "../../src/classify/rewrites.js";
import { isUsing } from "../../src/classify/scope.js";
import { type FunctionNode, contains, isFunction, unitOf } from "../../src/classify/syntax.js";
import { earlierConsumptions, leavesFunction, statementFor, statementsOf } from "./flow.js";
import { firstLineOf, indentOf, indentation, lineEndAfter, newlineOf, semicolonNear, stepOf } from "./layout.js";
import { type Edit, type Suggestion, insert, surround } from "./suggestion.js";

export function returnAfterSend(engine: Engine, reuse: Reuse): Suggestion<"returnAfterSend"> | undefined {
  const { site, kind, misuse } = reuse;
  const owner = unitOf(site);
  // A send is a consumption that may fail before anything has gone out.
  const isResponse = kind.rulebook?.rules.some(({ action }) => action.onlyIfReturns) ?? false;
  const isOnSomePaths = misuse.how === "maybeAfter" || misuse.how === "earlierIteration";
  if (!isResponse || !isOnSomePaths || !isFunction(owner) || owner.asteriskToken) return undefined;

  const edits: Edit[] = [];
  for (const { call } of earlierConsumptions(engine, reuse) ?? []) {
    const send = statementFor(call);
    const branch = send && branchOf(send);
    if (!send || !branch || isReachedAnyway(site, branch, send) || wouldDropAnother(engine, owner, send))
      return undefined;
    const last = statementsOf(branch)?.at(-1) ?? send;
    if (leavesFunction(last) || ts.isBreakOrContinueStatement(last)) return undefined;
    if (canReturn(engine.classifier, owner))
      edits.push(...(branch === send ? braceAndReturn(send) : returnAfter(last)));
    else if (last === send && canReturn(engine.classifier, owner, send.expression))
      edits.push(insert(send, send.getStart(), "return "));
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
function wouldDropAnother(engine: Engine, owner: FunctionNode, send: ts.Statement): boolean {
  return ownedOrigins(engine, owner).some(({ kind, state }) => {
    const { site } = state.anchor;
    if (!state.isOwed || kind.discipline === "affine" || site.end > send.pos) return false;
    const guards = (outer: ts.Node): boolean =>
      ts.isTryStatement(outer) && outer.finallyBlock !== undefined && outer.pos >= site.end;
    const binding = ts.findAncestor(site, (outer) =>
      outer === owner ? "quit" : ts.isVariableDeclaration(outer) || ts.isParameter(outer),
    );
    if (isUsing(binding) || ts.findAncestor(send, guards)) return false;
    const mentions = binding ? engine.classifier.scopes.mentionsOf(binding) : [];
    if (kind.discipline === "mustUse") return mentions.length > 0 && mentions.every(({ pos }) => pos >= send.end);
    return mentions.length === 0 || mentions.some(({ pos }) => pos >= send.end);
  });
}

function returnAfter(last: ts.Statement): Edit[] {
  const lineEnd = firstLineOf(last) === undefined ? undefined : lineEndAfter(last.getSourceFile(), last.end);
  const semicolon = semicolonNear(last);
  if (lineEnd !== undefined) return [insert(last, lineEnd, `${newlineOf(last)}${indentOf(last)}return${semicolon}`)];
  return [insert(last, last.end, last.getText().endsWith(";") ? " return;" : "; return")];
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
  const closing = insert(send, lineEnd, `${newline}${inner}return${semicolon}${newline}${outer}}`);
  if (isOnOwnLine) return [insert(send, send.pos, " {"), closing];
  const start = send.getStart();
  const indented = indentation(send, { pos: start + 1, end: send.end }, step, []);
  return [insert(send, start, `{${newline}${inner}`), ...indented, closing];
}
