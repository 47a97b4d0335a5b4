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
import { controlOf } from "../dataflow/control.js";
import { isIgnored, unwrapAwait } from "../host/awaits.js";
import { graphOwner } from "../host/promises.js";
import { returnedExpressionsOf } from "../host/returns.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  calleeOf,
  contains,
  isCall,
  isFunction,
  isFunctionLiteral,
  lastNameOf,
  receiverOf,
  enclosingFunction,
  unwrap,
} from "../host/syntax.js";
import { someNode } from "../host/walk.js";
import type { Node } from "../ir/graph.js";
import type { Context } from "../protocols/context.js";
import { type TrackedPath, isVariant } from "../protocols/tracked-paths.js";
import { contractIndexes } from "../protocols/compiled-contract.js";
import { FALSE_UNTIL_SHOWN } from "../query/facts.js";
import { query } from "../query/table.js";
import { checkedIn } from "./copies.js";
import { functionBehind, mayAnswer, seesError } from "./error-handlers.js";
import { isLogging } from "./harmless-calls.js";

/**
 * Who must have seen an error, which depends on what else is at stake.
 * - `chain`: a handler in this very chain. Its success answers a request, which a callee's log would leave hanging.
 * - `handler`: a handler, here or in a callee.
 * - `log`: or a log that is written as the error is made. Nothing goes on as though the call had succeeded.
 */
type Witness = "chain" | "handler" | "log";

export function canFail({ types }: Context, { protocol, type }: TrackedPath): boolean {
  const error = protocol.compiled.contract.wrapper && types.argumentsOf(type).at(-1);
  return !isVariant(type, protocol, "successTypes") && !(error && tsutils.isTypeFlagSet(error, ts.TypeFlags.Never));
}

export function mayHoldUnseenError(context: Context, call: Call): boolean {
  return isUnseenIn(context, call, isLastAction(context, call) ? "log" : "handler");
}

/** Whether a function may return one. One that is typed to fail and only ever succeeds is taken at its word. */
export function mayReturnUnseenError(context: Context, code: FunctionNode, witness: Witness = "handler"): boolean {
  const results = returnedExpressionsOf(code);
  const isSuccess = (result: ts.Expression): boolean => isLiteralSuccess(context, result);
  return results.every(isSuccess) || results.some((result) => isUnseenIn(context, result, witness));
}

const isUnseenIn = query((context: Context, result: ts.Expression, witness: Witness): boolean => {
  const value = unwrapAwait(result);
  if (ts.isConditionalExpression(value))
    return isUnseenIn(context, value.whenTrue, witness) || isUnseenIn(context, value.whenFalse, witness);
  if (isCall(value)) return isUnseenAfter(context, value, witness);
  const definition = context.scopes.definitionOf(value);
  return definition === value || isUnseenIn(context, definition, witness);
}, FALSE_UNTIL_SHOWN);

function isUnseenAfter(context: Context, call: Call, witness: Witness): boolean {
  const { callees, tracked } = context;
  const results = tracked.of(callees.resultTypeOf(call)).filter(({ protocol }) => protocol.usage === "atLeastOnce");
  if (!results.some((result) => canFail(context, result)) || isLiteralSuccess(context, call)) return false;
  const compiled = results[0]?.protocol.compiled;
  const wrapper = compiled?.contract.wrapper;
  if (!wrapper) return true;
  if (callees.matches(call, compiled.fail)) return witness !== "log" || !isReturnedAfterLog(context, call);

  const [first, second] = argumentsOf(call);
  if (resultNames.fromPromise.has(lastNameOf(calleeOf(call)) ?? "") && second) return !seesError(context, second);
  const { source, steps } = pipelineOf(context, call);
  for (const step of steps.toReversed()) {
    const isUnseen = isUnseenAfterStep(context, wrapper, step, witness);
    if (isUnseen !== undefined) return isUnseen;
  }
  if (source) return isUnseenIn(context, source, steps.some((step) => isAnswering(context, step)) ? "chain" : witness);
  if (first && callees.hasRole(call, "resolve")) return isUnseenIn(context, first, witness);
  const body = witness === "chain" ? undefined : callees.bodyOf(call);
  return !body || mayReturnUnseenError(context, body, witness);
}

