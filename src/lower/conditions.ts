/** Lowers conditions, in which `!`, `&&`, `||` and comparisons become jumps and not values. */
import ts from "typescript";
import type { Node, Test } from "../ir/graph.js";
import type { Operand } from "../ir/places.js";
import { type Check, constantOf, passes } from "../host/constants.js";
import { type Probe, isCoveredBy } from "../host/probes.js";
import { isExhaustedBy } from "../host/reachability.js";
import { unwrap } from "../host/syntax.js";
import { branch, checkOfExpression, checkOfProbe, checkOfValue } from "./branches.js";
import { isChain, lowerChain } from "./calls.js";
import { lowerDiscarded, lowerExpression } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { comparisonFact } from "./repeated-tests.js";

const TRUTHY: Check = { kind: "truthy" };
const NULLISH: Check = { kind: "nullish" };
const NEGATED_EQUALITY = new Set([ts.SyntaxKind.ExclamationEqualsToken, ts.SyntaxKind.ExclamationEqualsEqualsToken]);
const LOOSE_EQUALITY = new Set([ts.SyntaxKind.EqualsEqualsToken, ts.SyntaxKind.ExclamationEqualsToken]);
const EQUALITY = new Set([...NEGATED_EQUALITY, ...LOOSE_EQUALITY, ts.SyntaxKind.EqualsEqualsEqualsToken]);
/** How to write each ordering operator as `<`, so that a test and its negation share a predicate. */
const ORDERINGS = new Map([
  [ts.SyntaxKind.LessThanToken, { isSwapped: false, isNegated: false }],
  [ts.SyntaxKind.GreaterThanToken, { isSwapped: true, isNegated: false }],
  [ts.SyntaxKind.GreaterThanEqualsToken, { isSwapped: false, isNegated: true }],
  [ts.SyntaxKind.LessThanEqualsToken, { isSwapped: true, isNegated: true }],
]);

/** For `&&`, `||`, `??` and their assignments: the check of the left side, and its outcome when the right one runs. */
export function shortCircuitCheck(operator: ts.SyntaxKind): { check: Check; goesOnIf: boolean } | undefined {
  const is = (...operators: ts.SyntaxKind[]): boolean => operators.includes(operator);
  if (is(ts.SyntaxKind.AmpersandAmpersandToken, ts.SyntaxKind.AmpersandAmpersandEqualsToken))
    return { check: TRUTHY, goesOnIf: true };
  if (is(ts.SyntaxKind.BarBarToken, ts.SyntaxKind.BarBarEqualsToken)) return { check: TRUTHY, goesOnIf: false };
  if (is(ts.SyntaxKind.QuestionQuestionToken, ts.SyntaxKind.QuestionQuestionEqualsToken))
    return { check: NULLISH, goesOnIf: true };
  return undefined;
}

/** Whether the value of `node` is a boolean that a branch can work out. */
export function isComparison(node: ts.Expression): boolean {
  if (ts.isPrefixUnaryExpression(node)) return node.operator === ts.SyntaxKind.ExclamationToken;
  if (!ts.isBinaryExpression(node)) return false;
  const operator = node.operatorToken.kind;
  return (
    EQUALITY.has(operator) ||
    ORDERINGS.has(operator) ||
    operator === ts.SyntaxKind.InstanceOfKeyword ||
    operator === ts.SyntaxKind.InKeyword
  );
}

/** The operands of `a op b op c`, without the recursion that a long chain would need. */
export function operandsOfChain(chain: ts.BinaryExpression): ts.Expression[] {
  const operands: ts.Expression[] = [];
  let link: ts.Expression = chain;
  for (; ts.isBinaryExpression(link) && link.operatorToken.kind === chain.operatorToken.kind; link = link.left) {
    operands.push(link.right);
  }
  return [link, ...operands.reverse()];
}

