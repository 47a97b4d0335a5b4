/**
 * Whether a Result may hold an error that no code has seen yet. It reads the chain that made it from its end, and goes
 * on into the functions that it calls:
 *
 *     load(id).mapErr(logAndReturn).map(render)      // no: the only error was logged
 *     load(id).mapErr(logAndReturn).andThen(save)    // yes: `save` may add another
 */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Wrapper } from "../contracts/format.js";
import { resultNames } from "../contracts/results.js";
import type { Context } from "../protocols/context.js";
import { type Holding, isVariant } from "../protocols/holdings.js";
import { jointly } from "../protocols/terms.js";
import { returnedExpressionsOf } from "../typescript/returns.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  calleeOf,
  isCall,
  lastNameOf,
  receiverOf,
  unwrapAwait,
} from "../typescript/syntax.js";
import { functionBehind, seesError } from "./error-handlers.js";
import { holds } from "./recursive-facts.js";

export function canFail({ types }: Context, { protocol, type }: Holding): boolean {
  const error = protocol.terms.contract.wrapper && types.argumentsOf(type).at(-1);
  return !isVariant(type, protocol, "successTypes") && !(error && tsutils.isTypeFlagSet(error, ts.TypeFlags.Never));
}

export function mayHoldUnseenError(context: Context, result: ts.Expression): boolean {
  const value = unwrapAwait(result);
  return holds(context, value, "unseen", () => {
    if (ts.isConditionalExpression(value))
      return mayHoldUnseenError(context, value.whenTrue) || mayHoldUnseenError(context, value.whenFalse);
    if (isCall(value)) return isUnseenAfter(context, value);
    const definition = context.scopes.definitionOf(value);
    return definition === value || mayHoldUnseenError(context, definition);
  });
}

/** Whether a function may return one. One that is typed to fail and only ever succeeds is taken at its word. */
export function mayReturnUnseenError(context: Context, code: FunctionNode): boolean {
  const results = returnedExpressionsOf(code);
  const isSuccess = (result: ts.Expression): boolean => isLiteralSuccess(context, result);
  return results.every(isSuccess) || results.some((result) => mayHoldUnseenError(context, result));
}

function isLiteralSuccess({ callees, contracts, scopes }: Context, result: ts.Expression): boolean {
  const call = unwrapAwait(scopes.definitionOf(result));
  return isCall(call) && callees.lookUp(call, jointly(contracts).succeed).length > 0;
}

function isUnseenAfter(context: Context, call: Call): boolean {
  const { callees, holdings } = context;
  const results = holdings.of(callees.resultTypeOf(call)).filter(({ protocol }) => protocol.usage === "atLeastOnce");
  if (!results.some((result) => canFail(context, result)) || isLiteralSuccess(context, call)) return false;
  const wrapper = results[0]?.protocol.terms.contract.wrapper;
  if (!wrapper) return true;

  const name = lastNameOf(calleeOf(call)) ?? "";
  const [first, second] = argumentsOf(call);
  if (resultNames.fromPromise.has(name) && second) return !seesError(context, second);
  const { source, steps } = pipelineOf(context, call);
  for (const step of steps.toReversed()) {
    const isUnseen = isUnseenAfterStep(context, wrapper, step);
    if (isUnseen !== undefined) return isUnseen;
  }
  if (source) return mayHoldUnseenError(context, source);
  if (first && callees.plays(call, "resolve")) return mayHoldUnseenError(context, first);
  const body = callees.bodyOf(call);
  return !body || mayReturnUnseenError(context, body);
}

/** The calls that are applied to a Result in turn: `source.step()`, `pipe(source, step(), …)` or `step(source, …)`. */
function pipelineOf(context: Context, call: Call): { source?: ts.Expression; steps: readonly ts.Expression[] } {
  const { callees, holdings, types } = context;
  const isResult = (operand: ts.Expression | undefined): operand is ts.Expression =>
    operand !== undefined && holdings.protocolOf(types.of(operand))?.usage === "atLeastOnce";
  // A task is a function, and is run by calling it.
  const callee = context.scopes.definitionOf(calleeOf(call));
  const run = isCall(callee) && lastNameOf(calleeOf(callee)) === resultNames.pipe ? callee : call;
  const receiver = receiverOf(run);
  const [first, ...rest] = argumentsOf(run);
  if (lastNameOf(calleeOf(run)) === resultNames.pipe && first)
    return isResult(receiver) ? { source: receiver, steps: argumentsOf(run) } : { source: first, steps: rest };
  if (isResult(receiver)) return { source: receiver, steps: [call] };
  return isResult(first) && !callees.bodyOf(call) && !callees.plays(call, "resolve")
    ? { source: first, steps: [call] }
    : { steps: [] };
}

/** Nothing where the step leaves things as they were before it. */
function isUnseenAfterStep(context: Context, wrapper: Wrapper, step: ts.Expression): boolean | undefined {
  const { errorSeenBy = [], errorMappedBy = [], errorKeptBy = [], forwardedBy = [] } = wrapper;
  if (!isCall(step)) return true;
  const name = lastNameOf(calleeOf(step)) ?? "";
  const callback = argumentsOf(step).at(-1);
  if (errorSeenBy.includes(name)) return false;
  if (errorKeptBy.includes(name) || forwardedBy.includes(name)) return undefined;
  if (!callback) return true;
  if (errorMappedBy.includes(name)) return seesError(context, callback) ? false : undefined;

  const addsError = (): boolean => {
    const code = functionBehind(context, callback);
    return !code || returnedExpressionsOf(code).some((result) => mayHoldUnseenError(context, result));
  };
  if (resultNames.recover.has(name)) return addsError() && !seesError(context, callback);
  return !resultNames.chain.has(name) || addsError() ? true : undefined;
}
