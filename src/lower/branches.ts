/** Builds two-way branches. Each arm starts with an `assume` node, which says what the outcome implies. */
import ts from "typescript";
import { unwrapAwait } from "../host/awaits.js";
import type { Check, Known } from "../host/constants.js";
import { type Probe, isCoveredBy } from "../host/probes.js";
import { calleeOf, isAccess, isFunctionLiteral, isHole, memberOf, textOfName } from "../host/syntax.js";
import type { Fact, Node, Test } from "../ir/graph.js";
import type { Operand, Place } from "../ir/places.js";
import type { Lowering } from "./lowering.js";
import { comparisonFact, factAbout, placeNamedBy, spelledFact } from "./repeated-tests.js";

export interface Branch {
  readonly tests: readonly Test[];
  readonly fact?: Fact | undefined;
  /** Whether the false arm can be taken. It cannot where the types show that the condition always holds. */
  readonly canFail?: (() => boolean) | undefined;
}

export function branch({ builder }: Lowering, { tests, fact, canFail }: Branch, yes: Node, no: Node): void {
  if (!builder.current) return;
  if (fact) {
    fact.predicate.checks.push(fact.check);
    builder.region.predicates.add(fact.predicate);
  }
  const arm = (outcome: boolean): Node => builder.label({ kind: "assume", outcome, tests, fact });
  const [passed, failed] = [arm(true), arm(false)];
  builder.fork([passed], [failed, { isPossible: canFail }]);

  builder.place(passed);
  builder.goto(yes);
  builder.place(failed);
  builder.goto(no);
}

/** Describes a branch that applies `check` to `subject`, which is already evaluated. */
export function checkOfValue(lowering: Lowering, subject: Operand | undefined, check: Check): Branch {
  const tests: Test[] = subject
    ? [{ kind: "value", subject, check }, ...memberTests(lowering, subject.site, check)]
    : [];
  return { tests, fact: factAbout(lowering, subject, check) };
}

/** Like `checkOfValue`, but also uses the syntax of `expression`: `x.isOpen()` and `isOpen(x)` both test `x`. */
export function checkOfExpression(
  lowering: Lowering,
  expression: ts.Expression,
  operand: Operand | undefined,
  check: Check,
): Branch {
  const node = unwrapAwait(expression);
  const tests: Test[] = operand ? [{ kind: "value", subject: operand, check }] : [];
  if (operand && lowering.inlinedResults.has(operand.place))
    return { tests, fact: factAbout(lowering, operand, check) };
  if (!ts.isCallExpression(node)) {
    const named = operand?.place.isTemporary ? placeNamedBy(lowering, node) : operand;
    const fact = named ? factAbout(lowering, named, check) : spelledFact(lowering, expression, check);
    return { tests: [...tests, ...memberTests(lowering, node, check)], fact };
  }
  const [argument] = node.arguments;
  const subject = argument && check.kind === "truthy" ? placeNamedBy(lowering, argument) : undefined;
  if (subject) tests.push({ kind: "probe", subject, probe: { kind: "call", call: node } });
  if (!argument || isFunctionLiteral(argument)) tests.push(...memberTests(lowering, calleeOf(node), check, true));
  return { tests, fact: spelledFact(lowering, expression, check) };
}

/** Describes a `typeof`, `in` or `instanceof` branch on `subject`. `other` is the type name, the key or the class. */
export function checkOfProbe(
  lowering: Lowering,
  expression: ts.Expression,
  subject: Operand | undefined,
  probe: Probe,
  other: Place | Known | undefined,
): Branch {
  return {
    tests: subject ? [{ kind: "probe", subject, probe }] : [],
    fact: comparisonFact(lowering, probe.kind, [subject?.place, other]),
    canFail: () => !isCoveredBy(lowering.project, expression, [probe]),
  };
}

/** The tests of `object` implied by a check of `object.member`, or of a name that was destructured from `object`. */
function memberTests(lowering: Lowering, node: ts.Node, check: Check, isCalled = false): Test[] {
  if (isAccess(node)) {
    const [subject, member] = [placeNamedBy(lowering, node.expression), memberOf(node)];
    return subject && member !== undefined ? [{ kind: "member", subject, member, check, isCalled, within: [] }] : [];
  }
  const binding = ts.isIdentifier(node) && !isCalled ? lowering.project.scopes.bindingOf(node) : undefined;
  if (!binding || !ts.isBindingElement(binding) || binding.initializer) return [];
  const { parent: pattern } = binding;
  const member = keyIn(binding);
  if (member === undefined) return [];
  const source = ts.isVariableDeclaration(pattern.parent) && pattern.parent.initializer;
  const whole = source ? placeNamedBy(lowering, source) : undefined;
  const siblings = [...pattern.elements].flatMap((element) => {
    const key = isHole(element) || element === binding ? undefined : keyIn(element);
    return key === undefined ? [] : { subject: { place: lowering.placeOf(element), site: pattern }, within: [key] };
  });
  return [...(whole ? [{ subject: whole, within: [] }] : []), ...siblings].map((part) => ({
    kind: "member",
    member,
    check,
    isCalled,
    ...part,
  }));
}

function keyIn(element: ts.BindingElement): string | undefined {
  const { parent, propertyName, name, dotDotDotToken } = element;
  if (dotDotDotToken) return undefined;
  return ts.isArrayBindingPattern(parent) ? String(parent.elements.indexOf(element)) : textOfName(propertyName ?? name);
}
