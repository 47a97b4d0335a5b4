/** Which values an expression makes that its evaluator may come to owe. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import type { Classifier } from "./classifier.js";
import { noteSearch } from "./consulted.js";
import { wrapperOf } from "./container-effects.js";
import { type Holding, distinct } from "./holdings.js";
import type { Kind } from "./kinds.js";
import { returnsReceiver } from "./member-effects.js";
import { memoize } from "./memo.js";
import { AWAITED, type Path, afterAwait } from "./paths.js";
import { hasErrorToLose, isBareConstruction } from "./results.js";
import { type Rulebook, isMadeByAnyCall } from "./rulebook.js";
import { tracksByType } from "./screen/making-sites.js";
import { SpecifierIndex, named } from "./specifiers.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  calleeOf,
  isAccess,
  isAssignment,
  isCall,
  isFunctionLiteral,
  lastNameOf,
  memberOf,
  nameOf,
  receiverOf,
  unitOf,
  unwrap,
  unwrapAwait,
  wrapped,
} from "./syntax.js";
import { someNode } from "./walk.js";
import { hasTag } from "./tags.js";
import { nonNullable } from "./types.js";

export interface Product {
  readonly kind: Kind;
  /** Where the result holds the value. A lock held on its receiver is not in the result. */
  readonly path: Path | undefined;
  /** It is owned only if this function returns a fresh value. Without one, it is owned. */
  readonly maker?: Maker;
  /** Releasing the call's receiver consumes it. */
  readonly locksReceiver?: boolean;
  readonly isLazy?: boolean;
}

export interface Maker {
  readonly body: FunctionNode;
  readonly path: Path;
  /** It counts as fresh unless the body shows that it is kept. */
  readonly presumedFresh: boolean;
}

const byCreator = memoize(
  (rulebooks: readonly Rulebook[]) =>
    new SpecifierIndex(rulebooks, ({ creators }) =>
      creators.flatMap(({ callbackParameter, callees }) => (callbackParameter === undefined ? callees : [])),
    ),
);

export function productsOfCall(classifier: Classifier, call: Call): Product[] {
  const { callees, holdings, kinds, rulebooks } = classifier;
  if (calleeOf(call).kind === ts.SyntaxKind.SuperKeyword || callees.signaturesOf(call).length === 0) return [];
  const type = callees.resultTypeOf(call);
  const wholePath = holdings.promisedType(nonNullable(type)) ? [AWAITED] : [];
  const creating = callees.lookUp(call, byCreator(rulebooks));
  const held = holdings.ofDeclared(type, callees.signaturesOf(call)[0]?.declaration?.type as ts.TypeNode | undefined);
  if (creating.length > 0)
    return distinctProducts(creating.flatMap((rulebook) => created(classifier, call, rulebook, held, wholePath)));

  const tagged = callees.documentationOf(call).find((node) => !ts.isClassLike(node) && hasTag([node], "mustUse"));
  const owing = held.filter(({ kind }) => kind.discipline !== "affine" && !flowsFromOperand(classifier, call, kind));
  const products = distinctProducts(owing.flatMap((holding) => returned(classifier, call, holding) ?? []));
  return tagged && products.length === 0 ? [{ kind: kinds.resultOf(tagged), path: wholePath }] : products;
}

/** An object or function literal is a new value of the type that it is annotated with, or that it has a dispose method for. */
export function productsOfLiteral(classifier: Classifier, literal: ts.Node): Product[] {
  const { checker, holdings } = classifier;
  if (!ts.isObjectLiteralExpression(literal) && !isFunctionLiteral(literal)) return [];
  const properties = ts.isObjectLiteralExpression(literal) ? literal.properties : [];
  if (properties.some(ts.isSpreadAssignment)) return [];
  const outer = wrapped(literal);
  const { parent } = outer;
  const isDisposable = properties.some((property) => conventions.disposeMembers.has(nameOf(property) ?? ""));
  const isLiteralPart = (node: ts.Node): boolean =>
    ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node) || ts.isPropertyAssignment(node);
  const target = ts.findAncestor(parent, (node) => !isLiteralPart(node));
  const isAnnotated = target !== undefined && (ts.isVariableDeclaration(target) || isAssignment(target));
  if (!isDisposable && ((!isAnnotated && outer === literal) || !tracksByType(classifier, literal))) return [];
  const annotation = ts.isVariableDeclaration(parent) ? parent.type : undefined;
  const wholeOf = (type: ts.Type | undefined): Holding | undefined =>
    type &&
    holdings
      .ofDeclared(type, annotation)
      .find(({ path, kind }) => path.length === 0 && (!kind.rulebook || isDisposable));
  const expected = isAnnotated ? checker.getContextualType(outer as ts.Expression) : undefined;
  const holding = wholeOf(expected) ?? wholeOf(checker.getTypeAtLocation(outer));
  return holding && holding.kind.discipline !== "affine" ? [{ kind: holding.kind, path: [] }] : [];
}

