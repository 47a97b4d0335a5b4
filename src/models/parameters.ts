/** Who owns what a parameter is given. */
import ts from "typescript";
import type { Creator } from "../contracts/format.js";
import { overloadsOf } from "../host/callees.js";
import { callTakingFunction } from "../host/mentions.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  callTaking,
  isAccess,
  isFunctionLiteral,
  isWritten,
  nameOf,
  parametersOf,
  textOfName,
  wrapped,
} from "../host/syntax.js";
import { consumesReceiver, parameterTag } from "../host/tags.js";
import { isThenableType, nonNullable } from "../host/types.js";
import { someNode } from "../host/walk.js";
import type { CompiledContract } from "../protocols/compiled-contract.js";
import { type Context, contractsWith } from "../protocols/context.js";
import { type Protocol, taggedAt } from "../protocols/protocol.js";
import { type TrackedPath, distinct } from "../protocols/tracked-paths.js";
import { annotationOf, passingMode } from "./borrows.js";

export interface TrackedParameter extends TrackedPath {
  /** A `destroyed` value is moved into a destructor, which need not consume it again. */
  readonly ownership: "owned" | "borrowed" | "destroyed";
  readonly creator?: Omit<Creator, "call"> | undefined;
}

/** The tracked values in a parameter by its own declaration, before any type argument is filled in. */
export function declaredPaths({ tracked, types }: Context, parameter: ts.ParameterDeclaration): readonly TrackedPath[] {
  return tracked.ofDeclared(types.exactAt(parameter), parameter.type);
}

/** The tracked values that a function receives in parameter `index`, less those that its caller keeps. */
export function receivedBy(context: Context, owner: FunctionNode, index: number): TrackedParameter[] {
  const parameter = parametersOf(owner)[index];
  if (!parameter) return [];
  const type = context.types.exactAt(parameter);
  const untyped = givenUntyped(context, owner, index).map((protocol) => ({ path: [], protocol, type }));
  const tracked = distinct([...declaredPaths(context, parameter), ...untyped]);
  if (tracked.length === 0) return [];
  const declarations = documentationOf(context, owner).flatMap((node) => parametersOf(node)[index] ?? []);
  const mode = passingMode(context, declarations);

  const ownershipOf = ({ protocol }: TrackedPath): TrackedParameter["ownership"] | undefined => {
    if (protocol.usage === "atLeastOnce") return undefined;
    if (mode === "borrows" || isLent(context, owner, protocol.compiled, index)) return "borrowed";
    if (!protocol.isMoveOnly)
      return mode === "consumes" || creatorOf(context, owner, protocol.compiled, index) ? "owned" : undefined;
    if (mode !== "consumes" && isPassedByGenericCode(context, owner, index)) return undefined;
    return isDestructor(context, parameter, protocol) ? "destroyed" : "owned";
  };
  return tracked.flatMap((found) => {
    const ownership = ownershipOf(found);
    return ownership ? { ...found, ownership, creator: creatorOf(context, owner, found.protocol.compiled, index) } : [];
  });
}

/** A function, its overloads, what it overrides, and the function type that it is written for. */
function documentationOf({ callees, types }: Context, owner: FunctionNode): ts.SignatureDeclaration[] {
  const expected = isFunctionLiteral(owner) ? types.expectedAt(owner) : undefined;
  const contextual = expected
    ? types.signaturesOf(nonNullable(expected)).flatMap(({ declaration }) => declaration ?? [])
    : [];
  return [...overloadsOf(owner), ...callees.withOverridden(owner), ...contextual].filter(ts.isFunctionLike);
}

/** The creator, if any, that hands `callback` a new value in parameter `index`. */
function creatorOf(
  { callees }: Context,
  callback: FunctionNode,
  { creators }: CompiledContract,
  index: number,
): CompiledContract["creators"][number] | undefined {
  return creators.find((creator) => {
    const call = creator.callbackParameter === index ? callGiven(callback, creator.callbackOption) : undefined;
    return call !== undefined && callees.matches(call, creator.callees);
  });
}

