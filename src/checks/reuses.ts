/** Finds the values that are used after they are released, or in a way that their owner has not allowed. */
import ts from "typescript";
import type { Jump, Node } from "../ir/graph.js";
import { COMPANION } from "../ir/paths.js";
import { failsOnlyByFallingThrough } from "../models/companions.js";
import { type Noted, type Solution, UNBORN } from "../ownership/solution.js";
import { type Holder, isReleased } from "../ownership/state.js";
import { handlerAround } from "../host/handlers.js";
import { contains } from "../host/syntax.js";
import { type Reuse, findingAt } from "./findings.js";
import { type Values, refine } from "./values.js";

export function findReuses(values: Values): Reuse[] {
  const reuses = values.all().flatMap((value) => {
    const solution = refine(value, value.coarse.events("misuse"));
    if (!solution) return [];
    const reachedIntact = new Set(solution.events("reach").map(({ site }) => site));
    return solution
      .events("misuse")
      .map((event) => ({ ...findingAt(solution, event), misuse: classify(solution, event, reachedIntact) }))
      .flatMap((reuse) =>
        reuse.event.kind === "misuse" && isCompanion(reuse.event.holder) ? ofCompanion(reuse) : reuse,
      );
  });
  // Drop a `pending` report that contains a use after release: both describe the same fault.
  const late = reuses.filter(({ event }) => event.kind === "misuse" && event.misuse.how === "released");
  return reuses.filter(
    ({ misuse, site }) => misuse.how !== "pending" || !late.some((other) => contains(site, other.site)),
  );
}

function isCompanion({ place }: Holder): boolean {
  return place.path.includes(COMPANION);
}

/**
 * Turns a reuse by a companion, such as express's `next`, into `fallsThrough`, or drops it: an unconditional
 * `res.json(); next();` is deliberate, and a second `next()` is reported as a reuse of `next` itself.
 */
function ofCompanion(reuse: Reuse): Reuse | [] {
  const { misuse, protocol, name } = reuse;
  const isRepeated = ts.isIdentifier(misuse.at) && misuse.at.text === name;
  const isMeant = misuse.how !== "maybeAfter" && failsOnlyByFallingThrough(protocol);
  return isRepeated || isMeant ? [] : { ...reuse, misuse: { ...misuse, how: "fallsThrough" } };
}

function classify(solution: Solution, event: Noted<"misuse">, reachedIntact: ReadonlySet<ts.Node>): Reuse["misuse"] {
  const { misuse, site, node, visit } = event;
  if (misuse.how !== "released") return misuse.how === "earlierRun" ? { ...misuse, fate: "consumed" } : misuse;
  const { by } = misuse;
  // Only a loop brings a released value to a node that is not after its release.
  const hasComeRound = by.node.index >= node.index && visit.state !== UNBORN && isReleased(visit.state);
  const isUncertain = by.isConditional === true || (reachedIntact.has(site) && by.site !== site);
  const how = hasComeRound ? "earlierIteration" : isUncertain ? "maybeAfter" : "after";
  return { how, fate: by.how, at: by.site, exception: exceptionBetween(solution, by.node, event) };
}

/** The last exception on the way from a release to a use in a `catch`. Any other use may be reached without one. */
function exceptionBetween(solution: Solution, release: Node, use: Noted<"misuse">): Jump | undefined {
  const handler = handlerAround(use.site, "catch");
  if (!handler || use.node.index <= release.index) return undefined;
  for (const { edge } of solution.pathTo(use)) {
    if (edge.isThrown && edge.jump && contains(handler.guarded, edge.jump.site)) return edge.jump;
    if (edge.from.index <= release.index) break;
  }
  return undefined;
}
