/** Intervals, sockets, observers and subscriptions: values that need a release only in a class or an effect. */
import { releases } from "../contracts/lexicon.js";
import { type LongLived, longLivedResources, subscriptions } from "../contracts/long-lived.js";
import type { Project } from "../host/project.js";
import { type Call, argumentsOf, calleeOf, isCall, nameOfCallee, receiverOf } from "../host/syntax.js";
import { nonNullable } from "../host/types.js";
import { givesPromise, hasPlainMethod, needsNothing, valueTypeOf } from "../host/values.js";
import { someNode } from "../host/walk.js";
import { DISCHARGE } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { contractProtocol } from "../protocols/protocols.js";
import { membersThat, compileContract } from "../protocols/compiled-contract.js";
import { memoize } from "../support/memo.js";

export function protocolOfLongLived({ callees }: Project, call: Call): Protocol | undefined {
  const kind = longLivedResources.find(({ creator }) => creator.test(nameOfCallee(call)));
  return kind && callees.signaturesOf(call)[0]?.declaration?.getSourceFile().isDeclarationFile
    ? protocolOfKind(kind)
    : undefined;
}

/** The protocol of a subscription: a call that takes a callback, and returns a function or an object to cancel it. */
export function protocolOfSubscription(project: Project, call: Call): Protocol | undefined {
  if (!subscriptions.creator.test(nameOfCallee(call)) || givesPromise(project, call)) return undefined;
  if (!argumentsOf(call).some((argument) => project.types.isCallable(nonNullable(project.types.of(argument)))))
    return undefined;
  const type = valueTypeOf(project, call);
  const receiver = receiverOf(call);
  // A call that can be chained gives its receiver back.
  if (receiver && type === nonNullable(project.types.of(receiver))) return undefined;
  const member = releases.ofSubscription.find((name) => hasPlainMethod(project, type, name));
  if (member === undefined && !project.types.signaturesOf(type).some(needsNothing)) return undefined;
  const action = member === undefined ? { call: true as const } : { member };
  return protocolOfKind({
    name: "subscription",
    contract: { discipline: "linear", consumedBy: [{ ...action, repeatable: true }] },
  });
}

/** Whether `call` subscribes to a source that ends by itself, as in `clicks.pipe(takeUntil(done)).subscribe(show)`. */
export function isOfLimitedSource({ scopes }: Project, call: Call): boolean {
  const source = scopes.definitionOf(receiverOf(call) ?? calleeOf(call));
  return someNode(source, (node) => isCall(node) && subscriptions.limiting.test(nameOfCallee(node)));
}

/** The protocol of a kind of long-lived value. Any call whose name suggests an end discharges the obligation. */
const protocolOfKind = memoize(({ name, contract }: Omit<LongLived, "creator">): Protocol => {
  const compiled = compileContract(contract);
  return {
    ...contractProtocol(name, compiled),
    effectsOf({ call, position, inside }) {
      const verb = nameOfCallee(call);
      const isKnown = position === "callee" || membersThat("consumes", compiled).includes(verb);
      return !isKnown && inside.length === 0 && releases.settling.test(verb) ? [DISCHARGE] : undefined;
    },
  };
});
