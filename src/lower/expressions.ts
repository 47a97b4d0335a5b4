/** Lowers expressions, in evaluation order. Each yields the place that holds its value, if it can hold a tracked one. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { unwrapAwait } from "../host/awaits.js";
import { constantOf } from "../host/constants.js";
import type { Project } from "../host/project.js";
import type { Binding } from "../host/scope.js";
import { isAssignment, isCall, isIncrement, isTested, isUnit, lastNameOf, unwrap, wrapped } from "../host/syntax.js";
import { copiesOf } from "../host/values.js";
import type { Bind, Node } from "../ir/graph.js";
import type { Operand } from "../ir/places.js";
import { query } from "../query/table.js";
import { lowerAssignment, storeIn } from "./bindings.js";
import { isChain, lowerChain } from "./calls.js";
import { branchOnExpression, isComparison, lowerCondition, operandsOfChain, shortCircuitCheck } from "./conditions.js";
import { isJsx, lowerArray, lowerJsx, lowerObject } from "./literals.js";
import type { Lowering } from "./lowering.js";
import { noteSettling, registerClosure } from "./owner.js";
import { placeNamedBy } from "./repeated-tests.js";

/** One of the values that an expression may yield. */
export type Flow = Pick<Bind, "source" | "known" | "tested" | "isUnskipped"> & { readonly value: ts.Expression };

type Sink = (flow: Flow) => void;

export function lowerExpression(lowering: Lowering, expression: ts.Expression): Operand | undefined {
  if (!lowering.builder.current) return undefined;
  if (ts.isSatisfiesExpression(expression) && expression.type.kind === ts.SyntaxKind.NeverKeyword)
    lowering.builder.stop();
  return lowering.builder.nested(() => lowerValue(lowering, unwrap(expression)));
}

/** Lowers an expression whose value is unused. */
export function lowerDiscarded(lowering: Lowering, expression: ts.Expression): void {
  const { builder } = lowering;
  const node = unwrap(expression);
  const shortCircuit = isShortCircuit(node) ? shortCircuitCheck(node.operatorToken.kind) : undefined;
  if (isShortCircuit(node) && shortCircuit?.check.kind === "truthy") {
    // `a && b();` is `if (a) b();`
    builder.choose(
      (yes, no) => {
        lowerCondition(lowering, node.left, yes, no);
      },
      (outcome) => {
        if (outcome === shortCircuit.goesOnIf) lowerDiscarded(lowering, node.right);
      },
      node.left,
    );
    return;
  }
  flowInto(lowering, expression, ({ source, value }) => {
    if (source?.place.isTemporary) lowering.use("discard", source);
    else if (!isAssignment(unwrap(value))) lowering.use("read", source);
  });
}

/**
 * Lowers `expression` and gives each value that it may yield to `sink`, on the path that yields it.
 * So `b = c ? a : null` binds `b` on each arm, and `ok = x > 0` keeps its link to the test.
 */
export function flowInto(lowering: Lowering, expression: ts.Expression, sink: Sink): void {
  const { builder, project } = lowering;
  const node = unwrap(expression);
  builder.nested(() => {
    if (ts.isConditionalExpression(node)) {
      builder.choose(
        (yes, no) => {
          lowerCondition(lowering, node.condition, yes, no);
        },
        (outcome) => {
          flowInto(lowering, outcome ? node.whenTrue : node.whenFalse, sink);
        },
        node.condition,
      );
    } else if (isComparison(node)) {
      builder.choose(
        (yes, no) => {
          lowerCondition(lowering, node, yes, no);
        },
        (outcome) => {
          sink({ source: undefined, value: node, known: { value: outcome } });
        },
      );
    } else if (isChain(node) && ts.isOptionalChain(node) && isBoundToFlag(lowering, node)) {
      builder.choose(
        (yes, no) => {
          const source = lowerChain(lowering, node, no);
          builder.goto(yes);
          return source;
        },
        (isUnskipped, source) => {
          sink(isUnskipped ? { source, value: node, isUnskipped } : { value: node, known: { value: undefined } });
        },
      );
    } else if (isCopiedFlag(node) && isBoundToFlag(lowering, node)) {
      const check = { kind: "truthy" } as const;
      builder.choose(
        (yes, no) => branchOnExpression(lowering, node, check, yes, no),
        (outcome, source) => {
          sink({ source, value: node, tested: { check, outcome } });
        },
      );
    } else if (isShortCircuit(node)) flowShortCircuit(lowering, node, sink);
    else if (isSequence(node)) {
      for (const operand of operandsOfChain(node).slice(0, -1)) lowerDiscarded(lowering, operand);
      flowInto(lowering, node.right, sink);
    } else sink({ source: lowerExpression(lowering, expression), value: expression, known: constantOf(project, node) });
  });
}