/** The calls that are applied to a Result in turn: `source.step()`, `pipe(source, step(), …)` or `step(source, …)`. */
function pipelineOf(context: Context, call: Call): { source?: ts.Expression; steps: readonly ts.Expression[] } {
  const { callees, tracked, scopes, types } = context;
  const isResult = (operand: ts.Expression | undefined): operand is ts.Expression =>
    operand !== undefined && tracked.protocolOf(types.of(operand))?.usage === "atLeastOnce";
  const isPipe = (node: ts.Node): node is Call => isCall(node) && lastNameOf(calleeOf(node)) === resultNames.pipe;
  // A task is a function, and is run by calling it.
  const task = scopes.definitionOf(calleeOf(call));
  const run = isPipe(task) ? task : call;
  const receiver = receiverOf(run);
  const [first, ...rest] = argumentsOf(run);
  if (isResult(receiver)) return { source: receiver, steps: isPipe(run) ? argumentsOf(run) : [call] };
  if (isPipe(run) && first) return { source: first, steps: rest };
  const isOperator = isResult(first) && !callees.bodyOf(call) && !callees.hasRole(call, "resolve");
  return isOperator ? { source: first, steps: [call] } : { steps: [] };
}

/** Nothing where the step leaves things as they were before it. */
function isUnseenAfterStep(
  context: Context,
  wrapper: Wrapper,
  step: ts.Expression,
  witness: Witness,
): boolean | undefined {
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
    return !code || returnedExpressionsOf(code).some((result) => isUnseenIn(context, result, witness));
  };
  if (resultNames.recover.has(name)) return addsError() && !seesError(context, callback);
  return !resultNames.chain.has(name) || addsError() ? true : undefined;
}

/** `map((page) => response.send(page))` */
function isAnswering(context: Context, step: ts.Expression): boolean {
  const [callback] = isCall(step) ? argumentsOf(step).map(unwrap) : [];
  const answers = (node: ts.Node): boolean => isCall(node) && mayAnswer(context, node);
  return callback !== undefined && isFunctionLiteral(callback) && someNode(callback, answers, { ownCode: true });
}

function isLiteralSuccess({ callees, contracts, scopes }: Context, result: ts.Expression): boolean {
  const call = unwrapAwait(scopes.definitionOf(result));
  return isCall(call) && callees.lookUp(call, contractIndexes(contracts).succeed).length > 0;
}

/** Whether `call` is a statement after which its function does nothing but return. */
function isLastAction(context: Context, call: Call): boolean {
  const unit = graphOwner(call);
  if (!isIgnored(call) || !isFunction(unit) || enclosingFunction(call) !== unit) return false;
  const graph = context.graphOf(checkedIn(context, unit));
  const isIdle = ({ operation }: Node): boolean => operation.kind !== "invoke" && operation.kind !== "return";
  return (graph.sites.get(call) ?? []).some((node) =>
    [...controlOf(graph).nodesFrom(node, () => false)].slice(1).every(isIdle),
  );
}

/** Whether its function writes to a log, and then cannot but return `failure`. */
export function isReturnedAfterLog(context: Context, failure: ts.Expression): boolean {
  const graph = context.graphOf(graphOwner(failure));
  const value = unwrapAwait(failure);
  const returns = graph.nodes.filter(({ operation }) => {
    const returned =
      operation.kind === "return" ? operation.value : operation.kind === "bind" && operation.isResult && operation.site;
    return returned && contains(returned, value);
  });
  const logs = graph.nodes.filter(({ operation }) => operation.kind === "invoke" && isLogging(operation.site));
  return logs.some((log) => returns.some((node) => controlOf(graph).postDominates(node, log)));
}
