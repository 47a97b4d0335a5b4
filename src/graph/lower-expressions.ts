/** Lowers expressions, in evaluation order. Each yields the place that holds its value, if it can hold a tracked one. */
import ts from "typescript";
import { FALSY, type Known, TRUTHY, constantOf } from "../classify/constants.js";
import { isAssignment, isCall, isFunctionLiteral, isIncrement, isUnit, unwrap, wrapped } from "../classify/syntax.js";
import type { Node } from "./graph.js";
import { lowerAssignment, storeIn } from "./lower-bindings.js";
import { isChain, lowerChain } from "./lower-chains.js";
import {
  branchOnExpression,
  isComparison,
  lowerCondition,
  operandsOfChain,
  shortCircuitCheck,
} from "./lower-conditions.js";
import { isJsx, lowerArray, lowerJsx, lowerObject } from "./lower-literals.js";
import type { Lowering } from "./lowering.js";
import type { Operand } from "./places.js";

const { SyntaxKind } = ts;

/** One of the values that an expression may yield. */
export interface Flow {
  readonly source: Operand | undefined;
  readonly value: ts.Expression;
  readonly known?: Known | undefined;
}

type Sink = (flow: Flow) => void;

export function lowerExpression(lowering: Lowering, expression: ts.Expression): Operand | undefined {
  if (!lowering.builder.current) return undefined;
  if (ts.isSatisfiesExpression(expression) && expression.type.kind === SyntaxKind.NeverKeyword) lowering.builder.stop();
  return lowering.builder.nested(() => lowerValue(lowering, unwrap(expression)));
}

/** Lowers an expression whose value nobody takes. */
export function lowerDiscarded(lowering: Lowering, expression: ts.Expression): void {
  flowInto(lowering, expression, ({ source }) => {
    if (source?.place.isTemporary) lowering.use("discard", source);
    else if (source) lowering.use("read", source);
  });
}

/**
 * Lowers `expression` and gives each value that it may yield to `sink`, on the path that yields it.
 * So `b = c ? a : null` binds `b` on each arm, and `ok = x > 0` keeps its link to the test.
 */
export function flowInto(lowering: Lowering, expression: ts.Expression, sink: Sink): void {
  const { builder, classifier } = lowering;
  const node = unwrap(expression);
  const arms = (test: (yes: Node, no: Node) => void, ...bodies: [() => void, () => void]): void => {
    builder.inRegion(() => {
      const [yes, no, after] = [builder.label(), builder.label(), builder.label()];
      test(yes, no);
      builder.place(yes);
      bodies[0]();
      builder.goto(after);
      builder.place(no);
      bodies[1]();
      builder.place(after);
    });
  };
  const on = (condition: ts.Expression) => (yes: Node, no: Node) => {
    lowerCondition(lowering, condition, yes, no);
  };
  const yielding = (value: ts.Expression) => () => {
    flowInto(lowering, value, sink);
  };
  const knowing = (value: Known["value"], source?: Operand) => () => {
    sink({ source, value: node, known: { value } });
  };

  builder.nested(() => {
    if (ts.isConditionalExpression(node)) arms(on(node.condition), yielding(node.whenTrue), yielding(node.whenFalse));
    else if (isComparison(node)) arms(on(node), knowing(true), knowing(false));
    else if (isShortCircuit(node)) flowShortCircuit(lowering, node, sink);
    else if (ts.isBinaryExpression(node) && node.operatorToken.kind === SyntaxKind.CommaToken) {
      for (const operand of operandsOfChain(node).slice(0, -1)) lowerDiscarded(lowering, operand);
      flowInto(lowering, node.right, sink);
    } else if (isCopiedFlag(lowering, node)) {
      let source: Operand | undefined;
      const test = (yes: Node, no: Node): void =>
        void (source = branchOnExpression(lowering, node, { kind: "truthy" }, yes, no));
      arms(
        test,
        () => knowing(TRUTHY, source)(),
        () => knowing(FALSY, source)(),
      );
    } else
      sink({ source: lowerExpression(lowering, expression), value: expression, known: constantOf(classifier, node) });
  });
}

export function lowerClass(lowering: Lowering, node: ts.ClassLikeDeclaration): void {
  const bases = node.heritageClauses
    ?.filter(({ token }) => token === SyntaxKind.ExtendsKeyword)
    .flatMap(({ types }) => types);
  const keys = node.members.flatMap(({ name }) => (name && ts.isComputedPropertyName(name) ? name.expression : []));
  const decorators = [node, ...node.members].flatMap((part) =>
    ts.canHaveDecorators(part) ? (ts.getDecorators(part) ?? []) : [],
  );
  for (const expression of [...decorators.map((decorator) => decorator.expression), ...(bases ?? []), ...keys]) {
    lowering.use("escape", lowerExpression(lowering, expression));
  }
  if (node.members.some(isUnit)) lowering.builder.emit({ kind: "handOn", closure: { code: node, site: node } });
}

function lowerValue(lowering: Lowering, node: ts.Expression): Operand | undefined {
  if (ts.isIdentifier(node) || isFunctionLiteral(node)) {
    const closure = lowering.closureOf(node);
    if (closure) lowering.builder.emit({ kind: "handOn", closure });
    return ts.isIdentifier(node) ? lowering.variable(node) : lowering.create(node);
  }
  if (isChain(node)) return lowerChain(lowering, node);
  if (node.kind === SyntaxKind.ThisKeyword || node.kind === SyntaxKind.SuperKeyword)
    return { place: lowering.placeOf("this"), site: node };
  if (ts.isAwaitExpression(node)) return lowerAwait(lowering, node);
  if (ts.isObjectLiteralExpression(node)) return lowerObject(lowering, node);
  if (ts.isArrayLiteralExpression(node)) return lowerArray(lowering, node, node.elements);
  if (isAssignment(node)) return lowerAssignment(lowering, node);
  if (ts.isYieldExpression(node)) return lowerYield(lowering, node);
  if (hasArms(node)) {
    const result = lowering.temporary(node);
    flowInto(lowering, node, ({ source }) => {
      lowering.builder.emit({ kind: "bind", form: "temporary", target: result.place, source, site: node });
    });
    return result;
  }
  lowerOperator(lowering, node);
  return undefined;
}

