/** Weighs what is inferred against what a tag or a contract declares. */
import { isBuiltIn } from "../contracts/in-force.js";
import { isInFinally } from "../host/handlers.js";
import type { Call } from "../host/syntax.js";
import { valueTypeOf } from "../host/values.js";
import type { Engine } from "../ownership/engine.js";
import type { Allocation } from "../protocols/allocation.js";
import { isConsumedByCalling, membersThat } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import type { ReleaseCall } from "../protocols/evidence.js";
import type { Protocol } from "../protocols/protocol.js";
import { freshnessOf } from "./freshness.js";
import { canRelease } from "./proposals.js";
import { type Resource, allocationOf, protocolOfResource, protocolUnder } from "./resource.js";

export function allocationsOf(context: Context, resource: Resource | undefined, hasFinally = false): Allocation[] {
  const protocol =
    resource && !isDescribed(context, resource.evidence.creator) && protocolFor(context, resource, hasFinally);
  return protocol ? [allocationOf(context, resource.evidence.creator, resource.path, protocol)] : [];
}

/** The protocol of a result that is released outside its function: by other code of its owner. */
export function protocolReleasedBy(
  engine: Engine,
  creator: Call,
  { call, releaser }: ReleaseCall,
): Protocol | undefined {
  if (!engine.inference || !canRelease(engine, releaser, creator) || freshnessOf(engine, creator) !== "fresh")
    return undefined;
  const evidence = { rule: "intent", creator, releaser, release: call } as const;
  return allocationsOf(engine, { evidence, type: valueTypeOf(engine, creator), path: [] }, isInFinally(call))[0]
    ?.protocol;
}

/**
 * The protocol for an inferred resource, or `undefined` if a tag or a contract on its type rules inference out.
 * A built-in contract that requires no release is overridden where the function itself releases the value.
 */
export function protocolFor(context: Context, resource: Resource, hasFinally: boolean): Protocol | undefined {
  const { evidence, type } = resource;
  const declared = context.tracked.protocolOf(type);
  if (!declared) return protocolOfResource(context, resource);
  if (declared.isMoveOnly || declared.compiled.contract.wrapper) return undefined;

  const { compiled } = declared;
  const { releaser, creator } = evidence;
  const yields = isBuiltIn(compiled.contract) && (evidence.rule === "intent" || evidence.rule === "setUp");
  const isListed =
    releaser.form === "call"
      ? isConsumedByCalling(compiled)
      : membersThat("consumes", compiled).includes(releaser.name);
  switch (declared.usage) {
    case "free":
      return yields ? protocolOfResource(context, resource) : undefined;
    case "atMostOnce":
      // An at-most-once value, such as a stream's reader, is often left unreleased on purpose: require a `finally`.
      if (!yields || !hasFinally) return undefined;
      return isListed ? protocolUnder(context, declared, resource) : protocolOfResource(context, resource);
    case "exactlyOnce": {
      // A contract lists its own library's creators, and cannot know of the functions that wrap them.
      const isRuledOut =
        context.callees.isDeclaredIn(creator, compiled.packages) ||
        (!isBuiltIn(compiled.contract) && compiled.creators.length > 0);
      // Dropping a value with `owedOnIntent` does little harm, so only a release in `finally` shows enough intent.
      const isWeak = compiled.contract.owedOnIntent && evidence.rule !== "agreement" && !hasFinally;
      return isListed && !isRuledOut && !isWeak ? protocolUnder(context, declared, resource) : undefined;
    }
    case "atLeastOnce":
      return undefined;
  }
}

/** Whether a contract names the call as a creator. The contract then decides, and nothing is inferred. */
export function isDescribed({ contracts, callees }: Context, call: Call): boolean {
  return contracts.some(({ creators }) => creators.some((creator) => callees.matches(call, creator.callees)));
}