export function lowerCondition(lowering: Lowering, expression: ts.Expression, yes: Node, no: Node): void {
  const { builder } = lowering;
  const node = unwrap(expression);
  builder.testing(node, () => {
    if (ts.isPrefixUnaryExpression(node) && isComparison(node)) lowerCondition(lowering, node.operand, no, yes);
    else if (isBooleanCast(lowering, node)) lowerCondition(lowering, node.arguments[0], yes, no);
    else if (ts.isBinaryExpression(node)) lowerBinaryCondition(lowering, node, yes, no);
    else if (ts.isConditionalExpression(node)) {
      const arms = [node.whenTrue, node.whenFalse].map((arm) => ({ arm, start: builder.label() }));
      lowerCondition(lowering, node.condition, arms[0]?.start ?? yes, arms[1]?.start ?? no);
      for (const { arm, start } of arms) {
        builder.place(start);
        lowerCondition(lowering, arm, yes, no);
      }
    } else branchOnExpression(lowering, node, TRUTHY, yes, no);
  });
}

/** Evaluates `expression`, branches on `check`, and returns the value. `literal` is what `check` compares it with. */
export function branchOnExpression(
  lowering: Lowering,
  expression: ts.Expression,
  check: Check,
  yes: Node,
  no: Node,
  literal?: ts.Expression,
): Operand | undefined {
  const known = constantOf(lowering.project, expression);
  if (known) {
    lowering.builder.goto(passes(known.value, check) ? yes : no);
    return undefined;
  }
  const node = unwrap(expression);
  // Where a short-circuiting `?.` jumps. A `below` check has no such arm: `undefined` fails both `<` and `>=`.
  const skipped = check.kind === "below" ? undefined : passes(undefined, check) ? yes : no;
  const operand = isChain(node) ? lowerChain(lowering, node, skipped) : lowerExpression(lowering, expression);
  const described = checkOfExpression(lowering, expression, operand, check);
  // Earlier tests may have narrowed the type to `literal` alone, and then this test cannot fail.
  const isLaterTest = literal !== undefined && (described.fact?.predicate.tests.length ?? 0) > 0;
  const canFail = isLaterTest ? () => !isExhaustedBy(lowering.project, expression, [literal]) : undefined;
  branch(lowering, { ...described, canFail }, yes, no);
  return operand;
}

export function branchOnValue(
  lowering: Lowering,
  subject: Operand | undefined,
  check: Check,
  yes: Node,
  no: Node,
): void {
  branch(lowering, checkOfValue(lowering, subject, check), yes, no);
}

/** Evaluates a `switch`'s subject and jumps to the first case that matches, or to `fallback`. */
export function lowerCases(
  lowering: Lowering,
  expression: ts.Expression,
  cases: readonly { value: ts.Expression; start: Node }[],
  fallback: Node,
): void {
  const { builder, project } = lowering;
  const node = unwrap(expression);
  const isTypeof = ts.isTypeOfExpression(node);
  const subject = isTypeof ? node.expression : node;
  const testsConditions = constantOf(project, node)?.value === true;
  const operand = lowerExpression(lowering, subject);
  if (!isTypeof && !operand?.place.isTemporary) lowering.use("read", operand);
  const probes: Probe[] = [];
  for (const { value, start } of cases) {
    const next = builder.label();
    const known = constantOf(project, value);
    if (testsConditions) lowerCondition(lowering, value, start, next);
    else if (!known) branchOnIdentity(lowering, isTypeof ? undefined : operand, value, start, next);
    else if (isTypeof) {
      const probe = { kind: "typeof", name: String(known.value) } as const;
      probes.push(probe);
      branch(lowering, checkOfProbe(lowering, subject, operand, probe, known), start, next);
    } else
      branch(
        lowering,
        checkOfExpression(lowering, subject, operand, { kind: "equals", value: known.value }),
        start,
        next,
      );
    builder.place(next);
  }
  const values = cases.map(({ value }) => value);
  builder.continueIf(
    () =>
      testsConditions || !(isTypeof ? isCoveredBy(project, subject, probes) : isExhaustedBy(project, subject, values)),
  );
  builder.goto(fallback);
}

function isBooleanCast(
  { project }: Lowering,
  node: ts.Expression,
): node is ts.CallExpression & { arguments: [ts.Expression] } {
  if (!ts.isCallExpression(node) || !ts.isIdentifier(node.expression) || node.expression.text !== "Boolean")
    return false;
  return (
    node.arguments.length === 1 && project.scopes.bindingOf(node.expression)?.getSourceFile().isDeclarationFile === true
  );
}