/** The forms whose own value is never tracked. */
function lowerOperator(lowering: Lowering, node: ts.Expression): void {
  const read = (operand: ts.Expression): void => {
    lowering.use("read", lowerExpression(lowering, operand));
  };
  if (ts.isBinaryExpression(node)) operandsOfChain(node).forEach(read);
  else if (ts.isTemplateExpression(node)) for (const span of node.templateSpans) read(span.expression);
  else if (isIncrement(node)) storeIn(lowering, node.operand, node).store({});
  else if (ts.isPrefixUnaryExpression(node)) read(node.operand);
  else if (ts.isVoidExpression(node)) lowering.use("void", lowerExpression(lowering, node.expression));
  else if (ts.isTypeOfExpression(node)) lowerExpression(lowering, node.expression);
  else if (ts.isDeleteExpression(node)) storeIn(lowering, node.expression, node).store({ known: { value: undefined } });
  else if (ts.isClassExpression(node)) lowerClass(lowering, node);
  else if (isJsx(node)) lowerJsx(lowering, node);
  // The rest are literals and meta-properties.
}

function lowerAwait(lowering: Lowering, site: ts.AwaitExpression): Operand | undefined {
  const inner = unwrap(site.expression);
  const operand = lowerExpression(lowering, site.expression);
  // A call has had its `await` where it was made.
  if (isCall(inner)) return operand && { place: operand.place, site };
  const result = lowering.temporary(site);
  lowering.builder.emit({ kind: "await", operand, target: result.place, site });
  lowering.jumps.mayThrow("await", { kind: "await", site });
  return result;
}

function lowerYield(lowering: Lowering, site: ts.YieldExpression): Operand {
  const source = site.expression && lowerExpression(lowering, site.expression);
  const result = lowering.create(site);
  if (site.asteriskToken && source)
    lowering.builder.emit({ kind: "iterate", step: "delegate", source, target: result.place, site });
  else lowering.use("escape", source);
  lowering.jumps.mayThrow("await", { kind: "yield", site });
  return result;
}

function flowShortCircuit(lowering: Lowering, node: ts.BinaryExpression, sink: Sink): void {
  const { builder, classifier } = lowering;
  const { check, goesOnIf } = shortCircuitCheck(node.operatorToken.kind) ?? {};
  if (!check) return;
  builder.inRegion(() => {
    const after = builder.label();
    for (const value of operandsOfChain(node).slice(0, -1)) {
      const [stop, next] = [builder.label(), builder.label()];
      const [yes, no] = goesOnIf ? [next, stop] : [stop, next];
      // What `a && b` stops at is falsy, so it holds nothing, and `a` can be lowered as a plain condition.
      const isCondition = check.kind === "truthy" && (goesOnIf === true || isBoolean(value));
      const source = isCondition
        ? void lowerCondition(lowering, value, yes, no)
        : branchOnExpression(lowering, value, check, yes, no);
      builder.place(stop);
      const truthiness = check.kind === "truthy" ? { value: goesOnIf ? FALSY : TRUTHY } : undefined;
      sink({ source, value, known: constantOf(classifier, value) ?? (truthiness as Known | undefined) });
      builder.goto(after);
      builder.place(next);
    }
    flowInto(lowering, node.right, sink);
    builder.place(after);
  });
}

function isBoolean(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  return isShortCircuit(node)
    ? isComparison(unwrap(node.right)) && isComparison(unwrap(node.left))
    : isComparison(node);
}

function isShortCircuit(node: ts.Expression): node is ts.BinaryExpression {
  return ts.isBinaryExpression(node) && !isAssignment(node) && shortCircuitCheck(node.operatorToken.kind) !== undefined;
}

function hasArms(node: ts.Expression): boolean {
  const isSequence = ts.isBinaryExpression(node) && node.operatorToken.kind === SyntaxKind.CommaToken;
  return isSequence || ts.isConditionalExpression(node) || isShortCircuit(node) || isComparison(node);
}

/** `done = other`, or `failed = result.isErr()`, where a branch later tests the variable in place of its value. */
function isCopiedFlag({ classifier }: Lowering, node: ts.Expression): boolean {
  const { parent } = wrapped(node);
  const target = ts.isVariableDeclaration(parent) ? parent.name : isAssignment(parent) ? parent.left : undefined;
  const binding = target && ts.isIdentifier(target) ? classifier.scopes.bindingOf(target) : undefined;
  const isQuery = ts.isCallExpression(node)
    ? /\bis[A-Z]\w*$/.test(node.expression.getText())
    : ts.isPropertyAccessExpression(node);
  if (!binding || !(isQuery || (ts.isIdentifier(node) && node.text !== "undefined"))) return false;
  return classifier.scopes.mentionsOf(binding).some(isTested);
}

function isTested(mention: ts.Node): boolean {
  const { parent } = wrapped(mention);
  if (ts.isBinaryExpression(parent)) return isShortCircuit(parent);
  return (
    ts.isIfStatement(parent) ||
    ts.isIterationStatement(parent, false) ||
    ts.isConditionalExpression(parent) ||
    ts.isPrefixUnaryExpression(parent)
  );
}
