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
import { conventions } from "../contracts/standard-library.js";
import { controlOf } from "../dataflow/control.js";
import { isIgnored, unwrapAwait } from "../host/awaits.js";
import { constantOfProperty, isKnownNullish } from "../host/constants.js";
import { catchAfter } from "../host/handlers.js";
import { accessOf } from "../host/mentions.js";
import { graphOwner } from "../host/promises.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  calleeOf,
  contains,
  enclosingFunction,
  isCall,
  isFunction,
  isFunctionLiteral,
  nameOf,
  nameOfCallee,
  receiverOf,
  unwrap,
} from "../host/syntax.js";
import { hasOpenResult, resolveCallsIn } from "../host/values.js";
import { returnedExpressionsOf, someNode } from "../host/walk.js";
import type { Node } from "../ir/graph.js";
import { type Context, contractsWith } from "../protocols/context.js";
import { type TrackedPath, isVariant } from "../protocols/tracked-paths.js";
import { FALSE_UNTIL_SHOWN } from "../query/facts.js";
import { query } from "../query/table.js";
import { checkedIn } from "./copies.js";
import { functionBehind, mayAnswer, seesError } from "./error-handlers.js";
import { isInDeadHandler } from "./exceptions.js";
import { isLogging } from "./harmless-calls.js";

/**
 * What counts as having seen an error, from the strictest to the most lenient.
 * - `chain`: only a handler in this chain. It answers a request on success, so an error that a callee only logs would
 *   leave the request hanging.
 * - `handler`: a handler, here or in a callee.
 * - `log`: also a log that is written just before the `err(…)`. This is enough where nothing follows the call.
 * - `anyone`: also a log before any `return` on the way. This is for a Result that is known only by its shape, which
 *   nobody has asked to have checked.
 */
type Witness = "chain" | "handler" | "log" | "anyone";

export function canFail({ types }: Context, { protocol, type }: TrackedPath): boolean {
  const error = protocol.compiled.contract.wrapper && types.argumentsOf(type).at(-1);
  return !isVariant(type, protocol, "successTypes") && !(error && tsutils.isTypeFlagSet(error, ts.TypeFlags.Never));
}

export function mayHoldUnseenError(context: Context, call: Call): boolean {
  return isUnseenIn(context, call, isLastAction(context, call) ? "log" : "handler");
}

/** Whether a Result that has no tag and no contract may hold an error that nothing has logged or reported. */
export function mayHoldUnloggedError(context: Context, call: Call): boolean {
  return !isFailureWaived(call) && isUnseenIn(context, call, "anyone");
}

/** Whether an empty `catch` around the call says that its failure does not matter. */
function isFailureWaived(call: Call): boolean {
  // Only for a call that is the statement itself. Around more code, the `try` may be there for something else.
  const code = isIgnored(call) || accessOf(call) ? catchAfter(call)?.code : undefined;
  const block = code && isFunctionLiteral(code) ? code.body : code;
  return block !== undefined && ts.isBlock(block) && block.statements.length === 0;
}

/** Whether a function may return one. One that is typed to fail and only ever succeeds is judged by its type. */
export function mayReturnUnseenError(context: Context, code: FunctionNode, witness: Witness = "handler"): boolean {
  const results = returnedExpressionsOf(code);
  const isSuccess = (result: ts.Expression): boolean => isLiteralSuccess(context, result);
  return results.every(isSuccess) || results.some((result) => isUnseenIn(context, result, witness));
}

const isUnseenIn = query((context: Context, result: ts.Expression, witness: Witness): boolean => {
  const value = unwrapAwait(result);
  const isByShape = witness === "anyone";
  if (isCall(value) && !isByShape) return isUnseenAfter(context, value, witness);
  if (ts.isObjectLiteralExpression(value))
    return !isByShape || value.properties.some((own) => mayGiveError(context, own));
  const isUnseen = (source: ts.Expression): boolean =>
    isUnseenIn(context, source, witness) &&
    !(isByShape && (isLoggedFailure(context, source) || isInDeadHandler(context, source)));
  return sourcesOf(context, value)?.some(isUnseen) ?? true;
}, FALSE_UNTIL_SHOWN);

