/** Infers a protocol for a call's result from how the code uses it, where no tag and no contract gives one. */
import type ts from "typescript";
import { transactions } from "../contracts/after-failure.js";
import { isBuiltIn } from "../contracts/in-force.js";
import { acquisitions } from "../contracts/names.js";
import { callTakingFunction } from "../host/mentions.js";
import { chainLinkAt } from "../host/promises.js";
import { type Call, type FunctionNode, argumentsOf, nameOfCallee, receiverOf } from "../host/syntax.js";
import { runsOnce } from "../host/timing.js";
import type { Node } from "../ir/graph.js";
import { type Engine, OWNERSHIP } from "../ownership/engine.js";
import { followCoarsely } from "../ownership/follow.js";
import { type ValueProblem, originAt } from "../ownership/problem.js";
import { OWNED } from "../ownership/state.js";
import type { Allocation } from "../protocols/allocation.js";
import type { Context } from "../protocols/context.js";
import type { Protocol } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import { byAgreement, isMostlyKept } from "./agreement.js";
import { byClass } from "./classes.js";
import { allocationsOf, isDescribed, protocolFor } from "./declared.js";
import { choicesIn, intentsOf } from "./intent.js";
import { byPair } from "./pairs.js";
import { probeProtocol } from "./probe.js";
import { isProposed, proposalsAmong } from "./proposals.js";
import { byIntent } from "./released.js";
import { bySetUp } from "./set-ups.js";
import { bySignature } from "./signature.js";
import { byHolding } from "./wrappers.js";

export function inferredAt(engine: Engine, call: Call, purpose: ValueProblem["purpose"]): readonly Allocation[] {
  if (!engine.inference || chainLinkAt(call)) return [];
  return purpose === "report" ? inferredForFunction(engine, call) : inferredForCallee(engine, call);
}

const inferredForFunction = query((engine: Engine, call: Call): readonly Allocation[] => {
  const released = byIntent(engine, call);
  if (!released) {
    const pair = byPair(engine, call);
    if (!pair) {
      const forAll = inferredForCallee(engine, call);
      return forAll.length > 0 ? forAll : allocationsOf(engine, bySetUp(engine, call));
    }
    return isDescribed(engine, call) || hasExemptReceiver(engine, call) ? [] : [pair];
  }
  // If the function skips the release on purpose, prefer a rule that binds every caller and so allows no skip.
  const mayKeep = choicesIn(followCoarsely({ ...released.problem, purpose: "report" })).length > 0;
  // So too if it only ends a transaction, which may be on a connection that every caller must give back.
  const { releaser } = released.evidence;
  const anyway =
    mayKeep || (releaser.form === "method" && transactions.ending.test(releaser.name))
      ? inferredForCallee(engine, call)
      : [];
  if (anyway.length > 0) return anyway;
  const traits = { ...byHolding(engine, call)?.traits, owedAfter: undefined };
  return allocationsOf(engine, { ...released, traits }, released.isInFinally);
});

const inferredForCallee = query(
  (engine: Engine, call: Call): readonly Allocation[] => {
    const resource =
      byAgreement(engine, call) ?? byClass(engine, call) ?? byHolding(engine, call) ?? bySignature(engine, call);
    const allocations = allocationsOf(engine, resource);
    return resource && allocations.length > 0 && isMostlyKept(engine, resource.evidence) ? [] : allocations;
  },
  { stratum: OWNERSHIP, least: [], fallback: [], digest: ({ length }) => String(length) },
);

/** The resource that a Node-style callback is given and releases, as in `open(path, (error, archive) => …)`. */
export const inferredFor = query((engine: Engine, parameter: ts.ParameterDeclaration): Protocol | undefined => {
  const callback = parameter.parent as FunctionNode;
  const creator = engine.inference && callback.parameters[1] === parameter ? callTakingFunction(callback) : undefined;
  const name = creator ? nameOfCallee(creator) : "";
  const isMaking = [acquisitions.making, acquisitions.connecting, acquisitions.creator].some((verbs) =>
    verbs.test(name),
  );
  if (
    !creator ||
    !isMaking ||
    !runsOnce(engine, creator, argumentsOf(creator).length - 1) ||
    isDescribed(engine, creator)
  )
    return undefined;
  const graph = engine.graphOf(callback);
  const origin = originAt(probeProtocol(engine), graph.nodes[0] as Node, parameter, graph.arguments.slice(1, 2), OWNED);
  const [intent] = isProposed(engine, parameter) ? intentsOf({ engine, graph, origin }) : [];
  const [proposal] = intent ? proposalsAmong(engine, [intent.by.site]) : [];
  const evidence =
    proposal && ({ rule: "intent", creator, releaser: proposal.releaser, release: proposal.call } as const);
  return (
    evidence &&
    protocolFor(
      engine,
      { evidence, type: engine.types.presentAt(parameter.name), path: [] },
      intent?.isInFinally === true,
    )
  );
});

function hasExemptReceiver({ tracked, types }: Context, call: Call): boolean {
  const receiver = receiverOf(call);
  const declared = receiver && tracked.protocolOf(types.of(receiver));
  return declared?.usage === "free" && !isBuiltIn(declared.compiled.contract);
}
