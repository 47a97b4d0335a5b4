/** What calling or reading a member of a container does to the tracked value inside it. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { cannotReachField } from "../host/class-layout.js";
import { isThis } from "../host/mentions.js";
import { many } from "../host/specifiers.js";
import {
  type Call,
  argumentsOf,
  enclosingFunction,
  isFunctionLiteral,
  isTested,
  memberOf,
  unwrap,
} from "../host/syntax.js";
import { someNode } from "../host/walk.js";
import { AWAITED, ENTRY, LOCK, PARENT, PAYLOAD, type Path, RELEASER, isElement } from "../ir/paths.js";
import type { CompiledContract } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import {
  CONSUME_REPEATABLY,
  type Effects,
  OPAQUE,
  USE,
  escapes,
  has,
  takenOutTo,
  useIf,
} from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { effectsOfCommand, effectsOfDeriving, effectsOnObligation } from "./members.js";
import { effectsOfResultMethod, isListedAs } from "./results.js";

const REACHED_INTO: Effects = [escapes("container")];

/** A member of `container`, which holds a value of `protocol` at `inside`. */
interface ContainerUse {
  readonly protocol: Protocol;
  readonly container: ts.Node;
  readonly inside: Path;
  readonly member: string | undefined;
}

export function effectsOfContainerMethod(context: Context, use: ContainerUse, call: Call): Effects {
  const { protocol, inside, member = "" } = use;
  const [step] = inside;
  const [first] = argumentsOf(call).map(unwrap);
  const callback = first && isFunctionLiteral(first) ? first : undefined;
  const commanded = effectsOfCommand(protocol, step, call);
  if (commanded) return commanded;
  if (step === PARENT)
    return [...effectsOnObligation(protocol.compiled, member), ...effectsOfDeriving(context, protocol, member, call)];
  if (step === LOCK)
    return protocol.compiled.contract.releasedOnReceiverBy?.includes(member) ? [CONSUME_REPEATABLY] : [];
  const ofResult = effectsOfResultMethod(context, use, call);
  if (ofResult) return ofResult;
  if (step === AWAITED || step === RELEASER) return REACHED_INTO;
  if (step === PAYLOAD) return effectsOnPayload(context, use);
  const visitsEach = isElement(step) && callback?.parameters.length === 1 && protocol.usage !== "atLeastOnce";
  if (visitsEach && context.callees.hasRole(call, "visit"))
    return [{ kind: "call", body: callback, input: 0, path: inside.slice(1), isCallback: true }];
  if (isElement(step) || step === ENTRY) return leavesElements(context, use, call) ? [] : REACHED_INTO;
  if (isViewOfValue(context, use)) return [USE];
  const body = context.callees.bodyOf(call);
  if (body) return [{ kind: "call", body, input: "this", path: inside }];
  // What a class inherits from a library knows nothing of the fields that the class adds.
  const declaration = context.callees.signaturesOf(call)[0]?.declaration;
  const isInherited =
    use.container.kind === ts.SyntaxKind.SuperKeyword ||
    (isThis(use.container) && declaration?.getSourceFile().isDeclarationFile === true);
  return isInherited ? [] : [OPAQUE];
}

/** The effects of reading a member of the container, other than the one that holds the value. */
export function effectsOfContainerAccess(context: Context, use: ContainerUse): Effects {
  const { container, inside, member } = use;
  const [step] = inside;
  if (inside.includes(LOCK) || step === AWAITED || step === PARENT) return [];
  if (isViewOfValue(context, use))
    return useIf(!(conventions.viewSizes.has(member ?? "") && isTested(container.parent)));
  if (member === undefined) return REACHED_INTO;
  if (step === PAYLOAD) {
    const effects = effectsOnPayload(context, use);
    return has(effects, "move") ? effects : [];
  }
  if (isElement(step) || step === ENTRY)
    return conventions.sizes.has(member) && isIndexed(context, container) ? REACHED_INTO : [];
  if (!runsCode(context, container, member)) return [];
  const code = context.types.memberOf(context.types.presentAt(container), member)?.declarations ?? [];
  return code.length > 0 && code.every((own) => cannotReachField(own, step ?? "")) ? [] : REACHED_INTO;
}

/** Whether `member` is a getter or a method, either of which can expose a value under another name. */
export function runsCode({ types }: Context, container: ts.Node, member: string): boolean {
  const symbol = types.memberOf(types.presentAt(container), member);
  return symbol !== undefined && tsutils.isSymbolFlagSet(symbol, ts.SymbolFlags.Accessor | ts.SymbolFlags.Method);
}

export function isView({ types, matcher }: Context, { contract }: CompiledContract, expression: ts.Node): boolean {
  const declarations = types.presentAt(expression).getSymbol()?.declarations ?? [];
  return matcher.matchesAny(declarations, many(contract.views?.type));
}

export function isViewOfValue(
  context: Context,
  { protocol, container, inside }: Omit<ContainerUse, "member">,
): boolean {
  const { compiled } = protocol;
  const isAtViewProperty = inside.length === 1 && inside[0] === compiled.contract.views?.property;
  return isAtViewProperty && isView(context, compiled, container);
}

function effectsOnPayload(context: Context, { container, inside, member = "" }: ContainerUse): Effects {
  if (isListedAs(context, container, member, "unwrappedBy")) return takenOutTo(inside.slice(1));
  return isListedAs(context, container, member, "successTests", "failureTests") ? [] : REACHED_INTO;
}

/**
 * Whether a method of a collection leaves its elements with their owner. Adding to a parameter does not: the function
 * is filling that collection for its caller.
 */
function leavesElements(context: Context, { container }: ContainerUse, call: Call): boolean {
  const { callees, scopes } = context;
  if (!callees.hasRole(call, "append", "insert")) return callees.hasRole(call, "search");
  const binding = ts.isIdentifier(container) ? scopes.bindingOf(scopes.originalOf(container)) : undefined;
  return !binding || !ts.isParameter(binding);
}

/** Whether the function indexes `container` by a computed key. Its length then bounds a loop that reaches every element. */
function isIndexed({ scopes }: Context, container: ts.Node): boolean {
  if (!ts.isExpression(container)) return false;
  const isLookup = (node: ts.Node): boolean =>
    ts.isElementAccessExpression(node) && memberOf(node) === undefined && scopes.areSame(node.expression, container);
  return someNode(enclosingFunction(container), isLookup);
}
