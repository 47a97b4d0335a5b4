/** When, and how often, a callback runs. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { listeners } from "../contracts/names.js";
import { conventions } from "../contracts/standard-library.js";
import { memoize } from "../support/memo.js";
import { possibleValues } from "./constants.js";
import { listenerCallAt, runsOnlyOnce } from "./listeners.js";
import { accessOf, callOf } from "./mentions.js";
import type { Project } from "./project.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  bindingNaming,
  callTaking,
  contains,
  enclosingFunction,
  isAssignment,
  isUsing,
  nameOf,
  nameOfCallee,
  optionOf,
  receiverOf,
  wrapped,
} from "./syntax.js";
import { isErrorType } from "./types.js";
import { callsIn } from "./walk.js";

/** `forEach` and `untilFound` are over when the call returns; `later` and `repeatedly` outlast it. */
export type Schedule = "atOnce" | "forEach" | "untilFound" | "later" | "repeatedly";

/** The schedule of argument `index`, where the callee is known for one. */
export function scheduleOf(project: Project, call: Call, index: number): Schedule | undefined {
  const { callees } = project;
  if (callees.hasRole(call, "runAtOnce")) return "atOnce";
  if (callees.hasRole(call, "runForEach")) return "forEach";
  if (callees.hasRole(call, "runUntilFound")) return "untilFound";

  const [event] = argumentsOf(call);
  const listens = index === 1 && listenerCallAt(project, call)?.adds === true;
  if (!listens && !callees.hasRole(call, "runOnInterval"))
    return callees.hasRole(call, "runOnTimer") ? "later" : undefined;
  if (listens) {
    const names = event && possibleValues(project, event);
    const recurs = names?.every((name) => typeof name === "string" && !conventions.oneTimeEvents.has(name));
    if (!recurs || runsOnlyOnce(project, call)) return "later";
  }
  return cancellationsOf(project, call, index).some((cancel) => isReachedFromCallback(cancel, call))
    ? "later"
    : "repeatedly";
}

/** Whether a callback that runs later is sure to run just once: a timer's, a promise's executor, or one in Node's style. */
export function runsOnce(project: Project, call: Call, index: number): boolean {
  const { callees, types } = project;
  if (callees.hasRole(call, "runAtOnce")) return true;
  if (callees.hasRole(call, "runOnTimer")) return !isCancelled(project, call, index);
  const given = argumentsOf(call);
  const name = nameOfCallee(call);
  const callback = index === given.length - 1 && !conventions.subscribe.test(name) ? given[index] : undefined;
  const [error] = (callback && callees.functionAt(callback)?.parameters) ?? [];
  return (
    error !== undefined && (conventions.errorParameter.test(nameOf(error) ?? "") || isErrorType(types.of(error.name)))
  );
}

/** Whether a closure is the dispose method of an object that `using` binds, or is deferred to a stack that it binds. */
export function runsAtEndOfBlock({ callees, scopes }: Project, closure: ts.Node): boolean {
  const member = ts.isMethodDeclaration(closure) ? closure : wrapped(closure).parent;
  if (ts.isObjectLiteralElement(member) && conventions.disposeMembers.has(nameOf(member) ?? "")) {
    const call = callTaking(member.parent);
    return isUsing(wrapped(call && callees.hasRole(call, "assign") ? call : member.parent).parent);
  }
  const call = callTaking(closure);
  const stack = call && callees.hasRole(call, "runOnDisposal") ? receiverOf(call) : undefined;
  const binding = scopes.bindingOf(stack);
  // A stack that is moved or passed on may be disposed of anywhere.
  const onlyAdds = (mention: ts.Node): boolean => {
    const access = accessOf(mention);
    const use = access && callOf(access);
    return use !== undefined && callees.hasRole(use, "runOnDisposal", "adopt");
  };
  return binding !== undefined && isUsing(binding) && scopes.mentionsOf(binding).every(onlyAdds);
}

/** Whether the function clears the timer, or removes the listener, that `call` sets up. */
export function isCancelled(project: Project, call: Call, index: number): boolean {
  return (
    cancellationsOf(project, call, index).length > 0 ||
    argumentsOf(call).some((argument) => optionOf(argument, "signal"))
  );
}

const cancelCallsIn = memoize((unit: Unit): readonly Call[] =>
  callsIn(unit).filter((call) => {
    const name = nameOfCallee(call);
    return name === listeners.removingAll || releases.clearingTimer.test(name) || listeners.removing.test(name);
  }),
);

function cancellationsOf({ scopes }: Project, call: Call, index: number): Call[] {
  const { parent } = wrapped(call);
  const timer = ts.isVariableDeclaration(parent) ? parent.name : isAssignment(parent) ? parent.left : undefined;
  const callback = argumentsOf(call)[index];
  const listener = callback && ts.isFunctionExpression(callback) ? callback.name : callback;
  const isHandle = (argument: ts.Expression): boolean =>
    [timer, listener].some((handle) => handle && ts.isExpression(handle) && scopes.areSame(handle, argument));
  return cancelCallsIn(enclosingFunction(call)).filter(
    (cancel) => nameOfCallee(cancel) === listeners.removingAll || argumentsOf(cancel).some(isHandle),
  );
}

/** Whether `cancel` is in the callback, or in a named function that it may call, and so may stop it after one run. */
function isReachedFromCallback(cancel: Call, call: Call): boolean {
  const unit = enclosingFunction(cancel);

  return contains(call, cancel) || (unit !== enclosingFunction(call) && bindingNaming(unit) !== undefined);
}
