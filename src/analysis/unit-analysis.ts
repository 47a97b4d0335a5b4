/** The findings of one function. Each kind is refined only when a rule asks, and never by another rule's options. */
import type ts from "typescript";
import { concerns } from "../classify/screen/focus.js";
import { lazy } from "../classify/memo.js";
import type { Verdict } from "../classify/screen/screen.js";
import type { Unit } from "../classify/syntax.js";
import type { Node } from "../graph/graph.js";
import type { Engine } from "./engine.js";
import type { Alias, Drop, Reuse } from "./findings.js";
import { type Journey, followCoarsely, followPrecisely } from "./follow.js";
import { isOwn } from "./freshness.js";
import { followObserved } from "./observed-origins.js";
import { ownedOrigins } from "./owned-origins.js";
import { isNeverConsumed } from "./owning-classes.js";
import type { Origin, Trace } from "./run.js";
import { Excuse } from "./state.js";

interface Followed {
  readonly journey: Journey;
  readonly coarse: Trace;
  /** False for a call's result that turns out to be somebody else's, whose trace then means nothing. */
  readonly counts: () => boolean;
}

export class UnitAnalysis {
  readonly #owned: () => readonly Followed[];
  readonly #all: () => readonly Followed[];

  constructor(
    engine: Engine,
    readonly unit: Unit,
    { mayOwn, focus }: Verdict,
  ) {
    const follow = (origin: Origin, counts: Followed["counts"]): Followed => {
      const journey = { engine, graph: engine.graphOf(unit), origin, purpose: "report" } as const;
      return { journey, coarse: followCoarsely(journey), counts };
    };
    this.#owned = lazy(() =>
      (mayOwn ? ownedOrigins(engine, unit, "report") : []).map((origin) =>
        follow(origin, () => origin.isBorrowed === true || isOwn(origin.provenance())),
      ),
    );
    this.#all = lazy(() => {
      if (!concerns(engine.classifier, focus, unit)) return this.#owned();
      // A value that is neither reused nor aliased would fare the same if it were somebody else's.
      const all = this.#owned().filter(
        ({ coarse, counts }) => coarse.reuses.length + coarse.aliases.length === 0 || counts(),
      );
      const known = all.map(({ coarse }) => coarse);
      const observe = (origin: Origin): Trace => {
        const followed = follow(origin, () => true);
        all.push(followed);
        return followed.coarse;
      };
      followObserved(engine, engine.graphOf(unit), focus, known, observe);
      return all;
    });
  }

  /** `counted` is the set of `Excuse`s that do not excuse a drop. */
  drops(counted: number): Drop[] {
    const select = ({ drops }: Trace): Trace["drops"] => drops.filter(({ excuses }) => (excuses & ~counted) === 0);
    return this.#owned().flatMap((followed) => {
      const trace = refine(
        followed,
        (coarse) => [...select(coarse), ...neverConsumed(followed, coarse)],
        Infinity,
        (counted & Excuse.call) !== 0,
      );
      // Where a closure consumes it over and over, that is the one thing to fix.
      if (!trace || trace.reuses.some(({ misuse }) => misuse.how === "earlierRun")) return [];
      return [
        ...select(trace).toSorted((left, right) => left.excuses - right.excuses),
        ...neverConsumed(followed, trace),
      ];
    });
  }

  reuses(): Reuse[] {
    return this.#all().flatMap((followed) => {
      const trace = refine(followed, ({ reuses }) => reuses);
      return (trace?.reuses ?? []).map((reuse): Reuse => {
        const { misuse, site } = reuse;
        return misuse.how === "after" && trace?.reachedIntact.has(site)
          ? { ...reuse, misuse: { ...misuse, how: "maybeAfter" } }
          : reuse;
      });
    });
  }

  aliases(includesLibraries: boolean): Alias[] {
    return this.#all()
      .filter(({ journey }) => includesLibraries || !journey.origin.kind.rulebook)
      .flatMap((followed) => mergeAliases(refine(followed, ({ aliases }) => aliases)?.aliases ?? []));
  }
}

/** Follows the value again, with flags, if the first pass showed any of the `faults`. */
function refine(
  { journey, coarse, counts }: Followed,
  faults: (trace: Trace) => readonly { node: Node }[],
  end?: number,
  countsCalls = false,
): Trace | undefined {
  const nodes = faults(coarse).map(({ node }) => node);
  if (nodes.length === 0 || !counts()) return undefined;
  const last = nodes.reduce((latest, { index }) => Math.max(latest, index), 0);
  const lastTurn = [...coarse.turningPoints].reduce((latest, { index }) => Math.max(latest, index), last);
  return followPrecisely(journey, coarse, { nodes, end: end ?? lastTurn, countsCalls });
}

function neverConsumed(
  { journey: { engine, graph, origin } }: Followed,
  { fieldStores }: Trace,
): (Drop & { node: Node })[] {
  const { kind } = origin;
  return fieldStores
    .filter(({ path }) => kind.discipline === "linear" && isNeverConsumed(engine, graph.unit, kind, path))
    .map(({ node, site, path }) => ({ node, site, kind, name: `this.${path[0] ?? ""}`, loss: { how: "field" } }));
}

/** A second variable is noted when it is bound, and once more, as a store, if the first name is used again. */
function mergeAliases(aliases: readonly Alias[]): Alias[] {
  const bySite = new Map<ts.Node, Alias>();
  for (const alias of aliases) {
    const earlier = bySite.get(alias.site);
    bySite.set(alias.site, earlier ? { ...earlier, usedAgainAt: earlier.usedAgainAt ?? alias.usedAgainAt } : alias);
  }
  return [...bySite.values()];
}