/** The expressions that `value` takes its Result from. Nothing if it comes from code that cannot be seen. */
function sourcesOf(context: Context, value: ts.Expression): readonly ts.Expression[] | undefined {
  const { callees, scopes } = context;
  if (ts.isConditionalExpression(value)) return [value.whenTrue, value.whenFalse];
  if (!isCall(value)) {
    const definition = scopes.definitionOf(value);
    return definition === value ? undefined : [definition];
  }
  const [first] = argumentsOf(value);
  if (first && callees.hasRole(value, "resolve")) return [first];
  if (first && callees.hasRole(value, "runAtOnce")) {
    const calls = resolveCallsIn(context, callees.functionAt(first));
    return calls.length > 0 && calls.every((call) => call !== undefined) ? calls.flatMap(argumentsOf) : undefined;
  }
  // Generic code, as in `retry(save)` or `withAuth(save)(user)`, has its Result from the function that it is given.
  const given = hasOpenResult(context, value) ? [value, calleeOf(value)].filter(isCall).flatMap(argumentsOf) : [];
  const callbacks = given.flatMap((argument) => callees.functionAt(argument) ?? []);
  const results = (callbacks.length > 0 ? callbacks : [callees.bodyOf(value) ?? []].flat()).flatMap(
    returnedExpressionsOf,
  );
  return results.length > 0 ? results : undefined;
}

function mayGiveError(context: Context, property: ts.ObjectLiteralElementLike): boolean {
  if (ts.isSpreadAssignment(property)) return true;
  return nameOf(property) === resultNames.error && !isKnownNullish(constantOfProperty(context, property));
}

function isUnseenAfter(context: Context, call: Call, witness: Witness): boolean {
  const { callees, tracked } = context;
  const results = tracked.of(callees.resultTypeOf(call)).filter(({ protocol }) => protocol.usage === "atLeastOnce");
  if (!results.some((result) => canFail(context, result)) || isLiteralSuccess(context, call)) return false;
  const compiled = results[0]?.protocol.compiled;
  const wrapper = compiled?.contract.wrapper;
  if (!wrapper) return true;
  if (callees.matches(call, compiled.fail)) return witness !== "log" || !isReturnedAfterLog(context, call);

  const [first, second] = argumentsOf(call);
  if (resultNames.fromPromise.has(nameOfCallee(call)) && second) return !seesError(context, second);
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
  const isPipe = (node: ts.Node): node is Call => isCall(node) && nameOfCallee(node) === resultNames.pipe;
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

/** Whether there is an unseen error after one step of a pipeline. Nothing if that is as it was before the step. */
function isUnseenAfterStep(context: Context, wrapper: Wrapper, step: ts.Node, witness: Witness): boolean | undefined {
  const { errorSeenBy = [], errorMappedBy = [], errorKeptBy = [], forwardedBy = [] } = wrapper;
  if (!isCall(step)) return true;
  const name = nameOfCallee(step);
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

/** Whether a step answers a request: `map((page) => response.send(page))`. */
function isAnswering(context: Context, step: ts.Expression): boolean {
  const [callback] = isCall(step) ? argumentsOf(step).map(unwrap) : [];
  const answers = (node: ts.Node): boolean => isCall(node) && mayAnswer(context, node);
  return callback !== undefined && isFunctionLiteral(callback) && someNode(callback, answers, { ownCode: true });
}

function isLiteralSuccess(context: Context, result: ts.Expression): boolean {
  const call = unwrapAwait(context.scopes.definitionOf(result));
  return isCall(call) && contractsWith(context, call, "succeed").length > 0;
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

/**
 * Whether `source` is a failure that was just logged: `log(error); return fail(error)`, but not `log("saving"); return
 * save()`.
 */
function isLoggedFailure(context: Context, source: ts.Expression): boolean {
  const value = unwrapAwait(source);
  const isAttempt = isCall(value) && !conventions.failureFunction.test(nameOfCallee(value));
  return !isAttempt && isReturnedAfterLog(context, source);
}

/** Whether its function writes to a log or hands on the error that it caught, and then cannot but return `failure`. */
function isReturnedAfterLog(context: Context, failure: ts.Expression): boolean {
  const graph = context.graphOf(graphOwner(failure));
  const value = unwrapAwait(failure);
  const returns = graph.nodes.filter(({ operation }) => {
    const returned =
      operation.kind === "return" ? operation.value : operation.kind === "bind" && operation.isResult && operation.site;
    return returned && contains(returned, value);
  });
  const isCaught = (argument: ts.Expression): boolean =>
    ts.isCatchClause(context.scopes.bindingOf(unwrap(argument))?.parent ?? argument);
  const reports = (call: Call): boolean => isLogging(call) || (isIgnored(call) && argumentsOf(call).some(isCaught));
  const logs = graph.nodes.filter(({ operation }) => operation.kind === "invoke" && reports(operation.site));
  return logs.some((log) => returns.some((node) => controlOf(graph).postDominates(node, log)));
}
