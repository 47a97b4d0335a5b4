/** What is awaited, and where. `const sent = send(); await sent;` is `await send();`. */
import ts from "typescript";
import { partitionPoint } from "../support/collections.js";
import { soleMentionOf } from "./mentions.js";
import { conditionOf, isAssignment, isCall, isConstant, isUsing, unwrap, wrapped } from "./syntax.js";

/** The `await` of `expression`: around it, or at the start of the next statement, of a name that is used only there. */
export function awaitOf(expression: ts.Node): ts.AwaitExpression | undefined {
  const { parent } = wrapped(expression);
  if (ts.isAwaitExpression(parent)) return parent;
  const mention = isCall(expression) && isConstant(parent) && !isUsing(parent) ? soleMentionOf(parent) : undefined;
  const waiting = mention?.parent;
  return waiting && ts.isAwaitExpression(waiting) && declarationBefore(waiting) === parent ? waiting : undefined;
}

/** The expression that an `await` waits for: the inverse of `awaitOf`. Without an `await`, `expression` itself. */
export function unwrapAwait(expression: ts.Expression): ts.Expression {
  const inner = unwrap(expression);
  if (!ts.isAwaitExpression(inner)) return inner;
  const promise = ts.isIdentifier(inner.expression) ? declarationBefore(inner)?.initializer : undefined;
  return unwrap(promise && awaitOf(unwrap(promise)) === inner ? promise : inner.expression);
}

/** The variable that is declared just before the statement which begins by evaluating `first`. */
function declarationBefore(first: ts.AwaitExpression): ts.VariableDeclaration | undefined {
  const { parent } = first;
  const isAssigned = isAssignment(parent) && ts.isIdentifier(parent.left) && !conditionOf(parent);
  const statement = ts.isVariableDeclaration(parent) ? parent.parent.parent : isAssigned ? parent.parent : parent;
  const isWhole =
    ts.isExpressionStatement(statement) || ts.isReturnStatement(statement) || soleDeclarationOf(statement) === parent;
  const statements = isWhole && ts.isBlock(statement.parent) ? statement.parent.statements : [];
  return soleDeclarationOf(statements[partitionPoint(statements, (own) => own.end <= statement.pos) - 1]);
}

function soleDeclarationOf(statement: ts.Node | undefined): ts.VariableDeclaration | undefined {
  const [only, other] = statement && ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
  return other ? undefined : only;
}

export function isAwaited(expression: ts.Expression): boolean {
  return awaitOf(expression) !== undefined;
}

/** Whether the value of `expression`, awaited or not, is unused. */
export function isIgnored(expression: ts.Expression): boolean {
  return ts.isExpressionStatement(wrapped(awaitOf(expression) ?? expression).parent);
}
