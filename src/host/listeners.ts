/** The calls that add and remove listeners. */
import ts from "typescript";
import { listeners } from "../contracts/names.js";
import { constantOf, passes } from "./constants.js";
import type { Project } from "./project.js";
import { type Call, argumentsOf, nameOfCallee, optionOf, receiverOf } from "./syntax.js";
import { nonNullable } from "./types.js";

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
  return (
    nameOfCallee(addition) === listeners.once ||
    (options !== undefined && mayHaveOption(project, options, listeners.once))
  );
}

/** Whether an object may have an option that is not `false`: as its literal says, or else its type. */
export function mayHaveOption(project: Project, options: ts.Expression, name: string): boolean {
  const written = optionOf(project.scopes.definitionOf(options), name);
  if (!written) return project.types.memberOf(nonNullable(project.types.of(options)), name) !== undefined;
  const known = ts.isPropertyAssignment(written) ? constantOf(project, written.initializer) : undefined;
  return !known || (known.value !== false && !passes(known.value, { kind: "nullish" }));
}
