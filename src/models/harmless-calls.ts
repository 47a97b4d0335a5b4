/** The calls that are taken never to throw, whatever their code. */
import ts from "typescript";
import { quietNames } from "../contracts/exceptions.js";
import { releases } from "../contracts/lexicon.js";
import { callTakingFunction, isThis } from "../host/mentions.js";
import { SpecifierIndex, many } from "../host/specifiers.js";
import { type Call, calleeOf, isAccess, isCall, lastNameOf, receiverOf, unwrap } from "../host/syntax.js";
import type { Context } from "../protocols/context.js";
import type { Protocol } from "../protocols/protocol.js";
import type { Rule, CompiledContract } from "../protocols/compiled-contract.js";
import { memoize } from "../support/memo.js";

export function isHarmless(context: Context, call: Call): boolean {
  return (
    context.callees.onlyLooks(call) ||
    isLogging(call) ||
    isHarmlessByContract(context, call) ||
    settlesPromise(context, call)
  );
}

/** Whether `call` is the `resolve` or `reject` of an executor. */
function settlesPromise({ callees, scopes }: Context, call: Call): boolean {
  const callee = scopes.originalOf(calleeOf(call));
  const binding = ts.isIdentifier(callee) ? scopes.bindingOf(callee) : undefined;
  const promise = binding && ts.isParameter(binding) ? callTakingFunction(binding.parent) : undefined;
  return promise !== undefined && callees.hasRole(promise, "runAtOnce");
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

const harmlessCallees = memoize(
  (contracts: readonly CompiledContract[]) =>
    new SpecifierIndex(contracts, ({ creators, rules, succeed, fail }) => [
      ...creators.flatMap(({ neverThrows, callees }) => (neverThrows ? callees : [])),
      ...rules.flatMap(({ action, callees }) => (action.neverThrows ? callees : [])),
      ...succeed,
      ...fail,
    ]),
);

/** A release is taken to be the first. A second one is reported where it stands. */
function isHarmlessByContract(context: Context, call: Call): boolean {
  const { callees, contracts, tracked, types } = context;
  if (callees.lookUp(call, harmlessCallees(contracts)).length > 0) return true;
  const name = lastNameOf(calleeOf(call)) ?? "";
  const receiver = receiverOf(call);
  const protocol = tracked.protocolOf(types.of(receiver ?? calleeOf(call)));
  if (protocol?.isMoveOnly) return false;
  const isCalledHere = ({ action }: Rule): boolean =>
    receiver ? "member" in action && many(action.member).includes(name) : "call" in action;
  const { successTests = [], failureTests = [] } = protocol?.compiled.contract.wrapper ?? {};
  return (
    (protocol?.compiled.rules.some((rule) => rule.action.neverThrows && isCalledHere(rule)) ?? false) ||
    (protocol !== undefined && receiver !== undefined && isAnswering(context, protocol, call)) ||
    [...successTests, ...failureTests].includes(name) ||
    (releases.neverThrowing.test(name) && !callees.bodyOf(call))
  );
}

/** `status` and `json` in `response.status(201).json(body)`, which fail on a response that is already sent. */
function isAnswering({ callees, tracked }: Context, protocol: Protocol, call: Call): boolean {
  const answers = protocol.compiled.rules.flatMap(({ action }) =>
    action.onlyIfReturns && "member" in action ? many(action.member) : [],
  );
  if (protocol.usage !== "atMostOnce" || answers.length === 0) return false;
  return (
    answers.includes(lastNameOf(calleeOf(call)) ?? "") || tracked.protocolOf(callees.resultTypeOf(call)) === protocol
  );
}