export function lowerClass(lowering: Lowering, node: ts.ClassLikeDeclaration): void {
  const bases = node.heritageClauses
    ?.filter(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)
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
  if (ts.isIdentifier(node)) noteSettling(lowering, node);
  const closure = lowering.closureOf(node);
  if (closure && !registerClosure(lowering, closure)) lowering.builder.emit({ kind: "handOn", closure });
  if (closure || ts.isIdentifier(node)) return placeNamedBy(lowering, node) ?? (closure && lowering.create(node));
  if (isChain(node)) return lowerChain(lowering, node);
  if (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword)
    return lowering.owner?.life && isBackReference(node) ? undefined : { place: lowering.placeOf("this"), site: node };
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

/**
 * Whether `this` is handed to another object, as in `new Child(this)` and `{ hooks: this }`. An owner's graph ignores
 * that: the object can only call the owner's methods, and the graph runs those at any time anyway.
 */
function isBackReference(self: ts.Node): boolean {
  const { parent } = wrapped(self);
  return ts.isNewExpression(parent) || ts.isPropertyAssignment(parent) || isAssignment(parent);
}

/** Lowers the expressions whose own value is never tracked, such as arithmetic, templates and `typeof`. */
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
  const inner = unwrapAwait(site);
  const operand = lowerExpression(lowering, isCall(inner) ? inner : site.expression);
  // The `await` of a call or a promise chain was already lowered with that call.
  if (isCall(inner)) return operand && { place: operand.place, site };
  const result = waitFor(lowering, operand, site);
  lowering.jumps.mayThrow("await", { kind: "await", site });
  return result;
}

export function waitFor(lowering: Lowering, operand: Operand | undefined, site: ts.Node): Operand {
  const result = lowering.temporary(site);
  lowering.builder.emit({ kind: "await", operand, target: result.place, site });
  return result;
}

function lowerYield(lowering: Lowering, site: ts.YieldExpression): Operand {
  const source = site.expression && lowerExpression(lowering, site.expression);
  const result = lowering.create(site);
  if (site.asteriskToken && source)
    lowering.builder.emit({ kind: "iterate", step: "delegate", source, target: result.place, site });
  else lowering.use("yield", source);
  lowering.jumps.mayThrow("await", { kind: "yield", site });
  return result;
}

function flowShortCircuit(lowering: Lowering, node: ts.BinaryExpression, sink: Sink): void {
  const { builder, project } = lowering;
  const { check, goesOnIf } = shortCircuitCheck(node.operatorToken.kind) ?? {};
  if (!check) return;
  builder.inRegion(() => {
    const after = builder.label();
    for (const value of operandsOfChain(node).slice(0, -1)) {
      const [stop, next] = [builder.label(), builder.label()];
      const [yes, no] = goesOnIf ? [next, stop] : [stop, next];
      // If `a && b` yields `a`, then `a` is falsy and holds no tracked value, so it is lowered as a plain condition.
      const isCondition = check.kind === "truthy" && (goesOnIf === true || isBoolean(value));
      let source: Operand | undefined;
      if (isCondition) lowerCondition(lowering, value, yes, no);
      else
        source = branchOnExpression(
          lowering,
          check.kind === "truthy" ? afterGuards(lowering, value, no) : value,
          check,
          yes,
          no,
        );
      builder.place(stop);
      sink({ source, value, known: constantOf(project, value), tested: { check, outcome: !goesOnIf } });
      builder.goto(after);
      builder.place(next);
    }
    flowInto(lowering, node.right, sink);
    builder.place(after);
  });
}

/** Lowers `a` in `a && b` as a condition that fails to `no`, and returns `b`, the only side that can be truthy. */
function afterGuards(lowering: Lowering, expression: ts.Expression, no: Node): ts.Expression {
  const node = unwrap(expression);
  if (!isShortCircuit(node) || node.operatorToken.kind !== ts.SyntaxKind.AmpersandAmpersandToken) return expression;
  const next = lowering.builder.label();
  lowerCondition(lowering, node.left, next, no);
  lowering.builder.place(next);
  return node.right;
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

function isSequence(
  node: ts.Expression,
): node is ts.BinaryExpression & { operatorToken: ts.Token<ts.SyntaxKind.CommaToken> } {
  return ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.CommaToken;
}

function hasArms(node: ts.Expression): boolean {
  return isSequence(node) || ts.isConditionalExpression(node) || isShortCircuit(node) || isComparison(node);
}

/** Whether `node` is a name, a property or a pure call: after `failed = r.isErr()`, testing `failed` tests `r`. */
function isCopiedFlag(node: ts.Expression): boolean {
  if (ts.isCallExpression(node)) return conventions.pureQuery.test(lastNameOf(unwrap(node.expression)) ?? "");
  return ts.isPropertyAccessExpression(node) || (ts.isIdentifier(node) && node.text !== "undefined");
}

/** Whether `node` is assigned to a variable that some branch tests, under that name or another. */
function isBoundToFlag({ project }: Lowering, node: ts.Expression): boolean {
  const { parent } = wrapped(node);
  const target = ts.isVariableDeclaration(parent) ? parent.name : isAssignment(parent) ? parent.left : undefined;
  const binding = target && project.scopes.bindingOf(target);
  return binding !== undefined && isEverTested(project, binding);
}

const isEverTested = query((project: Project, binding: Binding): boolean =>
  copiesOf(project, project.scopes.mentionsOf(binding)).some(isTested),
);
