/**
 * A listener that outlives the function that adds it. It is followed as a lock on its handler, and not on its target:
 * every removal names the handler, and a target such as `window` is a variable of nobody's.
 */
import ts from "typescript";
import { subscriptions } from "../../contracts/lifetimes.js";
import { pairings } from "../../contracts/verbs.js";
import { constantOf } from "../../host/constants.js";
import type { Project } from "../../host/project.js";
import { type Call, argumentsOf, nameOfCallee, optionOf, receiverOf } from "../../host/syntax.js";
import { CONSUME_REPEATABLY } from "../effects.js";
import { type FirstHalf, endsByItself, firstHalfOf } from "../inference/pairs.js";
import type { Protocol } from "../protocol.js";
import { contractProtocol } from "../protocols.js";
import { termsOf } from "../terms.js";

const LISTENER = contractProtocol("listener", termsOf({ discipline: "linear" }));

/** It needs no checker. */
export function listenerAddedBy(call: Call): FirstHalf | undefined {
  const first = firstHalfOf(call);
  return first?.verbs.kind === "listener" ? first : undefined;
}

export function needsRemoval(project: Project, listener: FirstHalf): boolean {
  const [, , options] = argumentsOf(listener.call);
  const runsOnce =
    nameOfCallee(listener.call) === subscriptions.once ||
    (options !== undefined && optionOf(project.scopes.definitionOf(options), subscriptions.once) !== undefined);
  return !runsOnce && !endsByItself(project, listener);
}

export function protocolOfListener(project: Project, listener: FirstHalf): Protocol {
  return {
    ...LISTENER,
    effectsOf({ call, position }) {
      if (position === 1 && mayRemove(project, listener, call)) return [CONSUME_REPEATABLY];
      return position !== "callee" && project.callees.bodyOf(call) ? undefined : [];
    },
  };
}

/** Whether `call` removes the same handler, and is not seen to be about another event or another global. */
export function mayRemove(project: Project, { call: first, verbs, receiver }: FirstHalf, call: Call): boolean {
  const { scopes } = project;
  const [[event, added], [otherEvent, removed]] = [argumentsOf(first), argumentsOf(call)];
  if (!verbs.second.test(nameOfCallee(call)) || !added || !removed || !scopes.areSame(added, removed)) return false;
  const [one, other] = [event, otherEvent].map((name) => name && constantOf(project, scopes.definitionOf(name)));
  const [here, there] = [receiver, receiverOf(call)].map((target) => {
    const binding = target && ts.isIdentifier(target) ? scopes.bindingOf(target) : undefined;
    return binding?.getSourceFile().isDeclarationFile ? binding : undefined;
  });
  return (!one || !other || one.value === other.value) && (!here || !there || here === there);
}

/** Whether `call` ends listeners of the same target without naming their handlers. */
export function removesWholesale({ scopes }: Project, { verbs, receiver }: FirstHalf, call: Call): boolean {
  const [name, target] = [nameOfCallee(call), receiverOf(call)];
  const isWholesale = pairings.endingAll.test(name) || (verbs.second.test(name) && argumentsOf(call).length < 2);
  return isWholesale && target !== undefined && scopes.areSame(target, receiver);
}