function lowerBinaryCondition(lowering: Lowering, node: ts.BinaryExpression, yes: Node, no: Node): void {
  const { builder } = lowering;
  const operator = node.operatorToken.kind;
  if (operator === ts.SyntaxKind.AmpersandAmpersandToken || operator === ts.SyntaxKind.BarBarToken) {
    const operands = operandsOfChain(node);
    for (const operand of operands.slice(0, -1)) {
      const next = builder.label();
      if (operator === ts.SyntaxKind.BarBarToken) lowerCondition(lowering, operand, yes, next);
      else lowerCondition(lowering, operand, next, no);
      builder.place(next);
    }
    lowerCondition(lowering, node.right, yes, no);
  } else if (operator === ts.SyntaxKind.CommaToken) {
    lowerDiscarded(lowering, node.left);
    lowerCondition(lowering, node.right, yes, no);
  } else if (NEGATED_EQUALITY.has(operator)) lowerEquality(lowering, node, no, yes);
  else if (EQUALITY.has(operator)) lowerEquality(lowering, node, yes, no);
  else if (isComparison(node)) lowerRelation(lowering, node, yes, no);
  else branchOnExpression(lowering, node, TRUTHY, yes, no);
}

function lowerEquality(lowering: Lowering, node: ts.BinaryExpression, yes: Node, no: Node): void {
  const { project } = lowering;
  const onRight = constantOf(project, node.right);
  const known = onRight ?? constantOf(project, node.left);
  if (!known) {
    branchOnIdentity(lowering, lowerExpression(lowering, node.left), node.right, yes, no);
    return;
  }

  const [subject, literal] = onRight ? [unwrap(node.left), node.right] : [unwrap(node.right), node.left];
  if (ts.isTypeOfExpression(subject)) {
    const operand = lowerExpression(lowering, subject.expression);
    if (known.value === "undefined") branchOnValue(lowering, operand, { kind: "equals", value: undefined }, yes, no);
    else
      branch(
        lowering,
        checkOfProbe(lowering, subject.expression, operand, { kind: "typeof", name: String(known.value) }, known),
        yes,
        no,
      );
    return;
  }
  const isNullish = passes(known.value, NULLISH);
  const check: Check =
    isNullish && LOOSE_EQUALITY.has(node.operatorToken.kind) ? NULLISH : { kind: "equals", value: known.value };
  branchOnExpression(lowering, subject, check, yes, no, isNullish ? undefined : literal);
}

function branchOnIdentity(
  lowering: Lowering,
  subject: Operand | undefined,
  right: ts.Expression,
  yes: Node,
  no: Node,
): void {
  const other = lowerExpression(lowering, right);
  const tests: Test[] = subject && other ? [{ kind: "identity", subject, other }] : [];
  branch(lowering, { tests, fact: comparisonFact(lowering, "=", [subject?.place, other?.place]) }, yes, no);
}

function lowerRelation(lowering: Lowering, node: ts.BinaryExpression, yes: Node, no: Node): void {
  const operator = node.operatorToken.kind;
  const ordering = ORDERINGS.get(operator);
  const onRight = constantOf(lowering.project, node.right);
  const bound = (onRight ?? constantOf(lowering.project, node.left))?.value;
  if (ordering && typeof bound === "number") {
    const orEqual = ordering.isSwapped === (onRight !== undefined);
    const isBelow = orEqual === ordering.isNegated;
    const check = { kind: "below", bound, orEqual } as const;
    branchOnExpression(lowering, onRight ? node.left : node.right, check, isBelow ? yes : no, isBelow ? no : yes);
    return;
  }

  const operands = [node.left, node.right].map((side) => lowerExpression(lowering, side));
  const sides = [node.left, node.right].map(
    (side, index) => constantOf(lowering.project, side) ?? operands[index]?.place,
  );
  if (!ordering) {
    const isIn = operator === ts.SyntaxKind.InKeyword;
    const [subject, other] = isIn ? [node.right, node.left] : [node.left, node.right];
    const probe = { kind: isIn ? "in" : "instanceof", other } as const;
    branch(lowering, checkOfProbe(lowering, subject, operands[isIn ? 1 : 0], probe, sides[isIn ? 0 : 1]), yes, no);
    return;
  }
  for (const operand of operands) lowering.use("read", operand);
  const fact = comparisonFact(lowering, "<", ordering.isSwapped ? sides.reverse() : sides);
  branch(lowering, { tests: [], fact: fact && { ...fact, isNegated: ordering.isNegated } }, yes, no);
}