function created(
  classifier: Classifier,
  call: Call,
  rulebook: Rulebook,
  held: readonly Holding[],
  wholePath: Path,
): Product[] {
  const { contract, types } = rulebook;
  if (contract.discipline === "exempt") return [];
  const locksReceiver = isReleasedLater(classifier, call, contract.releasedOnReceiverBy ?? []);
  if (types.length === 0) {
    const kind = classifier.kinds.untyped(rulebook);
    if (!contract.releasedOnReceiverBy) return [{ kind, path: wholePath }];
    return locksReceiver ? [{ kind, path: undefined, locksReceiver }] : [];
  }
  return held.filter(({ kind }) => kind.rulebook === rulebook).map(({ kind, path }) => ({ kind, path, locksReceiver }));
}

/** A lock that one function takes and another releases is a protocol of its own, so it is left alone. */
function isReleasedLater({ scopes }: Classifier, call: Call, releasers: readonly string[]): boolean {
  // Only a variable or a chain of its properties is known to be the same lock twice.
  const identityOf = (receiver: ts.Expression | undefined): string | undefined => {
    const link = receiver && unwrap(receiver);
    if (!link || link.kind === ts.SyntaxKind.ThisKeyword) return link && "this";
    if (ts.isIdentifier(link)) return `${link.text}@${String(scopes.bindingOf(link)?.pos)}`;
    const [object, member] = isAccess(link) ? [identityOf(link.expression), memberOf(link)] : [];
    return object === undefined || member === undefined ? undefined : `${object}.${member}`;
  };
  const lock = releasers.length > 0 ? identityOf(receiverOf(call)) : undefined;
  const releases = (node: ts.Node): boolean =>
    isCall(node) &&
    node.pos > call.pos &&
    releasers.includes(lastNameOf(calleeOf(node)) ?? "") &&
    identityOf(receiverOf(node)) === lock;
  const unit = unitOf(call);
  if (ts.isSourceFile(unit)) for (const name of releasers) noteSearch(unit, name);
  return lock !== undefined && someNode(unit, releases);
}

/** Whether the result is a value that the call was given, which the analysis already follows. */
function flowsFromOperand(classifier: Classifier, call: Call, kind: Kind): boolean {
  const receiver = receiverOf(call);
  const member = lastNameOf(calleeOf(call)) ?? "";
  if (!receiver) return false;
  if (kind.rulebook?.contract.wrapper?.forwardedBy?.includes(member)) return true;
  const { types, holdings } = classifier;
  if (conventions.promiseForwarders.has(member) && holdings.promisedType(nonNullable(types.of(receiver)))) return true;
  if (kind.discipline !== "mustUse" && wrapperOf(classifier, receiver)?.unwrappedBy?.includes(member)) return true;
  return !kind.rulebook?.contract.wrapper && returnsReceiver(classifier, kind, member, call);
}

function returned(classifier: Classifier, call: Call, holding: Holding): Product | undefined {
  const { callees } = classifier;
  const { kind, path, isLazy } = holding;
  const owned: Product = { kind, path, isLazy };
  if (callees.plays(call, "collection") && !callees.plays(call, "collect")) {
    return callees.plays(call, "remove") && !kind.rulebook && kind.discipline === "linear" ? owned : undefined;
  }
  const isGeneric = comesFromTypeArgument(classifier, call);
  if (kind.discipline === "mustUse") {
    if (isBareConstruction(classifier, call, holding)) return owned;
    return hasErrorToLose(classifier, call, holding) && !(isGeneric && isOldResult(classifier, call, path))
      ? owned
      : undefined;
  }

  const isAnyResultFresh = !kind.rulebook || isMadeByAnyCall(kind.rulebook);
  if (isGeneric) return fromTypeArgument(classifier, call, owned, isAnyResultFresh);
  if (ts.isNewExpression(call))
    return path.length === 0 && (kind.rulebook?.creators.length ?? 0) === 0 ? owned : undefined;
  const presumedFresh = isAnyResultFresh || returnsProtocolItself(classifier, call, holding);
  const body = callees.bodyOf(call);
  if (body) return { ...owned, maker: { body, path, presumedFresh } };
  return presumedFresh ? owned : undefined;
}

