/** Gives two tests the same predicate where they must have the same outcome, as long as nothing that they read is assigned. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { isPureCall } from "../host/conditions.js";
import { type Check, type Known, constantOf } from "../host/constants.js";
import { type Access, calleeOf, isAccess, isAssignment, memberOf, unwrap } from "../host/syntax.js";
import type { Fact } from "../ir/graph.js";
import { ELEMENT } from "../ir/paths.js";
import type { Operand, Place } from "../ir/places.js";
import type { Lowering } from "./lowering.js";

/** A token of a test's canonical form: a place, a constant or operator, or `undefined` for what cannot be compared. */
type Word = Place | Known | undefined;

/** The deepest nesting of an expression that is matched with other tests. */
const MAX_DEPTH = 6;

export function factAbout(lowering: Lowering, subject: Operand | undefined, check: Check): Fact | undefined {
  if (!subject || (subject.place.isTemporary && !lowering.inlinedResults.has(subject.place))) return undefined;
  const { place, site } = subject;
  const opposite = check.kind === "truthy" && isAccess(site) ? oppositeOf(lowering, site) : undefined;
  return {
    predicate: lowering.predicateAt({ place: lowering.unaliased(opposite ?? place), site }),
    check,
    isNegated: opposite !== undefined,
  };
}

export function comparisonFact(lowering: Lowering, operator: string, words: readonly Word[]): Fact | undefined {
  const sides = words.map((word) => (word && "path" in word ? lowering.unaliased(word) : word));
  const places = sides.filter((side): side is Place => side !== undefined && "path" in side);
  if (sides.includes(undefined) || places.some((place) => place.isTemporary)) return undefined;
  const spelling = sides.map((side) => (side && "path" in side ? `#${String(side.id)}` : `'${String(side?.value)}`));
  const predicate = lowering.predicateSpelled(
    [operator, ...(operator === "=" ? spelling.sort() : spelling)].join(),
    places,
  );
  return { predicate, check: { kind: "truthy" } };
}

/** The fact for a check of a computed value, such as `count % 2`. Equal expressions share a predicate. */
export function spelledFact(lowering: Lowering, expression: ts.Expression, check: Check): Fact | undefined {
  const node = unwrap(expression);
  const callee = ts.isCallExpression(node) && node.arguments.length === 0 ? calleeOf(node) : undefined;
  const opposite = check.kind === "truthy" && callee && isAccess(callee) ? oppositeOf(lowering, callee) : undefined;
  const fact = comparisonFact(lowering, "value", opposite ? [opposite, CALL] : spell(lowering, node, MAX_DEPTH));
  return fact && { ...fact, check, isNegated: opposite !== undefined };
}

/** The place that a variable or a chain of property names stands for. It emits nothing. */
export function placeNamedBy(lowering: Lowering, expression: ts.Expression): Operand | undefined {
  const path: string[] = [];
  let root = unwrap(expression);
  for (; isAccess(root); root = unwrap(root.expression)) {
    const member = memberOf(root);
    if (member === undefined) return undefined;
    path.unshift(member);
  }
  const isThis = root.kind === ts.SyntaxKind.ThisKeyword;
  const place = isThis ? lowering.placeOf("this") : ts.isIdentifier(root) ? lowering.variable(root)?.place : undefined;
  return place && { place: place.at(path), site: unwrap(expression) };
}

const CALL: Known = { value: "()" };

/** The tokens of `expression` in postfix order: `count % 2` gives the place `count`, then `2`, then `%`. */
function spell(lowering: Lowering, expression: ts.Expression, depth: number): Word[] {
  const node = unwrap(expression);
  const word = constantOf(lowering.project, node) ?? placeNamedBy(lowering, node)?.place;
  if (word || depth === 0) return [word];
  const spellAll = (...parts: ts.Expression[]): Word[] => parts.flatMap((part) => spell(lowering, part, depth - 1));
  if (ts.isRegularExpressionLiteral(node)) return [{ value: node.text }];
  if (ts.isPropertyAccessExpression(node)) return [...spellAll(node.expression), { value: `.${node.name.text}` }];
  if (ts.isElementAccessExpression(node))
    return [placeNamedBy(lowering, node.expression)?.place.child(ELEMENT), ...spellAll(node.argumentExpression)];
  if (ts.isBinaryExpression(node) && !isAssignment(node))
    return [...spellAll(node.left, node.right), { value: ts.tokenToString(node.operatorToken.kind) }];
  return ts.isCallExpression(node) && isPureCall(lowering.project, node)
    ? [...spellAll(node.expression, ...node.arguments), CALL]
    : [undefined];
}

/** The place of the member that negates `access`, if there is one: `result.isOk` for `result.isErr`. */
function oppositeOf(lowering: Lowering, access: Access): Place | undefined {
  const member = conventions.opposites.get(memberOf(access) ?? "");
  return member === undefined ? undefined : placeNamedBy(lowering, access.expression)?.place.child(member);
}
