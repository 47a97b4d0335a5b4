/** Lowers declarations, assignments and destructuring. */
import ts from "typescript";
import { isAwaited } from "../host/awaits.js";
import { isAccess, isHole, isLoop, isUsing, memberOf, textOfName, unwrap } from "../host/syntax.js";
import type { Bind } from "../ir/graph.js";
import { ELEMENT } from "../ir/paths.js";
import type { Operand } from "../ir/places.js";
import { branchOnValue, shortCircuitCheck } from "./conditions.js";
import { type Flow, flowInto, lowerExpression } from "./expressions.js";
import type { Lowering } from "./lowering.js";

/** One part of a destructuring pattern, in a declaration or in an assignment. */
interface Part {
  readonly site: ts.Node;
  /** A property's name, or an index. */
  readonly key: ts.PropertyName | number;
  readonly isRest: boolean;
  readonly target: ts.BindingName | ts.Expression;
  readonly fallback: ts.Expression | undefined;
}

type Store = (flow: Partial<Flow>) => void;

export function lowerDeclarations(lowering: Lowering, list: ts.VariableDeclarationList): void {
  for (const declaration of list.declarations) {
    const { name, initializer, type } = declaration;
    // Skip a call awaited in the next statement, which is lowered there, and an alias that shares its source's place.
    if (initializer && (isAwaited(unwrap(initializer)) || lowering.substitute(declaration, initializer))) continue;
    if (type?.kind === ts.SyntaxKind.NeverKeyword) lowering.builder.stop();
    else if (!ts.isIdentifier(name)) destructureValue(lowering, name, initializer);
    else if (initializer && lowering.closureOf(name)) {
      // Declaring a function is no use of what it captures. Only calling, passing or storing it is.
      storeInVariable(lowering, name)({ source: lowering.create(unwrap(initializer)) });
    } else if (initializer) flowInto(lowering, initializer, storeInVariable(lowering, name));
    else if (list.flags & ts.NodeFlags.BlockScoped && !isLoop(list.parent)) {
      storeInVariable(lowering, name)({ known: { value: undefined } });
    }
  }
}

/** Binds the names in a declaration to `source`, or to `fallback` where it is undefined. */
export function bindPattern(
  lowering: Lowering,
  target: Part["target"],
  source: Operand | undefined,
  fallback?: ts.Expression,
): void {
  if (!fallback) {
    assignTo(lowering, target, source);
    return;
  }
  const { builder } = lowering;
  const isSimple = ts.isIdentifier(target);
  const chosen = lowering.temporary(target);
  const store: Store = isSimple
    ? storeInVariable(lowering, target)
    : (flow) =>
        builder.emit({ kind: "bind", form: "temporary", target: chosen.place, site: target, source: flow.source });
  builder.choose(
    (yes, no) => {
      branchOnValue(lowering, source, { kind: "equals", value: undefined }, yes, no);
    },
    (isMissing) => {
      if (isMissing) flowInto(lowering, fallback, store);
      else store({ source });
    },
  );
  if (isSimple) return;
  assignTo(lowering, target, chosen);
  lowering.use("discard", chosen);
}

export function assignTo(lowering: Lowering, target: Part["target"], source: Operand | undefined): void {
  const parts = partsOf(target);
  if (!parts) {
    storeIn(lowering, target as ts.Expression, target).store({ source });
    return;
  }
  lowering.builder.nested(() => {
    for (const part of parts)
      bindPattern(lowering, part.target, takePart(lowering, source, part, parts), part.fallback);
  });
}

export function lowerAssignment(lowering: Lowering, assignment: ts.BinaryExpression): Operand | undefined {
  const { builder } = lowering;
  const { left, right, operatorToken } = assignment;
  if (partsOf(left)) return destructureValue(lowering, left, right);

  const { store, operand } = storeIn(lowering, left, assignment);
  const shortCircuit = shortCircuitCheck(operatorToken.kind);
  if (shortCircuit) {
    builder.choose(
      (yes, no) => {
        branchOnValue(lowering, operand, shortCircuit.check, yes, no);
      },
      (outcome) => {
        if (outcome === shortCircuit.goesOnIf) flowInto(lowering, right, store);
      },
    );
  } else if (operatorToken.kind === ts.SyntaxKind.EqualsToken) flowInto(lowering, right, store);
  else {
    lowering.use("read", operand);
    lowering.use("read", lowerExpression(lowering, right));
    store({});
  }
  return operand && { place: operand.place, site: assignment };
}

