/** Which new tracked values a call or a literal makes. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { acquisitions } from "../contracts/names.js";
import { conventions } from "../contracts/standard-library.js";
import { unwrapAwait } from "../host/awaits.js";
import { chainLinkAt, graphOwner } from "../host/promises.js";
import {
  type Call,
  argumentsOf,
  calleeOf,
  contains,
  isAssignment,
  isCall,
  isFunction,
  isFunctionLiteral,
  nameOf,
  nameOfCallee,
  receiverOf,
  wrapped,
} from "../host/syntax.js";
import { hasTag } from "../host/tags.js";
import { declarationsOfType, nonNullable } from "../host/types.js";
import { givesPromise, resolveCallsIn, valueTypeOf } from "../host/values.js";
import { callsIn, someNode } from "../host/walk.js";
import { AWAITED, type Path, afterAwait } from "../ir/paths.js";
import type { Allocation } from "../protocols/allocation.js";
import type { CompiledContract } from "../protocols/compiled-contract.js";
import { type Context, contractsWith } from "../protocols/context.js";
import { type Protocol, taggedAt } from "../protocols/protocol.js";
import { releasedOnlyOnIntent } from "../protocols/protocols.js";
import { type TrackedPath, distinct, under } from "../protocols/tracked-paths.js";
import { memoize } from "../support/memo.js";
import { narrowedProtocol } from "./constructions.js";
import { checkedIn } from "./copies.js";
import { returnsReceiver } from "./members.js";
import { receivedBy } from "./parameters.js";
import { resultByType } from "./result-allocations.js";
import { factoryOfValue, isListedAs } from "./results.js";

export function allocationsOfCall(context: Context, call: Call): Allocation[] {
  const { callees, tracked, protocols } = context;
  if (calleeOf(call).kind === ts.SyntaxKind.SuperKeyword || callees.signaturesOf(call).length === 0) return [];
  const type = callees.resultTypeOf(call);
  const creating = contractsWith(context, call, "creators");
  const inResult = tracked.ofDeclared(
    type,
    callees.signaturesOf(call)[0]?.declaration?.type as ts.TypeNode | undefined,
  );
  const tagged = callees.documentationOf(call).find((node) => !ts.isClassLike(node) && hasTag([node], "mustUse"));
  if (creating.length + inResult.length === 0 && !tagged) return [];
  if (creating.length > 0) return distinct(creating.flatMap((compiled) => created(context, call, compiled, inResult)));

  const narrowed = inResult.flatMap(({ protocol, path }) => {
    const own = narrowedProtocol(context, call, protocol);
    return own ? { protocol: own, path } : [];
  });
  if (narrowed.length > 0) return distinct(narrowed);
  const candidates = inResult.filter(
    ({ protocol }) => protocol.usage !== "atMostOnce" && !flowsFromOperand(context, call, protocol),
  );
  const allocations = distinct(candidates.flatMap((found) => returned(context, call, found) ?? []));
  if (!tagged || allocations.length > 0) return allocations;
  return [{ protocol: protocols.resultOf(tagged), path: pathOfResult(context, call) }];
}

/** An object or function literal is a new value of the type that it is annotated with, or that it has a dispose method for. */
export function allocationsOfLiteral(context: Context, literal: ts.Node): Allocation[] {
  const { tracked, types } = context;
  if (!ts.isObjectLiteralExpression(literal) && !isFunctionLiteral(literal)) return [];
  const properties = ts.isObjectLiteralExpression(literal) ? literal.properties : [];
  if (properties.some(ts.isSpreadAssignment)) return [];
  const outer = wrapped(literal);
  const { parent } = outer;
  const isDisposable = properties.some((property) => conventions.disposeMembers.has(nameOf(property) ?? ""));
  const isLiteralPart = (node: ts.Node): boolean =>
    ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node) || ts.isPropertyAssignment(node);
  const target = ts.findAncestor(parent, (node) => !isLiteralPart(node));
  const isAnnotated =
    target !== undefined && (ts.isVariableDeclaration(target) ? target.type !== undefined : isAssignment(target));
  if (!isDisposable && !isAnnotated && outer === literal) return [];
  const annotation = ts.isVariableDeclaration(parent) ? parent.type : undefined;
  const wholeOf = (type: ts.Type | undefined): TrackedPath | undefined =>
    type &&
    tracked
      .ofDeclared(type, annotation)
      .find(({ path, protocol }) => path.length === 0 && (taggedAt(protocol) !== undefined || isDisposable));
  const expected = isAnnotated ? types.expectedAt(outer as ts.Expression) : undefined;
  const found = wholeOf(expected) ?? (isDisposable || outer !== literal ? wholeOf(types.exactAt(outer)) : undefined);
  return found && found.protocol.usage !== "atMostOnce" ? [{ protocol: found.protocol, path: [] }] : [];
}

