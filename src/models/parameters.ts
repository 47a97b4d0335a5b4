/** Who owns what a parameter is given. */
import ts from "typescript";
import type { Context } from "../protocols/context.js";
import { type Holding, distinct } from "../protocols/holdings.js";
import { type Protocol, taggedAt } from "../protocols/protocol.js";
import { overloadsOf } from "../typescript/callees.js";
import {
  type Call,
  type FunctionNode,
  callTaking,
  isAccess,
  isFunctionLiteral,
  isJavaScript,
  isWritten,
  nameOf,
  parametersOf,
  wrapped,
} from "../typescript/syntax.js";
import { consumesReceiver, parameterTag } from "../typescript/tags.js";
import { someNode } from "../typescript/walk.js";

export interface ParameterHolding extends Holding {
  /** `held` is moved in, but owes nothing. */
  readonly ownership: "owed" | "borrowed" | "held";
}

/** What the declarations of one parameter say about it. Borrowing wins. */
export function passingMode(
  context: Context,
  declarations: readonly ts.ParameterDeclaration[],
): "borrows" | "consumes" | undefined {
  const modes = declarations.map((parameter) =>
    isBorrowedType(context, annotationOf(parameter)) ? "borrows" : parameterTag(parameter),
  );
  return modes.includes("borrows") ? "borrows" : modes.find(Boolean);
}

/** What a parameter holds by its own declaration, before any type argument is filled in. */
export function declaredHoldings(
  { checker, holdings }: Context,
  parameter: ts.ParameterDeclaration,
): readonly Holding[] {
  return holdings.ofDeclared(checker.getTypeAtLocation(parameter), parameter.type);
}

/** The tracked values that a function receives in parameter `index`, less those that its caller keeps. */
export function receivedBy(context: Context, owner: FunctionNode, index: number): ParameterHolding[] {
  const parameter = parametersOf(owner)[index];
  const holdings = parameter ? distinct(declaredHoldings(context, parameter)) : [];
  if (!parameter || holdings.length === 0) return [];
  const declarations = documentationOf(context, owner).flatMap((node) => parametersOf(node)[index] ?? []);
  const mode = passingMode(context, declarations);
  const call = isFunctionLiteral(owner) ? callTaking(owner) : undefined;

  const ownershipOf = ({ protocol }: Holding): ParameterHolding["ownership"] | undefined => {
    if (protocol.usage === "atLeastOnce") return undefined;
    if (mode === "borrows") return "borrowed";
    if (!protocol.isMoveOnly)
      return mode === "consumes" || (call && isCreatedFor(context, call, protocol, index)) ? "owed" : undefined;
    if (mode !== "consumes" && call && isOnlyShown(context, call, owner, index)) return undefined;
    return isDestructor(context, owner, parameter, protocol) ? "held" : "owed";
  };
  return holdings.flatMap((holding) => {
    const ownership = ownershipOf(holding);
    return ownership ? [{ ...holding, ownership }] : [];
  });
}

/** A function, its overloads, what it overrides, and the function type that it is written for. */
function documentationOf({ callees, checker }: Context, owner: FunctionNode): ts.SignatureDeclaration[] {
  const expected = isFunctionLiteral(owner) ? checker.getContextualType(owner)?.getNonNullableType() : undefined;
  const contextual = expected?.getCallSignatures().flatMap((signature) => signature.declaration ?? []) ?? [];
  return [...overloadsOf(owner), ...callees.withOverridden(owner), ...contextual].filter(ts.isFunctionLike);
}

function isCreatedFor({ callees }: Context, call: Call, protocol: Protocol, index: number): boolean {
  const creators = protocol.terms.creators;
  return creators.some((creator) => creator.callbackParameter === index && callees.matches(call, creator.callees));
}

/** Generic code, such as `forEach`, cannot know that it hands its callback a linear value, so it does not move it. */
function isOnlyShown(context: Context, call: Call, callback: FunctionNode, index: number): boolean {
  const position = (call as ts.CallExpression).arguments.indexOf(wrapped(callback) as ts.Expression);
  const [taker] = context.callees.parametersAt(call, position);
  const signatures = taker ? context.checker.getTypeAtLocation(taker).getNonNullableType().getCallSignatures() : [];
  const declaration = signatures[0]?.declaration;
  const expected = declaration && !ts.isJSDocSignature(declaration) ? parametersOf(declaration)[index] : undefined;
  return expected !== undefined && declaredHoldings(context, expected).length === 0;
}

/** The functions that take a type apart when it has no consuming method. Someone has to be the last owner. */
function isDestructor(
  context: Context,
  owner: FunctionNode,
  parameter: ts.ParameterDeclaration,
  protocol: Protocol,
): boolean {
  if (taggedAt(protocol)?.getSourceFile() !== owner.getSourceFile() || consumingMethodsOf(context, protocol).length > 0)
    return false;
  if (parameterTag(parameter) === "consumes") return true;
  const accesses = context.scopes
    .mentionsOf(parameter)
    .map((mention) => wrapped(mention).parent)
    .filter(
      (parent) => isAccess(parent) || (ts.isVariableDeclaration(parent) && ts.isObjectBindingPattern(parent.name)),
    );
  const typeParameters = new Set(ts.getEffectiveTypeParameterDeclarations(owner).map(nameOf));
  const annotation = annotationOf(parameter);
  const isGeneric =
    annotation && someNode(annotation, (node) => ts.isIdentifier(node) && typeParameters.has(node.text));
  const reads = accesses.length > 0 || ts.isObjectBindingPattern(parameter.name);
  return accesses.some(isWritten) || (isGeneric === true && reads);
}

/** The names of a declared type's methods that are tagged `@consumes`. */
export function consumingMethodsOf({ callees }: Context, protocol: Protocol): string[] {
  return (protocol.type?.getProperties() ?? []).flatMap(({ declarations = [] }) => {
    const [first] = declarations;
    const isConsuming = consumesReceiver(declarations.flatMap((declaration) => callees.withOverridden(declaration)));
    return (first && isConsuming ? nameOf(first) : undefined) ?? [];
  });
}

function annotationOf(parameter: ts.ParameterDeclaration): ts.TypeNode | undefined {
  return parameter.type ?? (isJavaScript(parameter) ? ts.getJSDocType(parameter) : undefined);
}

/** `Borrowed<T>` is `T` to the checker, so only the annotation shows it. */
function isBorrowedType(context: Context, node: ts.TypeNode | undefined, seen = new Set<ts.Node>()): boolean {
  if (!node || seen.has(node)) return false;
  seen.add(node);
  return someNode(node, (part) => {
    if (
      !ts.isTypeReferenceNode(part) ||
      ts.findAncestor(part, (outer) => (outer === node.parent ? "quit" : ts.isFunctionTypeNode(outer)))
    )
      return false;
    const aliases = context.declarations.at(part.typeName).filter(ts.isTypeAliasDeclaration);
    return aliases.some(
      (alias) =>
        alias.name.text === "Borrowed" ||
        (ts.isTypeReferenceNode(alias.type) && isBorrowedType(context, alias.type, seen)),
    );
  });
}
