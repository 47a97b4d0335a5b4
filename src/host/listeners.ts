/** The calls that add and remove listeners. */
import ts from "typescript";
import { listeners } from "../contracts/names.js";
import { mayHaveOption } from "./constant-arguments.js";
import { constantOf, constantOfProperty } from "./constants.js";
import type { Project } from "./project.js";
import { type Call, argumentsOf, isCall, nameOfCallee, optionOf, receiverOf } from "./syntax.js";

export interface ListenerCall {
  readonly adds: boolean;
  /** Nothing if it is not a constant. */
  readonly event: string | undefined;
  /** Nothing for a removal of all that listen to the event. */
  readonly handler: ts.Expression | undefined;
}

export function listenerCallAt(project: Project, call: Call): ListenerCall | undefined {
  const name = nameOfCallee(call);
  const [event, handler, options] = argumentsOf(call);
  const adds = handler !== undefined && listeners.adding.test(name);
  if (!receiverOf(call) || !(adds || listeners.removing.test(name))) return undefined;
  const known = event && constantOf(project, project.scopes.definitionOf(event));
  // A listener that captures is another than one that does not, so the flag counts as a part of the event.
  const captures = options && listeners.ofDom.test(name) ? capturesBy(project, options) : false;
  return {
    adds,
    event: known && captures !== undefined ? String(known.value) + (captures ? " capture" : "") : undefined,
    handler,
  };
}

/** What a listener is added to: `request`, for each call in `request.on("data", take).on("end", finish)`. */
export function emitterOf(project: Project, call: Call): ts.Expression {
  const receiver = receiverOf(call) ?? call;
  return receiver !== call && isCall(receiver) && listenerCallAt(project, receiver)
    ? emitterOf(project, receiver)
    : receiver;
}

/** Whether the last argument of `addEventListener` asks to capture. Nothing if that is not a constant. */
function capturesBy(project: Project, options: ts.Expression): boolean | undefined {
  const value = project.scopes.definitionOf(options);
  const option = optionOf(value, listeners.capture);
  if (ts.isObjectLiteralExpression(value) && !option) return false;
  const known = option ? constantOfProperty(project, option) : constantOf(project, value);
  return known && known.value === true;
}

export function mayBeSameEvent(one: ListenerCall, other: ListenerCall): boolean {
  return one.event === undefined || other.event === undefined || one.event === other.event;
}

export function runsOnlyOnce(project: Project, addition: Call): boolean {
  const [, , options] = argumentsOf(addition);
  const hasOnceOption = options !== undefined && mayHaveOption(project, options, listeners.once);
  return hasOnceOption || nameOfCallee(addition) === listeners.once;
}
