/** Decides which of its subscriptions an owner must end. */
import type ts from "typescript";
import { releases } from "../../contracts/lexicon.js";
import { observables } from "../../contracts/libraries/rxjs.js";
import { subscriptions } from "../../contracts/long-lived.js";
import { listeners } from "../../contracts/names.js";
import type { Project } from "../../host/project.js";
import {
  type Call,
  argumentsOf,
  callTaking,
  calleeOf,
  isCall,
  nameOfCallee,
  optionOf,
  receiverOf,
} from "../../host/syntax.js";
import { isPrimitive } from "../../host/types.js";
import { callsIn, someNode } from "../../host/walk.js";
import type { Home } from "./homes.js";
import { isMadeByNew, lifetimeOf, sourceOfObservable } from "./sources.js";
import type { Running, Setting } from "./start.js";

export function subscriptionAt(setting: Setting, homes: readonly Home[]): Running | undefined {
  const { engine, owner, call, scope, expectsCleanUp } = setting;
  const receiver = receiverOf(call);
  if (receiver && engine.callees.matches(call, observables.subscribing)) return toObservable(setting, receiver);
  // A plain function that subscribes has no source. Like a composable, it often arranges for the end itself.
  const source = targetAmongArguments(engine, call) ?? receiver;
  const lifetime = source ? lifetimeOf(engine, scope, source) : "unknown";
  const isKept = homes.length > 0 && source !== undefined && (lifetime === "unknown" || source !== receiver);
  const isOwed = lifetime === "outlives" || isKept || expectsCleanUp;
  const endsAnyway = (): boolean =>
    isLimited(engine, call) || (receiver !== undefined && isEndedAtSource(engine, owner.node, receiver));
  return isOwed && !endsAnyway() ? { kind: "running", source } : undefined;
}

function toObservable(
  { engine, owner, call, scope, expectsCleanUp }: Setting,
  observable: ts.Expression,
): Running | undefined {
  // A promise that listens for the completion is there to wait for it.
  const [observer, , onComplete] = argumentsOf(call);
  if (owner.kind === "executor" && (onComplete ?? (observer && optionOf(observer, observables.completion))))
    return undefined;
  const { root, lifetime, notifier } = sourceOfObservable(engine, scope, observable);
  const adding = callTaking(call);
  const parent = adding && engine.callees.matches(adding, observables.adding) ? receiverOf(adding) : undefined;
  if (parent && !isMadeByNew(engine, scope, parent)) return undefined;
  const tie = notifier
    ? { object: notifier, firing: observables.firing }
    : parent && { object: parent, firing: observables.closing };
  const isOwed = lifetime === "outlives" || (lifetime === "unknown" && (tie !== undefined || expectsCleanUp));
  return isOwed ? { kind: "running", source: root, tie } : undefined;
}

/** `target`, in `renderer.listen(target, name, callback)`. */
function targetAmongArguments({ types }: Project, call: Call): ts.Expression | undefined {
  const [first, , third] = argumentsOf(call);
  return receiverOf(call) && first && third && !isPrimitive(types.of(first)) && !types.isCallable(types.of(first))
    ? first
    : undefined;
}

/** Whether `call` subscribes to a source that ends by itself, as in `clicks.take(1).subscribe(show)`. */
function isLimited({ scopes }: Project, call: Call): boolean {
  const source = scopes.definitionOf(receiverOf(call) ?? calleeOf(call));
  return someNode(source, (node) => isCall(node) && subscriptions.limiting.test(nameOfCallee(node)));
}

/** Whether `code` ends a subscription through its source, as by `store.unsubscribe(show)` or `store.close()`. */
function isEndedAtSource({ scopes }: Project, code: ts.Node, source: ts.Expression): boolean {
  const ends = (name: string): boolean => [releases.releaser, listeners.removingAny].some((verbs) => verbs.test(name));
  return callsIn(code).some((call) => ends(nameOfCallee(call)) && scopes.areSame(source, receiverOf(call) ?? call));
}
