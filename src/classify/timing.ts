/** When, and how often, a callback runs. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import type { Classifier } from "./classifier.js";
import { possibleValues } from "./constants.js";
import type { Kind } from "./kinds.js";
import { memoize } from "./memo.js";
import { functionNamedBy } from "./scope.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  calleeOf,
  contains,
  isAssignment,
  isAsync,
  isCall,
  lastNameOf,
  optionOf,
  unitOf,
  unwrap,
  wrapped,
} from "./syntax.js";
import { someNode, walk } from "./walk.js";

/** `forEach` and `untilFound` are over when the call returns; `later` and `repeatedly` outlast it. */
export type Schedule = "atOnce" | "forEach" | "untilFound" | "later" | "repeatedly";

/** The schedule of argument `index`, where the callee is known for one. */
export function scheduleOf(classifier: Classifier, call: Call, index: number): Schedule | undefined {
  const { callees } = classifier;
  if (callees.plays(call, "runAtOnce")) return "atOnce";
  if (callees.plays(call, "runForEach")) return "forEach";
  if (callees.plays(call, "runUntilFound")) return "untilFound";

  const [event, , options] = argumentsOf(call);
  const listens = index === 1 && conventions.listen.has(lastNameOf(calleeOf(call)) ?? "");
  if (!listens && !callees.plays(call, "runOnInterval")) return undefined;
  if (listens) {
    const once = options && optionOf(classifier.scopes.definitionOf(options), "once");
    const names = event && possibleValues(classifier, event);
    const recurs = names?.every((name) => typeof name === "string" && !conventions.oneTimeEvents.has(name));
    if (!recurs || (once && !once.getText().endsWith("false"))) return "later";
  }
  return cancellationsOf(call, index).some((cancel) => isReachedFromCallback(cancel, call)) ? "later" : "repeatedly";
}

export function suspends(body: FunctionNode): boolean {
  const waits = (node: ts.Node): boolean =>
    ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && node.awaitModifier !== undefined);
  return isAsync(body) && someNode(body, waits, { ownCode: true });
}

/** An iterator is spent only at its end, so workers that wait between its elements can all draw on it at once. */
export function isSharedWhileWaiting({ rulebook }: Kind, body: FunctionNode): boolean {
  const isSpentAtItsEnd = rulebook?.rules.some(
    ({ action }) => "iteration" in action && action.iteration === "complete",
  );
  return isSpentAtItsEnd === true && suspends(body);
}

/** Whether the function clears the timer, or removes the listener, that `call` sets up. */
export function isCancelled(call: Call, index: number): boolean {
  return cancellationsOf(call, index).length > 0 || argumentsOf(call).some((argument) => optionOf(argument, "signal"));
}

const cancelCallsIn = memoize((unit: ts.Node) => {
  const calls: Call[] = [];
  walk(unit, (node) => {
    const name = isCall(node) ? (lastNameOf(calleeOf(node)) ?? "") : "";
    if (conventions.cancel.has(name) || conventions.cancelAll.has(name)) calls.push(node as Call);
    return true;
  });
  return calls;
});

function cancellationsOf(call: Call, index: number): Call[] {
  const { parent } = wrapped(call);
  const timer = ts.isVariableDeclaration(parent) ? parent.name : isAssignment(parent) ? parent.left : undefined;
  const callback = argumentsOf(call)[index];
  const listener = callback && ts.isFunctionExpression(callback) ? callback.name : callback;
  const handles = [timer, listener].map((handle) => handle?.getText());
  return cancelCallsIn(unitOf(call)).filter(
    (cancel) =>
      conventions.cancelAll.has(lastNameOf(calleeOf(cancel)) ?? "") ||
      argumentsOf(cancel).some((argument) => handles.includes(unwrap(argument).getText())),
  );
}

/** A cancellation inside the callback, or inside a named function that it may call, can stop it after one run. */
function isReachedFromCallback(cancel: Call, call: Call): boolean {
  const unit = unitOf(cancel);
  const isNamed = functionNamedBy(unit) !== undefined || functionNamedBy(wrapped(unit).parent) === unit;
  return contains(call, cancel) || (unit !== unitOf(call) && isNamed);
}
