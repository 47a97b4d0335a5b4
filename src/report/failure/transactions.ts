/** Whether releasing a connection after a failure could hand its next user an open transaction, a role or a lock. */
import ts from "typescript";
import type { Finding } from "../../checks/findings.js";
import { transactions } from "../../contracts/after-failure.js";
import { pairings } from "../../contracts/names.js";
import { constantOf } from "../../host/constants.js";
import { argumentsOf, optionOf } from "../../host/syntax.js";
import { nonNullable } from "../../host/types.js";
import { type Invoke, closuresOf } from "../../ir/graph.js";
import { operandsOfChain } from "../../lower/conditions.js";
import type { Engine } from "../../ownership/engine.js";
import { type Noted, type Solution, UNBORN } from "../../ownership/solution.js";
import { UNSEEN, followInput } from "../../ownership/summaries.js";
import type { Summary } from "../../ownership/summary.js";
import { membersThat } from "../../protocols/compiled-contract.js";
import { cached, memoize } from "../../support/memo.js";
import { afterFailureOf } from "./safety.js";

/** Evidence of a transaction. `unknown`: an SQL statement is unreadable or may leave state, or the value escapes. */
type Sign = "transaction" | "unknown";

/** The placeholder for a part of an SQL statement that is not a constant. */
const UNKNOWN = "?";

/** True if the code shows a transaction on the value, or if the value is a connection and the code cannot rule one out. */
export const mayHaveTransaction = memoize((finding: Finding): boolean => {
  const { solution, protocol } = finding;
  const stated = afterFailureOf(finding);
  if (stated && !stated.needsRollback) return false;
  const signs = signsOf(solution);
  // The values of a generic pool have a type only where they are used.
  const [use] = solution.events("reach");
  const { types } = solution.problem.engine;
  const type = protocol.type ?? (use && nonNullable(types.of(use.site)));
  const isConnection = transactions.connectionMembers.some((name) => type && types.memberOf(type, name));
  return signs.has("transaction") || (isConnection && signs.has("unknown"));
});

/** The evidence of a transaction in a function, and in the helpers that it passes the value to. */
function signsOf(start: Solution): Set<Sign | undefined> {
  const { engine, origin } = start.problem;
  const ownReleases = membersThat("consumes", origin.protocol.compiled);
  const signs = new Set<Sign | undefined>();
  const solutions = new Map<Summary | undefined, Solution | undefined>([[undefined, start]]);
  for (const solution of solutions.values()) {
    if (!solution || solution.events("escape").length > 0) signs.add("unknown");
    if (!solution) continue;
    const helpers = solution.events("enter").filter((event) => !methodCalledAt(event));
    for (const { query, summary } of helpers)
      cached(solutions, summary, () => (summary === UNSEEN ? undefined : followInput(engine, query)));

    const explained = new Set([...helpers, ...solution.events("release")].map(({ node }) => node));
    for (const use of solution.events("reach").filter(({ node }) => !explained.has(node))) {
      const call = methodCalledAt(use);
      if (call) signs.add(ownReleases.includes(call.member ?? "") ? undefined : signOfCall(engine, call));
      else if (["invoke", "access"].includes(use.node.operation.kind)) signs.add("unknown");
    }
    const later = solution.solved.visits.filter(({ state, node }) => state !== UNBORN && !explained.has(node));
    if (later.some(({ node }) => closuresOf(node.operation).length > 0)) signs.add("unknown");
  }
  return signs;
}

/** The call, if the value is its receiver. */
function methodCalledAt({ node: { operation }, site }: Noted<"reach" | "enter">): Invoke | undefined {
  return operation.kind === "invoke" && operation.receiver?.site === site ? operation : undefined;
}

function signOfCall(engine: Engine, { member = "", site }: Invoke): Sign | undefined {
  const [argument] = argumentsOf(site);
  const statements = (argument ? textOf(engine, argument) : UNKNOWN).split(";");
  if (transactions.method.test(member) || statements.some((text) => transactions.statement.test(text)))
    return "transaction";
  const isPlain = (text: string): boolean =>
    transactions.plainStatement.test(text) && !transactions.lastingWords.test(text);
  return pairings.statement.test(member) && !statements.every(isPlain) ? "unknown" : undefined;
}

/** The text of an SQL statement, with `UNKNOWN` for each part that is not a constant. */
function textOf(engine: Engine, expression: ts.Expression): string {
  const value = engine.scopes.definitionOf(expression);
  if (ts.isTemplateExpression(value))
    return [value.head, ...value.templateSpans.map(({ literal }) => literal)].map(({ text }) => text).join(UNKNOWN);
  if (ts.isBinaryExpression(value) && value.operatorToken.kind === ts.SyntaxKind.PlusToken)
    return operandsOfChain(value)
      .map((operand) => (ts.isStringLiteralLike(operand) ? operand.text : UNKNOWN))
      .join("");
  const option = transactions.textOptions.map((name) => optionOf(value, name)).find(Boolean);
  const text = constantOf(engine, option && ts.isPropertyAssignment(option) ? option.initializer : value)?.value;
  return typeof text === "string" ? text : UNKNOWN;
}
