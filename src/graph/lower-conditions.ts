/** Lowers conditions to branches whose arms say what they have learned. */
import ts from "typescript";
import { type Check, type Known, constantOf, passes } from "../classify/constants.js";
import { isExhaustedBy } from "../classify/reachability.js";
import {
  argumentsOf,
  calleeOf,
  isAccess,
  lastNameOf,
  memberOf,
  receiverOf,
  unwrap,
  unwrapAwait,
} from "../classify/syntax.js";
import { conventions } from "../contracts/standard-library.js";
import type { Fact, Node, Test } from "./graph.js";
import { isChain, lowerChain } from "./lower-chains.js";
import { lowerDiscarded, lowerExpression } from "./lower-expressions.js";
import type { Lowering } from "./lowering.js";
import type { Operand, Place } from "./places.js";

const { SyntaxKind } = ts;
const TRUTHY: Check = { kind: "truthy" };
const NULLISH: Check = { kind: "nullish" };
const NEGATED_EQUALITY = new Set([SyntaxKind.ExclamationEqualsToken, SyntaxKind.ExclamationEqualsEqualsToken]);
const LOOSE_EQUALITY = new Set([SyntaxKind.EqualsEqualsToken, SyntaxKind.ExclamationEqualsToken]);
const EQUALITY = new Set([...NEGATED_EQUALITY, ...LOOSE_EQUALITY, SyntaxKind.EqualsEqualsEqualsToken]);
/** Each as `<`, so that a test and its negation share a flag. */
const ORDERINGS = new Map([
  [SyntaxKind.LessThanToken, { isSwapped: false, isNegated: false }],
  [SyntaxKind.GreaterThanToken, { isSwapped: true, isNegated: false }],
  [SyntaxKind.GreaterThanEqualsToken, { isSwapped: false, isNegated: true }],
  [SyntaxKind.LessThanEqualsToken, { isSwapped: true, isNegated: true }],
]);

interface Branch {
  readonly tests: readonly Test[];
  readonly fact?: Fact | undefined;
  readonly canFail?: () => boolean;
}

/** For `&&`, `||`, `??` and their assignments: the check of the left side, and its outcome when the right one runs. */
export function shortCircuitCheck(operator: ts.SyntaxKind): { check: Check; goesOnIf: boolean } | undefined {
  const is = (...operators: ts.SyntaxKind[]): boolean => operators.includes(operator);
  if (is(SyntaxKind.AmpersandAmpersandToken, SyntaxKind.AmpersandAmpersandEqualsToken))
    return { check: TRUTHY, goesOnIf: true };
  if (is(SyntaxKind.BarBarToken, SyntaxKind.BarBarEqualsToken)) return { check: TRUTHY, goesOnIf: false };
  if (is(SyntaxKind.QuestionQuestionToken, SyntaxKind.QuestionQuestionEqualsToken))
    return { check: NULLISH, goesOnIf: true };
  return undefined;
}

