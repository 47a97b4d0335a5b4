/** The last source of protocols: what the code itself shows of a call that no tag and no contract makes a creator. */
import { isBuiltIn } from "../../contracts/in-force.js";
import { isInFinally } from "../../host/handlers.js";
import { chainLinkAt } from "../../host/promises.js";
import { type Call, receiverOf } from "../../host/syntax.js";
import { AWAITED } from "../../ir/paths.js";
import { query } from "../../query/table.js";
import type { Allocation } from "../allocation.js";
import type { Context } from "../context.js";
import type { Protocol } from "../protocol.js";
import { isConsumedByCalling, membersThat } from "../terms.js";
import { byAgreement } from "./agreement.js";
import { byClass } from "./classes.js";
import { givesPromise, valueTypeOf } from "./destinations.js";
import type { ReleaseCall } from "./evidence.js";
import { byIntent } from "./intent.js";
import { freshnessOf } from "./lookups.js";
import { protocolOfPair } from "./pairs.js";
import { canRelease } from "./releases.js";
import { type Resource, protocolOfResource, protocolUnder } from "./resource.js";
import { bySignature } from "./signature.js";

export const inferredAllocations = query((context: Context, call: Call): readonly Allocation[] => {
  const allocation = context.inference && !chainLinkAt(call) ? infer(context, call) : undefined;
  return allocation ? [allocation] : [];
});

function infer(context: Context, call: Call): Allocation | undefined {
  const intended = byIntent(context, call);
  const pair = intended ? undefined : protocolOfPair(context, call);
  if (pair) {
    const isOwed = !isDescribed(context, call) && !hasExemptReceiver(context, call);
    return isOwed ? { protocol: pair, path: undefined, locksReceiver: true } : undefined;
  }

  const resource = intended ?? byAgreement(context, call) ?? byClass(context, call) ?? bySignature(context, call);
  const protocol = resource && !isDescribed(context, call) ? protocolFor(context, resource) : undefined;
  return (
    resource &&
    protocol && { protocol, path: givesPromise(context, call) ? [AWAITED, ...resource.path] : resource.path }
  );
}

/** For a result that is released outside the function that makes it: by its class, or by the cleanup of its effect. */
export function protocolReleasedBy(
  context: Context,
  creator: Call,
  { call, releaser }: ReleaseCall,
): Protocol | undefined {
  const isFresh = context.inference && canRelease(releaser, creator) && freshnessOf(context, creator) === "fresh";
  if (!isFresh || isDescribed(context, creator)) return undefined;
  const evidence = { ground: "intent", creator, releaser, release: call } as const;
  return protocolFor(context, { evidence, type: valueTypeOf(context, creator), path: [] });
}

/** A tag or a contract on the value's type comes first. A built-in one that makes nothing owed yields to intent. */
function protocolFor(context: Context, resource: Resource): Protocol | undefined {
  const { evidence, type } = resource;
  const declared = context.holdings.protocolOf(type);
  if (!declared) return protocolOfResource(context, resource);
  if (declared.isMoveOnly || declared.terms.contract.wrapper) return undefined;

  const { terms } = declared;
  const { releaser, creator } = evidence;
  const yields = isBuiltIn(terms.contract) && evidence.ground === "intent";
  const hasFinally = evidence.ground === "intent" && isInFinally(evidence.release);
  const isListed =
    releaser.form === "call" ? isConsumedByCalling(terms) : membersThat("consumes", terms).includes(releaser.name);
  switch (declared.usage) {
    case "free":
      return yields ? protocolOfResource(context, resource) : undefined;
    case "atMostOnce":
      // Such a value, a stream's reader for one, is often left unreleased on purpose. It takes a `finally` to say otherwise.
      if (!yields || !hasFinally) return undefined;
      return isListed ? protocolUnder(declared, resource) : protocolOfResource(context, resource);
    case "exactlyOnce": {
      // A contract lists its own library's creators, and cannot know of the functions that wrap them.
      const isRuledOut =
        context.callees.isDeclaredIn(creator, terms.homes) || (!isBuiltIn(terms.contract) && terms.creators.length > 0);
      // Little is lost with a value that is owed only on intent, such as one with a finalizer, so it takes a `finally` too.
      const isWeak = terms.contract.owedOnIntent && evidence.ground !== "agreement" && !hasFinally;
      return isListed && !isRuledOut && !isWeak ? protocolUnder(declared, resource) : undefined;
    }
    case "atLeastOnce":
      return undefined;
  }
}

/** A contract that names the call as a creator, and has not made its result owed, has said that it is not. */
export function isDescribed({ contracts, callees }: Context, call: Call): boolean {
  return contracts.some(({ creators }) => creators.some((creator) => callees.matches(call, creator.callees)));
}

function hasExemptReceiver({ holdings, types }: Context, call: Call): boolean {
  const receiver = receiverOf(call);
  const declared = receiver && holdings.protocolOf(types.of(receiver));
  return declared?.usage === "free" && !isBuiltIn(declared.terms.contract);
}
