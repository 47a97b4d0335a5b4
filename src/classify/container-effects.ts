/** What calling or reading a member of a container does to the tracked value inside it. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Wrapper } from "../contracts/format.js";
import { conventions } from "../contracts/standard-library.js";
import type { Classifier } from "./classifier.js";
import { type DirectEffect, ESCAPES, type Effect, UNTOUCHED } from "./effects.js";
import type { Kind } from "./kinds.js";
import { AWAITED, ENTRY, LOCK, PAYLOAD, type Path, isElement } from "./paths.js";
import type { Rulebook } from "./rulebook.js";
import { many, named } from "./specifiers.js";
import { type Call, argumentsOf, isFunctionLiteral, isTested, memberOf, unitOf, unwrap } from "./syntax.js";
import { someNode } from "./walk.js";
import { nonNullable } from "./types.js";

/** A member of `container`, which holds a value of `kind` at `inside`. */
export interface ContainerUse {
  readonly kind: Kind;
  readonly container: ts.Node;
  readonly inside: Path;
  readonly member: string | undefined;
}

export function effectOfContainerMethod(classifier: Classifier, use: ContainerUse, call: Call): Effect {
  const { kind, inside, member = "" } = use;
  const [step] = inside;
  const [first] = argumentsOf(call).map(unwrap);
  const callback = first && isFunctionLiteral(first) ? first : undefined;
  if (step === LOCK) {
    const releases = kind.rulebook?.contract.releasedOnReceiverBy?.includes(member);
    return releases ? { fate: "consumed", fails: false } : UNTOUCHED;
  }
  if (step === AWAITED) {
    if (conventions.promiseForwarders.has(member)) return { ...UNTOUCHED, result: inside, takesOut: true };
    const isLeftInside = member === "then" && callback?.parameters.length === 0 && !inside.includes(LOCK);
    return isLeftInside ? UNTOUCHED : ESCAPES;
  }
  if (step === PAYLOAD) return effectOnPayload(classifier, use);
  const visitsEach = isElement(step) && callback?.parameters.length === 1 && kind.discipline !== "mustUse";
  if (visitsEach && classifier.callees.plays(call, "visit"))
    return { body: callback, input: 0, path: inside.slice(1), fails: false, isCallback: true };
  if (isElement(step) || step === ENTRY) return leavesElements(classifier, use, call) ? UNTOUCHED : ESCAPES;
  if (isViewOfValue(classifier, use)) return { fate: "kept", fails: true };
  const body = classifier.callees.bodyOf(call);
  if (body) return { body, input: "this", path: inside, fails: false };
  // What a class inherits from a library knows nothing of the fields that the class adds.
  const declaration = classifier.callees.signaturesOf(call)[0]?.declaration;
  const isInherited =
    use.container.kind === ts.SyntaxKind.SuperKeyword ||
    (use.container.kind === ts.SyntaxKind.ThisKeyword && declaration?.getSourceFile().isDeclarationFile === true);
  return isInherited ? UNTOUCHED : { fate: "unknown", fails: false };
}

/** For a member that is not on the way to the value. */
export function effectOfContainerAccess(classifier: Classifier, use: ContainerUse): DirectEffect {
  const { checker, types } = classifier;
  const { container, inside, member } = use;
  const [step] = inside;
  if (step === LOCK || step === AWAITED) return UNTOUCHED;
  if (isViewOfValue(classifier, use))
    return { fate: "kept", fails: !(conventions.viewSizes.has(member ?? "") && isTested(container.parent)) };
  if (member === undefined) return ESCAPES;
  if (step === PAYLOAD) {
    const effect = effectOnPayload(classifier, use);
    return effect.result ? effect : UNTOUCHED;
  }
  if (isElement(step) || step === ENTRY)
    return conventions.sizes.has(member) && isIndexed(container) ? ESCAPES : UNTOUCHED;
  // A getter or a detached method can hand the value out under another name.
  const symbol = checker.getPropertyOfType(nonNullable(types.of(container)), member);
  const runsCode = symbol && tsutils.isSymbolFlagSet(symbol, ts.SymbolFlags.Accessor | ts.SymbolFlags.Method);
  return runsCode ? ESCAPES : UNTOUCHED;
}

export function wrapperOf({ types, holdings }: Classifier, expression: ts.Node): Wrapper | undefined {
  return holdings.kindOf(types.of(expression))?.rulebook?.contract.wrapper;
}

export function isView({ types, matcher }: Classifier, { contract }: Rulebook, expression: ts.Node): boolean {
  const type = nonNullable(types.of(expression));
  return matcher.matches((type.getSymbol()?.declarations ?? []).map(named), many(contract.views?.type));
}

export function isViewOfValue(
  classifier: Classifier,
  { kind, container, inside }: Omit<ContainerUse, "member">,
): boolean {
  const { rulebook } = kind;
  const isAtViewProperty = inside.length === 1 && inside[0] === rulebook?.contract.views?.property;
  return rulebook !== undefined && isAtViewProperty && isView(classifier, rulebook, container);
}

function effectOnPayload(classifier: Classifier, { container, inside, member = "" }: ContainerUse): DirectEffect {
  const { unwrappedBy = [], successTests = [], failureTests = [] } = wrapperOf(classifier, container) ?? {};
  if (unwrappedBy.includes(member)) return { ...UNTOUCHED, result: inside.slice(1), takesOut: true };
  return successTests.includes(member) || failureTests.includes(member) ? UNTOUCHED : ESCAPES;
}

/** A function that adds to a collection that it was given is filling it for its caller. */
function leavesElements(classifier: Classifier, { container }: ContainerUse, call: Call): boolean {
  const { callees, scopes } = classifier;
  const binding = ts.isIdentifier(container) ? scopes.bindingOf(container) : undefined;
  const adds = callees.plays(call, "append") || callees.plays(call, "insert");
  return adds ? !binding || !ts.isParameter(binding) : callees.plays(call, "search");
}

/** Whether the function indexes `container` by a computed key. Its length then bounds a loop that reaches every element. */
function isIndexed(container: ts.Node): boolean {
  const isLookup = (node: ts.Node): boolean =>
    ts.isElementAccessExpression(node) &&
    memberOf(node) === undefined &&
    node.expression.getText() === container.getText();
  return someNode(unitOf(container), isLookup);
}
