/** The protocols of what only an owner must end: timers, sockets, observers and subscriptions. */
import ts from "typescript";
import type { Contract } from "../../contracts/format.js";
import { releases } from "../../contracts/lexicon.js";
import { observables } from "../../contracts/libraries/rxjs.js";
import {
  type LongLived,
  awaitedTimers,
  endedBy,
  entries,
  longLivedResources,
  subscriptions,
} from "../../contracts/long-lived.js";
import { constantOf } from "../../host/constants.js";
import type { Project } from "../../host/project.js";
import { type Call, argumentsOf, nameOfCallee, receiverOf } from "../../host/syntax.js";
import { givesPromise, hasPlainMethod, isGivenListForResult, needsNothing, valueTypeOf } from "../../host/values.js";
import { LOCK, isKey } from "../../ir/paths.js";
import { compileContract, releasesOf } from "../../protocols/compiled-contract.js";
import { CONSUME_REPEATABLY, DISCHARGE, inResult } from "../../protocols/effects.js";
import type { Protocol } from "../../protocols/protocol.js";
import { contractProtocol } from "../../protocols/protocols.js";
import { query } from "../../query/table.js";
import { memoize } from "../../support/memo.js";

export function longLivedKindOf({ callees }: Project, call: Call): LongLived | undefined {
  const kind = longLivedResources.find(({ creator }) => creator.test(nameOfCallee(call)));
  const isOfPlatform = kind && callees.signaturesOf(call)[0]?.declaration?.getSourceFile().isDeclarationFile;
  return isOfPlatform && !callees.matches(call, awaitedTimers) ? kind : undefined;
}

/** The protocol of a subscription: a call that takes a callback, and returns a function or an object to cancel it. */
export function protocolOfSubscription(project: Project, call: Call): Protocol | undefined {
  const { callees, types } = project;
  if (!subscriptions.creator.test(nameOfCallee(call)) || givesPromise(project, call)) return undefined;
  const takesCallback = argumentsOf(call).some((argument) => types.isCallable(types.presentAt(argument)));
  if (!takesCallback && !callees.matches(call, observables.subscribing)) return undefined;
  const [type, receiver] = [valueTypeOf(project, call), receiverOf(call)];
  // A call that can be chained gives its receiver back.
  if ((receiver && type === types.presentAt(receiver)) || isGivenListForResult(project, call)) return undefined;
  const member = releases.ofSubscription.find((name) => hasPlainMethod(project, type, name));
  if (member === undefined && !types.signaturesOf(type).some(needsNothing)) return undefined;
  return subscriptionEndedBy(project, member);
}

const subscriptionEndedBy = query((_: Project, member: string | undefined): Protocol => {
  const contract: Contract = member
    ? endedBy(member)
    : { discipline: "linear", consumedBy: [{ call: true, repeatable: true }] };
  return protocolOfKind({ name: "subscription", contract });
});

/** The protocol of a kind of long-lived value. Any other call whose name suggests an end discharges the obligation. */
export const protocolOfKind = memoize(({ name, contract }: Pick<LongLived, "name" | "contract">): Protocol => {
  const compiled = compileContract(contract);
  return {
    ...contractProtocol(name, compiled),
    effectsOf({ call, position, inside }) {
      const verb = nameOfCallee(call);
      if (inside.length > 0 || position === "callee") return undefined;
      if (releasesOf(compiled).includes(verb) && position !== "receiver") return [CONSUME_REPEATABLY];
      if (verb === releases.unreferencing) return [inResult([])];
      return !releasesOf(compiled).includes(verb) && releases.settling.test(verb) ? [DISCHARGE] : undefined;
    },
  };
});

/**
 * `protocol` for a value in an owner's graph. One entry stands for all of a collection, so reading or deleting any key
 * acts on it. A value that is tied to an object is held there as a lock, which one of the `firing` methods releases.
 */
export const protocolInOwner = query((project: Project, protocol: Protocol, firing?: readonly string[]): Protocol => ({
  ...protocol,
  effectsOf(use) {
    const { callees } = project;
    const { call, position, inside } = use;
    const [step, ...rest] = inside;
    if (firing && step === LOCK)
      return position === "receiver" && firing.includes(nameOfCallee(call))
        ? [CONSUME_REPEATABLY]
        : callees.bodyOf(call)
          ? undefined
          : [];
    if (firing && step === undefined && callees.matches(call, observables.adding)) return [];
    if (position === "receiver" && step !== undefined && !isKey(step)) {
      if (callees.matches(call, [entries.reading])) return [inResult(rest)];
      if (callees.matches(call, [entries.dropping]) || mayReplaceEntry(project, call)) return [{ kind: "replace" }];
    }
    return protocol.effectsOf?.(use);
  },
}));

/** Whether `call` sets a key of a Map that may be there already: a constant or a parameter, and not a new id. */
function mayReplaceEntry(project: Project, call: Call): boolean {
  const [key] = project.callees.hasRole(call, "insert") ? argumentsOf(call) : [];
  const binding = project.scopes.bindingOf(key);
  return (
    key !== undefined && (constantOf(project, key) !== undefined || (binding !== undefined && ts.isParameter(binding)))
  );
}