/** Whether the value of `node` is a boolean that a branch can work out. */
export function isComparison(node: ts.Expression): boolean {
  if (ts.isPrefixUnaryExpression(node)) return node.operator === SyntaxKind.ExclamationToken;
  if (!ts.isBinaryExpression(node)) return false;
  const operator = node.operatorToken.kind;
  return (
    EQUALITY.has(operator) ||
    ORDERINGS.has(operator) ||
    operator === SyntaxKind.InstanceOfKeyword ||
    operator === SyntaxKind.InKeyword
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
  builder.nested(() => {
    if (ts.isPrefixUnaryExpression(node) && isComparison(node)) lowerCondition(lowering, node.operand, no, yes);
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

/** Evaluates `expression` and branches on it, comparing it with `literal` if there is one. Returns its value. */
export function branchOnExpression(
  lowering: Lowering,
  expression: ts.Expression,
  check: Check,
  yes: Node,
  no: Node,
  literal?: ts.Expression,
): Operand | undefined {
  const known = constantOf(lowering.classifier, expression);
  if (known) {
    lowering.builder.goto(passes(known.value, check) ? yes : no);
    return undefined;
  }
  const node = unwrap(expression);
  // `undefined` is neither below nor above a number, so a range cannot say where a skipped chain goes.
  const skipped = check.kind === "below" ? undefined : passes(undefined, check) ? yes : no;
  const operand = isChain(node) ? lowerChain(lowering, node, skipped) : lowerExpression(lowering, expression);
  const described = describe(lowering, expression, operand, check);
  // The last of a series of tests may have been narrowed to the one value that is left.
  const isLaterTest = literal !== undefined && (described.fact?.flag.tests.length ?? 0) > 0;
  const canFail = isLaterTest ? () => !isExhaustedBy(lowering.classifier, expression, [literal]) : undefined;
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
  const tests: Test[] = subject ? [{ kind: "value", subject, check }] : [];
  branch(lowering, { tests, fact: factAbout(lowering, subject, check) }, yes, no);
}

/** Evaluates a `switch`'s subject once, and returns how to compare it with each case. */
export function branchOnCase(
  lowering: Lowering,
  subject: ts.Expression,
): (value: ts.Expression, yes: Node, no: Node) => void {
  const operand = lowerExpression(lowering, subject);
  lowering.use("read", operand?.place.isTemporary ? undefined : operand);
  return (value, yes, no) => {
    const known = constantOf(lowering.classifier, value);
    if (!known) lowerDiscarded(lowering, value);
    const check = known && ({ kind: "equals", value: known.value } as const);
    branch(lowering, check ? describe(lowering, subject, operand, check) : { tests: [] }, yes, no);
  };
}

function lowerBinaryCondition(lowering: Lowering, node: ts.BinaryExpression, yes: Node, no: Node): void {
  const { builder } = lowering;
  const operator = node.operatorToken.kind;
  if (operator === SyntaxKind.AmpersandAmpersandToken || operator === SyntaxKind.BarBarToken) {
    const operands = operandsOfChain(node);
    for (const operand of operands.slice(0, -1)) {
      const next = builder.label();
      if (operator === SyntaxKind.BarBarToken) lowerCondition(lowering, operand, yes, next);
      else lowerCondition(lowering, operand, next, no);
      builder.place(next);
    }
    lowerCondition(lowering, node.right, yes, no);
  } else if (operator === SyntaxKind.CommaToken) {
    lowerDiscarded(lowering, node.left);
    lowerCondition(lowering, node.right, yes, no);
  } else if (NEGATED_EQUALITY.has(operator)) lowerEquality(lowering, node, no, yes);
  else if (EQUALITY.has(operator)) lowerEquality(lowering, node, yes, no);
  else if (isComparison(node)) lowerRelation(lowering, node, yes, no);
  else branchOnExpression(lowering, node, TRUTHY, yes, no);
}

function lowerEquality(lowering: Lowering, node: ts.BinaryExpression, yes: Node, no: Node): void {
  const { classifier } = lowering;
  const onRight = constantOf(classifier, node.right);
  const known = onRight ?? constantOf(classifier, node.left);
  if (!known) {
    const [subject, other] = [lowerExpression(lowering, node.left), lowerExpression(lowering, node.right)];
    const tests: Test[] = subject && other ? [{ kind: "identity", subject, other }] : [];
    branch(lowering, { tests, fact: comparisonFact(lowering, "=", [subject?.place, other?.place]) }, yes, no);
    return;
  }

  const [subject, literal] = onRight ? [unwrap(node.left), node.right] : [unwrap(node.right), node.left];
  if (ts.isTypeOfExpression(subject)) {
    const operand = lowerExpression(lowering, subject.expression);
    if (known.value === "undefined") branchOnValue(lowering, operand, { kind: "equals", value: undefined }, yes, no);
    else
      branch(
        lowering,
        { tests: probing(operand, node), fact: comparisonFact(lowering, "typeof", [operand?.place, known]) },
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

function lowerRelation(lowering: Lowering, node: ts.BinaryExpression, yes: Node, no: Node): void {
  const operator = node.operatorToken.kind;
  const ordering = ORDERINGS.get(operator);
  const bound = constantOf(lowering.classifier, node.right)?.value;
  if (ordering && typeof bound === "number") {
    const isBelow = ordering.isSwapped === ordering.isNegated;
    const check = { kind: "below", bound, orEqual: ordering.isSwapped } as const;
    branchOnExpression(lowering, node.left, check, isBelow ? yes : no, isBelow ? no : yes);
    return;
  }

  const operands = [node.left, node.right].map((side) => lowerExpression(lowering, side));
  const sides = [node.left, node.right].map(
    (side, index) => constantOf(lowering.classifier, side) ?? operands[index]?.place,
  );
  if (!ordering) {
    const subject = operands[operator === SyntaxKind.InKeyword ? 1 : 0];
    branch(
      lowering,
      { tests: probing(subject, node), fact: comparisonFact(lowering, String(operator), sides) },
      yes,
      no,
    );
    return;
  }
  for (const operand of operands) lowering.use("read", operand);
  const fact = comparisonFact(lowering, "<", ordering.isSwapped ? sides.reverse() : sides);
  branch(lowering, { tests: [], fact: fact && { ...fact, isNegated: ordering.isNegated } }, yes, no);
}

/** What putting `expression`, already evaluated to `operand`, to `check` can tell. */
function describe(lowering: Lowering, expression: ts.Expression, operand: Operand | undefined, check: Check): Branch {
  const node = unwrapAwait(expression);
  const tests: Test[] = operand ? [{ kind: "value", subject: operand, check }] : [];
  const member = ts.isCallExpression(node) ? unwrap(node.expression) : node;
  const [argument] = ts.isCallExpression(node) ? argumentsOf(node) : [];
  if (argument) {
    if (check.kind === "truthy") tests.push(...probing(placeNamedBy(lowering, argument), node));
  } else if (isAccess(member)) {
    const [subject, name] = [placeNamedBy(lowering, member.expression), memberOf(member)];
    if (subject && name !== undefined) tests.push({ kind: "member", subject, member: name, check });
  }
  const named = operand?.place.isTemporary ? placeNamedBy(lowering, node) : operand;
  const isQuery = ts.isCallExpression(node) && node === unwrap(expression) && check.kind === "truthy";
  return { tests, fact: isQuery ? queryFact(lowering, node) : factAbout(lowering, named, check) };
}

/** The place that a variable or a chain of property names stands for. It emits nothing. */
function placeNamedBy(lowering: Lowering, expression: ts.Expression): Operand | undefined {
  const path: string[] = [];
  let root = unwrap(expression);
  for (; isAccess(root); root = unwrap(root.expression)) {
    const member = memberOf(root);
    if (member === undefined) return undefined;
    path.unshift(member);
  }
  const isThis = root.kind === SyntaxKind.ThisKeyword;
  const place = isThis ? lowering.placeOf("this") : ts.isIdentifier(root) ? lowering.variable(root)?.place : undefined;
  return place && { place: place.at(path), site: unwrap(expression) };
}

function probing(subject: Operand | undefined, probe: ts.Expression): Test[] {
  return subject ? [{ kind: "probe", subject, probe }] : [];
}

function factAbout(lowering: Lowering, subject: Operand | undefined, check: Check): Fact | undefined {
  return subject && !subject.place.isTemporary ? { flag: lowering.flagAt(subject), check } : undefined;
}

/** A call such as `type.includes("json")` is taken to give the same answer twice. */
function queryFact(lowering: Lowering, call: ts.CallExpression): Fact | undefined {
  const parts = [call.expression, ...call.arguments];
  if (!conventions.pureQuery.test(lastNameOf(calleeOf(call)) ?? "") || (parts.length < 2 && !receiverOf(call)))
    return undefined;
  const sides = parts.map((part) => constantOf(lowering.classifier, part) ?? placeNamedBy(lowering, part)?.place);
  return comparisonFact(lowering, "()", sides);
}

function comparisonFact(
  lowering: Lowering,
  operator: string,
  sides: readonly (Place | Known | undefined)[],
): Fact | undefined {
  const places = sides.filter((side): side is Place => side !== undefined && "path" in side);
  if (sides.includes(undefined) || places.some((place) => place.isTemporary)) return undefined;
  const spelling = sides.map((side) => (side && "path" in side ? `#${String(side.id)}` : `'${String(side?.value)}`));
  return {
    flag: lowering.flagSpelled([operator, ...(operator === "=" ? spelling.sort() : spelling)].join(), places),
    check: TRUTHY,
  };
}

function branch({ builder }: Lowering, { tests, fact, canFail }: Branch, yes: Node, no: Node): void {
  if (!builder.current) return;
  if (fact) {
    fact.flag.checks.push(fact.check);
    builder.region.flags.add(fact.flag);
  }
  const arm = (outcome: boolean): Node => builder.label({ kind: "assume", outcome, tests, fact });
  const [passed, failed] = [arm(true), arm(false)];
  builder.fork([passed], [failed, { isPossible: canFail }]);
  builder.noteDecision();
  builder.place(passed);
  builder.goto(yes);
  builder.place(failed);
  builder.goto(no);
}
