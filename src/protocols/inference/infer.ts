/** The last source of protocols: what the code itself shows of a call that no tag and no contract makes a creator. */
import { builtInContracts } from "../../contracts/built-in.js";
import { AWAITED } from "../../ir/paths.js";
import { memoize } from "../../support/memo.js";
import { chainLinkAt } from "../../typescript/promises.js";
import type { Call } from "../../typescript/syntax.js";
import type { Allocation } from "../allocation.js";
import type { Context } from "../context.js";
import type { Protocol } from "../protocol.js";
import { type Terms, isConsumedByCalling, membersThat } from "../terms.js";
import { byAgreement } from "./agreement.js";
import { byClass } from "./classes.js";
import { givesPromise } from "./destinations.js";
import { byIntent } from "./intent.js";
import { protocolOfPair } from "./pairs.js";
import { type Resource, protocolOfResource, protocolUnder } from "./resource.js";
import { bySignature } from "./signature.js";
import { isInFinally } from "./standing.js";

export const inferredAllocations = memoize((context: Context) =>
  memoize((call: Call): readonly Allocation[] => {
    const allocation = context.inference && !chainLinkAt(call) ? infer(context, call) : undefined;
    return allocation ? [allocation] : [];
  }),
);

function infer(context: Context, call: Call): Allocation | undefined {
  const intended = byIntent(context, call);
  const pair = intended ? undefined : protocolOfPair(context, call);
  if (pair)
    return isExemptCreator(context, call) ? undefined : { protocol: pair, path: undefined, locksReceiver: true };

  const resource = intended ?? byAgreement(context, call) ?? byClass(context, call) ?? bySignature(context, call);
  const protocol = resource && !isExemptCreator(context, call) ? protocolFor(context, resource) : undefined;
  return (
    resource &&
    protocol && { protocol, path: givesPromise(context, call) ? [AWAITED, ...resource.path] : resource.path }
  );
}

/** A tag or a contract on the value's type comes first. */
function protocolFor(context: Context, resource: Resource): Protocol | undefined {
  const { evidence, type } = resource;
  const declared = context.holdings.protocolOf(type);
  if (!declared) return protocolOfResource(context, resource);
  const { usage, terms, isMoveOnly } = declared;
  const yields = isBuiltIn(terms) && evidence.ground === "intent";
  if (usage === "free") return yields && !terms.contract.wrapper ? protocolOfResource(context, resource) : undefined;

  // The contract says what releases the value. What the code adds is that this call's result is owed.
  const { releaser } = evidence;
  const agrees =
    releaser.form === "call" ? isConsumedByCalling(terms) : membersThat("consumes", terms).includes(releaser.name);
  const isOwed =
    usage === "exactlyOnce"
      ? isBuiltIn(terms) || terms.creators.length === 0
      : usage === "atMostOnce" && yields && isInFinally(evidence.release);
  return agrees && isOwed && !isMoveOnly ? protocolUnder(declared, resource) : undefined;
}

function isExemptCreator({ contracts, callees }: Context, call: Call): boolean {
  return contracts.some(
    ({ contract, creators }) =>
      contract.discipline === "exempt" && creators.some((creator) => callees.matches(call, creator.callees)),
  );
}

const BUILT_IN = new Set(Object.values(builtInContracts).flat());

function isBuiltIn({ contract }: Terms): boolean {
  return BUILT_IN.has(contract);
}