/** The values that `call` makes as one of the creators of a contract, among those `found` in its result. */
function created(
  context: Context,
  call: Call,
  compiled: CompiledContract,
  found: readonly TrackedPath[],
): Allocation[] {
  const { contract, types } = compiled;
  if (contract.discipline === "exempt") return [];
  const locksReceiver = isReleasedLater(context, call, contract.releasedOnReceiverBy ?? []);
  if (types.length === 0) {
    const protocol = context.protocols.untyped(compiled);
    if (!contract.releasedOnReceiverBy) return [{ protocol, path: pathOfResult(context, call) }];
    return locksReceiver ? [{ protocol, path: undefined, locksReceiver }] : [];
  }
  const property = compiled.creators.find((creator) => context.callees.matches(call, creator.callees))?.property;
  return (property === undefined ? found : trackedInProperty(context, call, property))
    .filter(({ protocol }) => protocol.compiled === compiled)
    .map(({ protocol, path }) => ({ protocol, path, locksReceiver }));
}

function trackedInProperty(context: Context, call: Call, property: string): TrackedPath[] {
  const { callees, tracked, types } = context;
  const type = types.typeOfMember(types.unwrapPromise(nonNullable(callees.resultTypeOf(call))), property);
  return type ? under([...pathOfResult(context, call), property], tracked.of(type)) : [];
}

/** Where a call has the whole of what it gives. */
function pathOfResult(context: Context, call: Call): Path {
  return givesPromise(context, call) ? [AWAITED] : [];
}

/**
 * Whether the function goes on to release the receiver of `call`. A lock that one function takes and another releases
 * is not checked.
 */
function isReleasedLater(context: Context, call: Call, releasers: readonly string[]): boolean {
  const lock = releasers.length > 0 ? receiverOf(call) : undefined;
  if (!lock) return false;
  const graph = context.graphOf(checkedIn(context, graphOwner(call)));
  const [start] = graph.sites.get(call) ?? [];
  // A call in a closure has no node in the graph, and may run at any time.
  const isLater = (other: Call): boolean =>
    graph.sites.get(other)?.some(({ index }) => index > (start?.index ?? 0)) ?? true;
  return callsIn(graph.unit).some(
    (other) =>
      releasers.includes(nameOfCallee(other)) &&
      context.scopes.areSame(receiverOf(other) ?? other, lock) &&
      isLater(other),
  );
}

/** Whether the result is a value that the call was given, which the analysis already follows. */
function flowsFromOperand(context: Context, call: Call, protocol: Protocol): boolean {
  const receiver = receiverOf(call);
  const member = nameOfCallee(call);
  if (!receiver) return false;
  if (protocol.compiled.contract.wrapper?.forwardedBy?.includes(member)) return true;
  const keepsValue = isListedAs(context, receiver, member, "unwrappedBy", "errorSeenBy", "errorMappedBy");
  if (keepsValue && protocol.usage !== "atLeastOnce") return true;
  return !protocol.compiled.contract.wrapper && returnsReceiver(context, protocol, member, call);
}

/** The value at `found` in the result, if it may be new, where no contract names the callee as a creator. */
function returned(context: Context, call: Call, found: TrackedPath): Allocation | undefined {
  const { callees } = context;
  const { protocol, path, isLazy } = found;
  const owned: Allocation = { protocol, path, isLazy };
  const isTakenOut = callees.hasRole(call, "remove") && protocol.isMoveOnly && protocol.usage === "exactlyOnce";
  if (callees.hasRole(call, "collection") && !callees.hasRole(call, "collect")) return isTakenOut ? owned : undefined;
  if (callees.hasRole(call, "runAtOnce") && protocol.usage !== "atLeastOnce")
    return isResolvedFresh(context, call, protocol) ? owned : undefined;
  const isGeneric = comesFromTypeArgument(context, call);
  if (protocol.usage === "atLeastOnce") return resultByType(context, call, found, isGeneric);

  const made = factoryOfValue(context, call, path);
  if (made) return { ...owned, factory: { ...made, presumedFresh: isAlwaysFresh(protocol) } };
  if (isGeneric) return fromTypeArgument(context, call, owned);
  if (ts.isNewExpression(call)) return path.length === 0 && protocol.compiled.creators.length === 0 ? owned : undefined;
  // What a generator yields is new, if the function that takes it out is seen to release it.
  if (isLazy && !isAlwaysFresh(protocol) && protocol.compiled.contract.typesWithMember)
    return { ...owned, protocol: owedOnlyOnIntent(protocol) };
  const presumedFresh = isAlwaysFresh(protocol) || returnsProtocolItself(context, call, found);
  const body = callees.bodyOf(call);
  if (body) return { ...owned, factory: { body, path, presumedFresh } };
  return presumedFresh ? owned : undefined;
}

