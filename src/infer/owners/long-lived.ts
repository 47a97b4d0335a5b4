/** Decides which of its timers, observers and connections an owner must end. */
import type ts from "typescript";
import { type LongLived, signals } from "../../contracts/long-lived.js";
import { controlOf } from "../../dataflow/control.js";
import { graphOwner } from "../../host/promises.js";
import { argumentsOf, calleeOf, isAccess, isFunction, memberOf } from "../../host/syntax.js";
import { type Act, actsOf, unbound } from "../../models/actions.js";
import { checkedIn } from "../../models/copies.js";
import { functionBehind } from "../../models/error-handlers.js";
import { isSettler } from "../../models/harmless-calls.js";
import type { Engine } from "../../ownership/engine.js";
import type { Home } from "./homes.js";
import { isMadeByNew } from "./sources.js";
import type { Running, Setting } from "./start.js";

export function longLivedAt(setting: Setting, kind: LongLived, homes: readonly Home[]): Running | undefined {
  const { engine, owner, call } = setting;
  const [callback] = argumentsOf(call);
  const isBrief = owner.kind === "executor" || owner.kind === "call";
  const isGivenItself = callback && engine.callees.functionAt(callback)?.parameters[kind.selfParameter ?? -1];
  if (!kind.firesOnce) return isGivenItself || (isBrief && kind.isService) ? undefined : { kind: "running" };
  if (!callback) return undefined;
  if (isBrief) return isDeadlineOf(setting, callback) ? { kind: "deadline" } : undefined;
  if (homes.length > 0) return { kind: "timeout" };
  return armsItselfAgain(engine, call, callback) ? { kind: "running" } : undefined;
}

/** Whether a timeout is set before the work, and rejects the owner's promise or aborts a controller that it has made. */
function isDeadlineOf({ engine, owner: { node }, call }: Setting, callback: ts.Expression): boolean {
  const { callees, scopes } = engine;
  const [resolve, reject] = isFunction(node) ? node.parameters : [];
  const givesUp = ({ kind, subject }: Act): boolean => {
    const isAbort = isAccess(subject) && signals.firing.some((name) => name === memberOf(subject));
    return (
      kind === "call" &&
      (isAbort
        ? isMadeByNew(engine, node, subject.expression)
        : scopes.bindingOf(subject) === reject && isSettler(engine, subject))
    );
  };
  // One that may also fulfil the promise is a part of the work, as a retry is.
  const code = callees.functionAt(callback);
  const mayFulfil =
    resolve && code && isSettler(engine, resolve.name as ts.Identifier) && scopes.capturersOf(resolve).has(code);
  return checkedIn(engine, graphOwner(call)) === node && !mayFulfil && actsOf(engine, callback).some(givesUp);
}

/** Whether each run of a timeout's callback comes to the same call again, whatever any test says. */
export function armsItselfAgain(
  engine: Engine,
  call: ts.Node,
  callback: ts.Expression,
  seen = new Set<ts.Node>(),
): boolean {
  const code = functionBehind(engine, unbound(engine, callback));
  if (code?.getSourceFile() !== call.getSourceFile() || seen.size === seen.add(code).size) return false;
  const graph = engine.graphOf(code);
  return graph.nodes.some((node) => {
    const { operation } = node;
    if (
      operation.kind !== "invoke" ||
      controlOf(graph)
        .decidersOf(node)
        .some(({ to }) => to.condition)
    )
      return false;
    return operation.site === call || armsItselfAgain(engine, call, calleeOf(operation.site), seen);
  });
}
