/** The calls that add and remove listeners. */
import type ts from "typescript";
import { listeners } from "../contracts/names.js";
import { mayHaveOption } from "./constant-arguments.js";
import { constantOf } from "./constants.js";
import type { Project } from "./project.js";
import { type Call, argumentsOf, nameOfCallee, receiverOf } from "./syntax.js";

export interface ListenerCall {
  readonly adds: boolean;
  /** Nothing if it is not a constant. */
  readonly event: string | undefined;
  /** Nothing for a removal of all that listen to the event. */
  readonly handler: ts.Expression | undefined;
}

export function listenerCallAt(project: Project, call: Call): ListenerCall | undefined {
  const name = nameOfCallee(call);
  const [event, handler] = argumentsOf(call);
  const adds = handler !== undefined && listeners.adding.test(name);
  if (!receiverOf(call) || !(adds || listeners.removing.test(name))) return undefined;
  const known = event && constantOf(project, project.scopes.definitionOf(event));
  return { adds, event: known && String(known.value), handler };
}

export function mayBeSameEvent(one: ListenerCall, other: ListenerCall): boolean {
  return one.event === undefined || other.event === undefined || one.event === other.event;
}

export function runsOnlyOnce(project: Project, addition: Call): boolean {
  const [, , options] = argumentsOf(addition);
  const hasOnceOption = options !== undefined && mayHaveOption(project, options, listeners.once);
  return hasOnceOption || nameOfCallee(addition) === listeners.once;
}