/** Whether the callee, as declared, returns nothing tracked: it is the caller's type argument that is. */
function comesFromTypeArgument({ callees, checker, holdings }: Classifier, call: Call): boolean {
  const declaration = callees.declarationOf(call);
  if (!declaration || ts.isNewExpression(call)) return false;
  const declared = checker.getSignatureFromDeclaration(declaration)?.getReturnType();
  if (!declared) return false;
  const resolved = holdings.promisedType(declared) ?? declared;
  const isTypeParameter = resolved.getSymbol()?.declarations?.some(ts.isTypeParameterDeclaration) ?? false;
  return isTypeParameter || holdings.ofDeclared(declared, declaration.type).length === 0;
}

/** Generic code cannot make a value. It returns one that a callback made, that it was given, or that it kept. */
function fromTypeArgument(
  classifier: Classifier,
  call: Call,
  owned: Product,
  presumedFresh: boolean,
): Product | undefined {
  const { callees, checker, holdings } = classifier;
  const name = lastNameOf(calleeOf(call)) ?? "";
  if (conventions.lookup.test(name)) return undefined;
  const expressions = argumentsOf(call);
  const [callback] = expressions.flatMap((expression) => callees.functionAt(expression) ?? []);
  const isRelayed = returnsWhatItCalls(classifier, call);
  if (callback) {
    const path = callees.plays(call, "collect") ? afterAwait(owned.path ?? []).slice(1) : (owned.path ?? []);
    const forwardsResult = name === "then" || callees.plays(call, "collect") || isRelayed;
    return forwardsResult ? { ...owned, maker: { body: callback, path, presumedFresh } } : undefined;
  }
  const isSupplied = expressions.some((expression) =>
    holdings.of(checker.getTypeAtLocation(expression)).some(({ kind }) => kind === owned.kind),
  );
  // What a consuming call takes out of its argument, as `consume(box)` does, is the caller's.
  const unpacks = hasTag(callees.documentationOf(call), "consumes");
  return presumedFresh && (unpacks || isRelayed || (!isSupplied && !callees.bodyOf(call))) ? owned : undefined;
}

/** Whether the callee returns nothing but what a parameter of its own returns, as a helper that retries does. */
function returnsWhatItCalls({ callees, scopes }: Classifier, call: Call): boolean {
  const code = callees.bodyOf(call);
  const callsParameter = (result: ts.Expression | undefined): boolean => {
    const value = result && unwrapAwait(result);
    const callee = value && isCall(value) ? calleeOf(value) : undefined;
    return callee !== undefined && ts.isIdentifier(callee) && scopes.bindingOf(callee)?.parent === code;
  };
  const returnsOther = (node: ts.Node): boolean => ts.isReturnStatement(node) && !callsParameter(node.expression);
  if (!code) return false;
  return ts.isBlock(code.body) ? !someNode(code, returnsOther, { ownCode: true }) : callsParameter(code.body);
}

/** Whether generic code hands back a Result that was looked up, or that the caller has under a name. */
function isOldResult({ checker, holdings }: Classifier, call: Call, path: Path): boolean {
  if (conventions.lookup.test(lastNameOf(calleeOf(call)) ?? "")) return true;
  const isNamedResult = (argument: ts.Expression): boolean =>
    !isCall(unwrapAwait(argument)) && holdings.kindOf(checker.getTypeAtLocation(argument))?.discipline === "mustUse";
  return path.length === 0 && argumentsOf(call).some(isNamedResult);
}

/** A function that returns a bare `Disposable` has no reason to, unless its caller is to dispose of it. */
function returnsProtocolItself(
  { callees, holdings, matcher }: Classifier,
  call: Call,
  { kind, path }: Holding,
): boolean {
  const { rulebook } = kind;
  if (!rulebook?.contract.typesWithMember || afterAwait(path).length > 0) return false;
  const result = nonNullable(callees.resultTypeOf(call));
  return tsutils
    .unionConstituents(holdings.promisedType(result) ?? result)
    .flatMap(tsutils.intersectionConstituents)
    .some((part) => matcher.matches((part.getSymbol()?.declarations ?? []).map(named), rulebook.types));
}

function distinctProducts(products: readonly Product[]): Product[] {
  const inResult = products.filter((product): product is Product & { path: Path } => product.path !== undefined);
  return [...distinct(inResult), ...products.filter(({ path }) => path === undefined)];
}
