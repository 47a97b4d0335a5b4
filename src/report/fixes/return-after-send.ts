/** Ends the branch that sends a response, where the code after it sends another. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Reuse } from "../../checks/findings.js";
import { finalizers } from "../../contracts/suggestions.js";
import type { Graph, Node } from "../../ir/graph.js";
import type { Engine } from "../../ownership/engine.js";
import { followCoarsely } from "../../ownership/follow.js";
import { ownedOrigins } from "../../ownership/owned-origins.js";
import { UNBORN } from "../../ownership/solution.js";
import { isOwned } from "../../ownership/state.js";
import { memoize } from "../../support/memo.js";
import { type FunctionNode, contains, isAsync, isFunction } from "../../typescript/syntax.js";
import { firstLineOf, indentOf, indentation, lineEndAfter, newlineOf, semicolonNear, stepOf } from "./layout.js";
import { nodesAfter, releasesBefore, siteOf } from "./reachable.js";
import { statementFor, statementsOf } from "./statements.js";
import { type Edit, type Suggestion, insert, surround } from "./suggestion.js";

export function returnAfterSend(engine: Engine, reuse: Reuse): Suggestion | undefined {
  const { site, protocol, misuse, solution } = reuse;
  const { graph } = solution.problem;
  const owner = ts.findAncestor(site, isFunction);
  const isResponse = Object.keys(protocol.terms.contract.status ?? {}).some((name) => finalizers.sentStatus.test(name));
  const isOnSomePaths = misuse.how === "maybeAfter" || misuse.how === "fallsThrough";
  if (!isResponse || !isOnSomePaths || owner !== graph.unit || owner.asteriskToken) return undefined;

  const edits: Edit[] = [];
  for (const { node, by } of releasesBefore(reuse)) {
    const send = by.isConditional ? undefined : statementFor(siteOf(node) ?? owner);
    const branch = send && branchOf(send);
    if (!branch || contains(branch, site) || finallyAfter(send, (block) => contains(block, site))) return undefined;
    // A path that goes on from here and sends no more is correct as it is.
    const faults = new Set(solution.events("misuse").map((event) => event.node));
    const later = nodesAfter(node, ({ from, isThrown }) => !isThrown && (from === node || !faults.has(from)));
    if ([...later].some(({ index }) => index >= graph.firstExit) || owesAnother(engine, graph, node, send))
      return undefined;

    const last = statementsOf(branch)?.at(-1) ?? send;
    if (ts.isReturnStatement(last) || ts.isThrowStatement(last) || ts.isBreakOrContinueStatement(last))
      return undefined;
    if (canReturn(engine, owner)) edits.push(...(branch === send ? braceAndReturn(send) : returnAfter(last)));
    else if (last === send && canReturn(engine, owner, send.expression)) edits.push(insert(send.getStart(), "return "));
    else return undefined;
  }
  return edits.length > 0 ? { messageId: "returnAfterSend", edits } : undefined;
}

/** The branch of an `if`, the `catch` block or the `case` that `send` stands directly in. */
function branchOf(send: ts.Statement): ts.Node | undefined {
  const branch = statementsOf(send.parent) ? send.parent : send;
  const isBranch =
    ts.isIfStatement(branch.parent) || ts.isCatchClause(branch.parent) || ts.isCaseOrDefaultClause(branch);
  return isBranch ? branch : undefined;
}

/** Whether a `finally` block that passes `test` runs after `send`, even if that returns. */
function finallyAfter(send: ts.Node, test: (block: ts.Block) => boolean): boolean {
  return !!ts.findAncestor(
    send,
    (outer) => ts.isTryStatement(outer) && !!outer.finallyBlock && test(outer.finallyBlock),
  );
}

/** Whether a value that the function has before `send` is left to the code that a `return` would skip. */
function owesAnother(engine: Engine, graph: Graph, { index }: Node, send: ts.Statement): boolean {
  return lastUsesIn(engine)(graph).some(({ acquire, use }) => {
    const site = siteOf(use);
    return (
      acquire.index < index && index < use.index && !finallyAfter(send, (block) => !!site && contains(block, site))
    );
  });
}

/** For each value that a function owes, the last node that does something with it while it is owed. */
const lastUsesIn = memoize((engine: Engine) =>
  memoize((graph: Graph) =>
    ownedOrigins(engine, graph, "report").flatMap((origin) => {
      if (origin.protocol.usage === "atMostOnce") return [];
      const { visits } = followCoarsely({ engine, graph, origin, purpose: "report" }).solved;
      const uses = visits.filter(({ node, state }) => state !== UNBORN && isOwned(state) && siteOf(node));
      return {
        acquire: origin.node,
        use: uses.reduce((last, { node }) => (node.index > last.index ? node : last), origin.node),
      };
    }),
  ),
);

/** Whether `owner` can return `value`, or with none nothing, and keep its type. */
function canReturn({ checker, types }: Engine, owner: FunctionNode, value?: ts.Expression): boolean {
  const declared = checker.getSignatureFromDeclaration(owner)?.getReturnType();
  const returned = declared && isAsync(owner) ? types.promisedBy(declared) : declared;
  const parts = returned ? tsutils.unionConstituents(returned) : [];
  if (value) return parts.includes(checker.getTypeAtLocation(value));
  const { Void, Undefined, Any, Unknown } = ts.TypeFlags;
  return parts.some((part) => tsutils.isTypeFlagSet(part, Void | Undefined | Any | Unknown));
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