/** Evaluates the target of an assignment, and returns how to store into it. */
export function storeIn(lowering: Lowering, target: ts.Expression, site: ts.Node): { store: Store; operand?: Operand } {
  const inner = unwrap(target);
  if (ts.isIdentifier(inner))
    return { store: storeInVariable(lowering, inner, site), operand: lowering.variable(inner) };
  const object = lowerExpression(lowering, isAccess(inner) ? inner.expression : inner);
  const member = isAccess(inner) ? memberOf(inner) : undefined;
  if (ts.isElementAccessExpression(inner) && member === undefined) {
    lowering.use("escape", lowerExpression(lowering, inner.argumentExpression));
  }
  const place = member === undefined ? undefined : object?.place.child(member);
  const store: Store = (flow) => {
    if (object) lowering.builder.emit({ kind: "access", object, member, site: inner });
    lowering.builder.emit({ kind: "bind", form: "field", target: place, site, ...flow });
  };
  return { store, operand: place && { place, site: inner } };
}

function storeInVariable(lowering: Lowering, name: ts.Identifier, site: ts.Node = name): Store {
  const target = lowering.variable(name)?.place;
  const form: Bind["form"] = isUsing(name.parent) ? "using" : "variable";
  return (flow) => {
    lowering.bind({ kind: "bind", form, target, site, ...flow });
  };
}

function destructureValue(
  lowering: Lowering,
  pattern: Part["target"],
  value: ts.Expression | undefined,
): Operand | undefined {
  const source = value && lowerExpression(lowering, value);
  assignTo(lowering, pattern, source);
  if (source?.place.isTemporary) lowering.use("discard", source);
  return source;
}

function takePart(
  lowering: Lowering,
  source: Operand | undefined,
  { site, key, isRest }: Part,
  parts: readonly Part[],
): Operand | undefined {
  const { builder } = lowering;
  const member = typeof key === "number" ? String(key) : textOfName(key);
  if (typeof key === "object" && ts.isComputedPropertyName(key))
    lowering.use("read", lowerExpression(lowering, key.expression));
  if (!source) return undefined;
  if (isRest) {
    const rest = lowering.create(site);
    const omits = parts.flatMap((part) => (part.isRest || typeof part.key === "number" ? [] : [textOfName(part.key)]));
    // The elements of an array's `...rest` are not tracked, so it is lowered as an access with an unknown key.
    if (typeof key !== "number")
      builder.emit({ kind: "bind", form: "spread", target: rest.place, source, site, omits });
    else builder.emit({ kind: "access", object: source, member: undefined, site });
    return rest;
  }
  builder.emit({ kind: "access", object: source, member, site });
  return { place: source.place.child(member ?? ELEMENT), site };
}

function partsOf(target: Part["target"]): Part[] | undefined {
  if (ts.isObjectBindingPattern(target) || ts.isArrayBindingPattern(target)) {
    return [...target.elements].flatMap((site, index) => {
      if (isHole(site)) return [];
      const key = ts.isArrayBindingPattern(target) ? index : (site.propertyName ?? (site.name as ts.Identifier));
      return { site, key, isRest: site.dotDotDotToken !== undefined, target: site.name, fallback: site.initializer };
    });
  }
  if (ts.isArrayLiteralExpression(target)) {
    return target.elements.flatMap((site, key) => {
      if (ts.isOmittedExpression(site)) return [];
      const isRest = ts.isSpreadElement(site);
      return { site, key, isRest, ...splitDefault(isRest ? site.expression : site) };
    });
  }
  if (!ts.isObjectLiteralExpression(target)) return undefined;
  return target.properties.flatMap((site): Part | [] => {
    if (ts.isSpreadAssignment(site))
      return { site, key: site.expression as ts.Identifier, isRest: true, ...splitDefault(site.expression) };
    if (ts.isPropertyAssignment(site))
      return { site, key: site.name, isRest: false, ...splitDefault(site.initializer) };
    if (!ts.isShorthandPropertyAssignment(site)) return [];
    return { site, key: site.name, isRest: false, target: site.name, fallback: site.objectAssignmentInitializer };
  });
}

function splitDefault(element: ts.Expression): Pick<Part, "target" | "fallback"> {
  const hasDefault = ts.isBinaryExpression(element) && element.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return hasDefault ? { target: element.left, fallback: element.right } : { target: element, fallback: undefined };
}
