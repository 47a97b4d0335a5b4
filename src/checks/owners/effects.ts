/** Finds what the callback of an effect starts, and has not ended once its cleanup has run. */
import type { FunctionNode } from "../../host/syntax.js";
import { givesNothing } from "../../host/walk.js";
import { isOfLimitedSource } from "../../infer/long-lived.js";
import { startedBy } from "../../infer/started.js";
import type { Graph, Node } from "../../ir/graph.js";
import { allocationsAt } from "../../ownership/acquisitions.js";
import { type Engine, isOwn } from "../../ownership/engine.js";
import { followCoarsely } from "../../ownership/follow.js";
import { type OwnedOrigin, originOfAllocation } from "../../ownership/owned-origins.js";
import { graphOfEffect } from "../../ownership/owners.js";
import { isShownByIntent } from "../../protocols/protocol.js";
import type { Leak } from "../findings.js";
import { type LeakOptions, grantedBy, leaksOf, narrowing } from "../leaks.js";
import { excusesIn, isLostWithoutFailure } from "./excuses.js";

interface EffectOrigin extends OwnedOrigin {
  /** Whether the value is a resource outside an effect too. */
  readonly isKnown: boolean;
}

export function findEffectLeaks(engine: Engine, effect: FunctionNode, options: LeakOptions): Leak[] {
  const hasCleanup = !givesNothing(effect);
  const granted = grantedBy({ ...options, implicitThrows: "none" });
  return originsInEffect(engine, effect).flatMap(({ graph, ...origin }) => {
    const coarse = followCoarsely({ engine, graph, origin, purpose: "report" });
    const phases = coarse.events("release").flatMap(({ node, by }) => (by.closure ? [] : node.hook?.phase));
    // A value that the set-up itself releases, such as a lock, is left to the ordinary check of functions.
    if (origin.isKnown && phases.includes("setUp")) return [];
    // Skip a value that a callback releases, since the cleanup may trigger that callback. Also skip a value in a
    // ref, which other code can reach, unless the cleanup releases it.
    const isShared = coarse.places().some((place) => graph.isSlot?.(place));
    const isCleanedUp = coarse.settlements().some(({ hook }) => hook?.phase === "tearDown");
    if ((hasCleanup && phases.includes("callback")) || (isShared && !isCleanedUp)) return [];
    const value = { coarse, counts: () => isOwn(origin.provenance()) };
    const leaks = leaksOf(
      narrowing(value, { excused: excusesIn(coarse, { alwaysNeedsRelease: true }) }),
      options,
      granted,
      isLostWithoutFailure,
    );
    // A handler that is created in the call's arguments has no name to remove it by, so it is lost at once.
    const { operation } = origin.node;
    const isLostAtOnce =
      operation.kind === "invoke" && operation.listener?.handlers.every(({ isTemporary }) => isTemporary);
    return isLostAtOnce
      ? leaks.map((leak): Leak => ({ ...leak, loss: { how: "discarded" }, others: [], skips: [] }))
      : leaks;
  });
}

/** The values that the set-up of an effect starts, each with the effect's graph. */
export function originsInEffect(engine: Engine, effect: FunctionNode): (EffectOrigin & { readonly graph: Graph })[] {
  const graph = graphOfEffect(engine, effect);
  const setUp = graph.nodes.filter(({ hook }) => hook?.phase === "setUp");
  return setUp.flatMap((node) => originsAt(engine, graph, node)).map((origin) => ({ ...origin, graph }));
}

function originsAt(engine: Engine, graph: Graph, node: Node): EffectOrigin[] {
  const { operation } = node;
  if (operation.kind !== "invoke" || operation.callback || isOfLimitedSource(engine, operation.site)) return [];
  const known = allocationsAt(engine, operation.site, "report").filter(({ protocol }) => !isShownByIntent(protocol));
  const allocations = known.length > 0 ? known : [startedBy(engine, graph, operation.site) ?? []].flat();
  return allocations
    .filter(({ protocol }) => protocol.usage === "exactlyOnce")
    .map((allocation) => ({
      ...originOfAllocation(engine, node, operation, allocation),
      isKnown: known.length > 0,
    }));
}