/** Whether the call that takes `callback` only lends it the value in parameter `index`. */
function isLent(context: Context, callback: FunctionNode, { loans }: CompiledContract, index: number): boolean {
  const { callees, types } = context;
  const call = callTakingFunction(callback);
  const isAwaited = (): boolean => {
    const result = types.returnedBy(callback);
    return result !== undefined && isThenableType(result);
  };
  const own = loans.filter((loan) => loan.callbackParameter === index && call && callees.matches(call, loan.callees));
  return own.some((loan) => !loan.onlyIfAsync || isAwaited());
}

/** The values that a call gives or lends to its callback and that their type does not show, such as a descriptor. */
function givenUntyped(context: Context, callback: FunctionNode, index: number): Protocol[] {
  const call = callTakingFunction(callback);
  return (call ? contractsWith(context, call, "callbackGivers") : [])
    .filter(({ types }) => types.length === 0)
    .filter((compiled) => creatorOf(context, callback, compiled, index) ?? isLent(context, callback, compiled, index))
    .map(context.protocols.untyped);
}

/** The call that `callback` is an argument of or, with an `option`, is that property of an argument of. */
function callGiven(callback: FunctionNode, option: string | undefined): Call | undefined {
  if (option === undefined) return callTakingFunction(callback);
  const property = isFunctionLiteral(callback) ? wrapped(callback).parent : callback;
  const isOption = nameOf(property) === option && ts.isObjectLiteralExpression(property.parent);
  return isOption ? callTaking(property.parent) : undefined;
}

/**
 * Whether the callee declares nothing tracked for this parameter of its callback. Generic code, such as `forEach`,
 * cannot know that it passes a linear value, so it does not move it.
 */
function isPassedByGenericCode(context: Context, callback: FunctionNode, index: number): boolean {
  const call = callTaking(callback);
  if (!call) return false;
  const position = argumentsOf(call).indexOf(wrapped(callback) as ts.Expression);
  const [taker] = context.callees.parametersAt(call, position);
  const declaration = taker && context.types.callDeclarationOf(nonNullable(context.types.exactAt(taker)));
  const expected = declaration && parametersOf(declaration)[index];
  return expected !== undefined && declaredPaths(context, expected).length === 0;
}

/**
 * Whether a function takes apart a marked type that has no consuming method, in the file that declares it. Some
 * function has to be the last owner of such a value.
 */
function isDestructor(context: Context, parameter: ts.ParameterDeclaration, protocol: Protocol): boolean {
  const isBesideType = taggedAt(protocol)?.getSourceFile() === parameter.getSourceFile();
  if (!isBesideType || consumingMethodsOf(context, protocol).length > 0) return false;
  if (parameterTag(parameter) === "consumes") return true;
  const accesses = context.scopes
    .usesOf(parameter)
    .map((mention) => wrapped(mention).parent)
    .filter(
      (parent) => isAccess(parent) || (ts.isVariableDeclaration(parent) && ts.isObjectBindingPattern(parent.name)),
    );
  const reads = accesses.length > 0 || ts.isObjectBindingPattern(parameter.name);
  return accesses.some(isWritten) || (reads && isGenericInPayload(parameter));
}

/** Whether it is generic in its contents, as `Box<T>` and `B extends Box<T>` are and `H extends Handle` is not. */
function isGenericInPayload(parameter: ts.ParameterDeclaration): boolean {
  const annotation = annotationOf(parameter);
  const typeParameters = ts.getEffectiveTypeParameterDeclarations(parameter.parent);
  const parameterAt = (node: ts.Node): ts.TypeParameterDeclaration | undefined =>
    typeParameters.find(({ name }) => ts.isTypeReferenceNode(node) && textOfName(node.typeName) === name.text);
  const own = annotation && parameterAt(annotation);
  const type = own ? ts.getEffectiveConstraintOfTypeParameter(own) : annotation;
  const hasPayload =
    own !== undefined && type !== undefined && ts.isTypeReferenceNode(type) && type.typeArguments !== undefined;
  return hasPayload || (type !== undefined && someNode(type, (node) => parameterAt(node) !== undefined));
}

/** The names of a declared type's methods that are tagged `@consumes`. */
export function consumingMethodsOf({ callees, types }: Context, { type }: Protocol): string[] {
  return (type ? types.membersOf(type) : []).flatMap(({ declarations = [] }) => {
    const [first] = declarations;
    const isConsuming = consumesReceiver(declarations.flatMap((declaration) => callees.withOverridden(declaration)));
    return (first && isConsuming ? nameOf(first) : undefined) ?? [];
  });
}