/** Whether any call that returns the type is assumed to make a new value: it is move-only, or lists no creators. */
function isAlwaysFresh({ isMoveOnly, compiled: { contract, creators } }: Protocol): boolean {
  const mustBeUsed = contract.discipline === "linear" || contract.discipline === "mustUse";
  return isMoveOnly || (mustBeUsed && creators.length === 0 && !contract.typesWithMember);
}

/** Whether all that an executor gives to `resolve` is made in it, or handed to a callback in it. */
function isResolvedFresh(context: Context, promise: Call, protocol: Protocol): boolean {
  const { scopes } = context;
  const [executor] = argumentsOf(promise).flatMap((argument) => context.callees.functionAt(argument) ?? []);
  if (!executor) return false;
  const isFresh = (value: ts.Expression): boolean => {
    const source = unwrapAwait(scopes.definitionOf(value));
    const binding = scopes.bindingOf(source);
    if (!contains(executor, binding ?? source)) return false;
    if (isCall(source))
      return allocationsOfCall(context, source).some((own) => own.protocol === protocol && !own.factory);
    if (!binding || !ts.isParameter(binding) || !isFunction(binding.parent)) return false;
    const received = receivedBy(context, binding.parent, binding.parent.parameters.indexOf(binding));
    return received.some((own) => own.protocol === protocol && own.ownership === "owned");
  };
  const values = resolveCallsIn(context, executor).map((call) => call && argumentsOf(call)[0]);
  return values.length > 0 && values.every((value) => value && isFresh(value));
}

/** Whether the callee, as declared, returns nothing tracked: it is the caller's type argument that is. */
function comesFromTypeArgument({ callees, tracked, types }: Context, call: Call): boolean {
  const declared = ts.isNewExpression(call) ? undefined : callees.declaredResultOf(call);
  if (!declared) return false;
  const resolved = types.unwrapPromise(declared);
  const isTypeParameter = resolved.getSymbol()?.declarations?.some(ts.isTypeParameterDeclaration) ?? false;
  return isTypeParameter || tracked.ofDeclared(declared, callees.declarationOf(call)?.type).length === 0;
}

/**
 * The new value in the result of a generic callee. That cannot make the value itself, so the result is new only if a callback made
 * it, as in `retry(() => open())`.
 */
function fromTypeArgument(context: Context, call: Call, owned: Allocation): Allocation | undefined {
  const { callees, tracked, types } = context;
  const presumedFresh = isAlwaysFresh(owned.protocol);
  if (conventions.lookup.test(nameOfCallee(call))) return undefined;
  const expressions = argumentsOf(call);
  const [callback] = expressions.flatMap((expression) => callees.functionAt(expression) ?? []);
  const isRelayed = returnsWhatItCalls(context, call);
  if (callback) {
    const path = callees.hasRole(call, "collect") ? afterAwait(owned.path ?? []).slice(1) : (owned.path ?? []);
    const forwardsResult = chainLinkAt(call) !== undefined || callees.hasRole(call, "collect") || isRelayed;
    return forwardsResult ? { ...owned, factory: { body: callback, path, presumedFresh } } : undefined;
  }
  const isSupplied = expressions.some((expression) =>
    tracked.of(types.exactAt(expression)).some(({ protocol }) => protocol === owned.protocol),
  );
  // What a consuming call takes out of its argument, as `consume(box)` does, is the caller's.
  const unpacks = hasTag(callees.documentationOf(call), "consumes");
  return presumedFresh && (unpacks || isRelayed || (!isSupplied && !callees.bodyOf(call))) ? owned : undefined;
}

/** Whether the callee returns nothing but what a parameter of its own returns, as a helper that retries does. */
function returnsWhatItCalls({ callees, scopes }: Context, call: Call): boolean {
  const code = callees.bodyOf(call);
  const callsParameter = (result: ts.Expression | undefined): boolean => {
    const value = result && unwrapAwait(result);
    const callee = value && isCall(value) ? calleeOf(value) : undefined;
    return scopes.bindingOf(callee)?.parent === code;
  };
  const returnsOther = (node: ts.Node): boolean => ts.isReturnStatement(node) && !callsParameter(node.expression);
  if (!code) return false;
  return ts.isBlock(code.body) ? !someNode(code, returnsOther, { ownCode: true }) : callsParameter(code.body);
}

const owedOnlyOnIntent = memoize((protocol: Protocol): Protocol => ({
  ...protocol,
  compiled: releasedOnlyOnIntent(protocol.compiled),
}));

/** Whether the callee gives a bare `Disposable`, which has no use but to be disposed of, or says that it makes one. */
function returnsProtocolItself(context: Context, call: Call, { protocol: { compiled }, path }: TrackedPath): boolean {
  if (!compiled.contract.typesWithMember || afterAwait(path).length > 0) return false;
  if (acquisitions.making.test(nameOfCallee(call)) && !context.callees.bodyOf(call)) return true;
  const declarations = tsutils.unionConstituents(valueTypeOf(context, call)).flatMap(declarationsOfType);
  return context.matcher.matchesAny(declarations, compiled.types);
}
