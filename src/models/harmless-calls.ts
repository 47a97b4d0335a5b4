/** The calls that are assumed never to throw, whatever their code. */
import ts from "typescript";
import { quietNames, resolvers } from "../contracts/exceptions.js";
import { releases } from "../contracts/lexicon.js";
import { platforms } from "../contracts/standard-library.js";
import { isPureCall } from "../host/conditions.js";
import { callTakingFunction, isThis } from "../host/mentions.js";
import { type Call, calleeOf, isAccess, isCall, lastNameOf, nameOfCallee, receiverOf, unwrap } from "../host/syntax.js";
import { isErrorType } from "../host/types.js";
import type { Node } from "../ir/graph.js";
import type { Rule } from "../protocols/compiled-contract.js";
import { type Context, contractsWith } from "../protocols/context.js";
import type { Protocol } from "../protocols/protocol.js";

export function isHarmless(context: Context, call: Call): boolean {
  return (
    context.callees.onlyLooks(call) ||
    isLogging(call) ||
    isHarmlessByContract(context, call) ||
    isSettler(context, calleeOf(call)) ||
    (releases.ofPlatform.test(nameOfCallee(call)) && context.callees.isDeclaredIn(call, platforms))
  );
}

/** Whether `callee` is the `resolve` or `reject` of an executor, or of `Promise.withResolvers()`. */
export function isSettler({ callees, matcher, scopes, types }: Context, callee: ts.Expression): boolean {
  const binding = scopes.bindingOf(scopes.originalOf(callee));
  const promise = binding && ts.isParameter(binding) ? callTakingFunction(binding.parent) : undefined;
  if (promise) return callees.hasRole(promise, "runAtOnce");
  const member = types.callDeclarationOf(types.of(callee))?.parent;
  return member !== undefined && matcher.matchesAny([member], resolvers);
}

/** Whether `call` writes to a log, to go by its name: `logger.warn(…)`, `log().info(…)`, `logError(…)`. */
export function isLogging(call: Call): boolean {
  return !ts.isNewExpression(call) && isLogFunction(calleeOf(call));
}

export function isLogFunction(callee: ts.Expression): boolean {
  const name = lastNameOf(callee) ?? "";
  if (!isAccess(callee) || !quietNames.logLevel.test(name)) return quietNames.logFunction.test(name);
  const receiver = unwrap(callee.expression);
  const isLogger = quietNames.logger.test(lastNameOf(isCall(receiver) ? calleeOf(receiver) : receiver) ?? "");
  return isLogger || (isCall(receiver) && isLogging(receiver)) || isThis(receiver);
}

/** Whether a contract says that `call` does not throw. A release is assumed to be the first: a second is reported. */
function isHarmlessByContract(context: Context, call: Call): boolean {
  const { callees, tracked, types } = context;
  if (contractsWith(context, call, "neverThrowing").length > 0) return true;
  const name = nameOfCallee(call);
  const receiver = receiverOf(call);
  const protocol = tracked.protocolOf(types.of(receiver ?? calleeOf(call)));
  if (protocol?.isMoveOnly) return false;
  const isCalledHere = ({ action, members }: Rule): boolean => (receiver ? members.includes(name) : "call" in action);
  const { successTests = [], failureTests = [] } = protocol?.compiled.contract.wrapper ?? {};
  return (
    (protocol?.compiled.rules.some((rule) => rule.action.neverThrows && isCalledHere(rule)) ?? false) ||
    (protocol !== undefined && receiver !== undefined && isAnswering(context, protocol, call)) ||
    [...successTests, ...failureTests].includes(name) ||
    (releases.neverThrowing.test(name) && !callees.bodyOf(call))
  );
}

/** Whether `call` fails only on a response that is already sent, as both do in `response.status(201).json(body)`. */
function isAnswering({ callees, tracked }: Context, protocol: Protocol, call: Call): boolean {
  const answers = protocol.compiled.rules.flatMap(({ action, members }) => (action.onlyIfReturns ? members : []));
  if (protocol.usage !== "atMostOnce" || answers.length === 0) return false;
  return answers.includes(nameOfCallee(call)) || tracked.protocolOf(callees.resultTypeOf(call)) === protocol;
}

/** Whether a node changes anything but local variables, other than by writing a log. */
export function hasEffect(context: Context, { operation }: Node): boolean {
  if (operation.kind === "bind") return operation.form === "field" || operation.target?.variable.role === "outer";
  if (operation.kind === "iterate")
    return ts.isForOfStatement(operation.site) && operation.site.awaitModifier !== undefined;
  if (operation.kind === "use") return operation.manner === "yield";
  if (operation.kind !== "invoke") return false;
  const { site } = operation;
  const isError = ts.isNewExpression(site) && isErrorType(context.callees.resultTypeOf(site));
  return !isError && !isLogging(site) && !context.callees.onlyLooks(site) && !isPureCall(context, site);
}
