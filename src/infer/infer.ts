/** Infers a protocol for a call's result from how the code uses it, where no tag and no contract gives one. */
import { isBuiltIn } from "../contracts/in-force.js";
import { isInFinally } from "../host/handlers.js";
import { chainLinkAt } from "../host/promises.js";
import { type Call, receiverOf } from "../host/syntax.js";
import { valueTypeOf } from "../host/values.js";
import { type Engine, OWNERSHIP } from "../ownership/engine.js";
import { followCoarsely } from "../ownership/follow.js";
import type { ValueProblem } from "../ownership/problem.js";
import type { Allocation } from "../protocols/allocation.js";
import { isConsumedByCalling, membersThat } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import type { ReleaseCall } from "../protocols/evidence.js";
import type { Protocol } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import { byAgreement, isMostlyKept } from "./agreement.js";
import { byClass } from "./classes.js";
import { freshnessOf } from "./freshness.js";
import { choicesIn } from "./intent.js";
import { byPair } from "./pairs.js";
import { canRelease } from "./proposals.js";
import { byIntent } from "./released.js";
import { type Resource, allocationOf, protocolOfResource, protocolUnder } from "./resource.js";
import { bySignature } from "./signature.js";

export function inferredAt(engine: Engine, call: Call, purpose: ValueProblem["purpose"]): readonly Allocation[] {
  if (!engine.inference || chainLinkAt(call)) return [];
  return purpose === "report" ? inferredForFunction(engine, call) : inferredForCallee(engine, call);
}

const inferredForFunction = query((engine: Engine, call: Call): readonly Allocation[] => {
  const released = byIntent(engine, call);
  if (!released) {
    const pair = byPair(engine, call);
    if (!pair) return inferredForCallee(engine, call);
    return isDescribed(engine, call) || hasExemptReceiver(engine, call) ? [] : [pair];
  }
  // If the function skips the release on purpose, prefer a rule that binds every caller and so allows no skip.
  const mayKeep = choicesIn(followCoarsely({ ...released.problem, purpose: "report" })).length > 0;
  const anyway = mayKeep ? inferredForCallee(engine, call) : [];
  return anyway.length > 0 ? anyway : allocationsOf(engine, released, released.isInFinally);
});

const inferredForCallee = query(
  (engine: Engine, call: Call): readonly Allocation[] => {
    const resource = byAgreement(engine, call) ?? byClass(engine, call) ?? bySignature(engine, call);
    const allocations = allocationsOf(engine, resource);
    return resource && allocations.length > 0 && isMostlyKept(engine, resource.evidence) ? [] : allocations;
  },
  { stratum: OWNERSHIP, least: [], fallback: [], digest: ({ length }) => String(length) },
);

function allocationsOf(context: Context, resource: Resource | undefined, hasFinally = false): Allocation[] {
  const protocol =
    resource && !isDescribed(context, resource.evidence.creator) && protocolFor(context, resource, hasFinally);
  return protocol ? [allocationOf(context, resource.evidence.creator, resource.path, protocol)] : [];
}

/** The protocol of a result that is released outside its function: by its class, or by its effect's cleanup. */
export function protocolReleasedBy(
  engine: Engine,
  creator: Call,
  { call, releaser }: ReleaseCall,
): Protocol | undefined {
  if (!engine.inference || !canRelease(releaser, creator) || freshnessOf(engine, creator) !== "fresh") return undefined;
  const evidence = { rule: "intent", creator, releaser, release: call } as const;
  return allocationsOf(engine, { evidence, type: valueTypeOf(engine, creator), path: [] }, isInFinally(call))[0]
    ?.protocol;
}

/**
 * The protocol for an inferred resource, or `undefined` if a tag or a contract on its type rules inference out.
 * A built-in contract that requires no release is overridden where the function itself releases the value.
 */
function protocolFor(context: Context, resource: Resource, hasFinally: boolean): Protocol | undefined {
  const { evidence, type } = resource;
  const declared = context.tracked.protocolOf(type);
  if (!declared) return protocolOfResource(context, resource);
  if (declared.isMoveOnly || declared.compiled.contract.wrapper) return undefined;

  const { compiled } = declared;
  const { releaser, creator } = evidence;
  const yields = isBuiltIn(compiled.contract) && evidence.rule === "intent";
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

function hasExemptReceiver({ tracked, types }: Context, call: Call): boolean {
  const receiver = receiverOf(call);
  const declared = receiver && tracked.protocolOf(types.of(receiver));
  return declared?.usage === "free" && !isBuiltIn(declared.compiled.contract);
}
