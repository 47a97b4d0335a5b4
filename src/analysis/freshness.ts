/** Whether a function returns a value of its caller's own, or one that somebody else keeps. */
import type { Kind } from "../classify/kinds.js";
import { AWAITED, ELEMENT, LOCK, type Path, isIndex, samePath } from "../classify/paths.js";
import type { Product } from "../classify/products.js";
import type { FunctionNode, Unit } from "../classify/syntax.js";
import { consumesReceiver } from "../classify/tags.js";
import type { Engine } from "./engine.js";
import { followObserved } from "./observed-origins.js";
import { ownedOrigins } from "./owned-origins.js";
import type { Origin, Trace } from "./run.js";
import { changed } from "./state.js";
import { followToExits, outcomeOf } from "./summaries.js";

/** What a value may be. It is owed only if it is fresh and not kept; it is neither while a recursion is unsettled. */
export interface Provenance {
  readonly isFresh: boolean;
  readonly isKept: boolean;
}

export const FRESH: Provenance = { isFresh: true, isKept: false };
export const KEPT: Provenance = { isFresh: false, isKept: true };

export function isOwn({ isFresh, isKept }: Provenance): boolean {
  return isFresh && !isKept;
}

/** A value that some `return` puts at `path` in the result. No path stands for all. */
type Returned = Provenance & { readonly path?: Path; readonly kind?: Kind };

export function provenanceOf(engine: Engine, { maker }: Product): Provenance {
  if (!maker) return FRESH;
  const { body, path, presumedFresh } = maker;
  const matching = valuesReturnedBy(engine, body, "all").filter(
    (value) => !value.path || isSamePlace(value.path, path),
  );
  return {
    isFresh: presumedFresh || matching.some(({ isFresh }) => isFresh),
    isKept: matching.some(({ isKept }) => isKept),
  };
}

/** The fresh library values that a function returns under a type that does not show them, as `number` hides a descriptor. */
export function hiddenProductsOf(engine: Engine, body: FunctionNode): Product[] {
  return valuesReturnedBy(engine, body, "owned").flatMap(({ kind, path, isFresh }) =>
    isFresh && path && kind?.rulebook && !path.includes(LOCK) && !body.asteriskToken
      ? { kind, path, maker: { body, path, presumedFresh: false } }
      : [],
  );
}

/** Only a value that the function owns can be fresh, and finding the others means asking for every type in it. */
type Extent = "owned" | "all";

function valuesReturnedBy(engine: Engine, body: FunctionNode, extent: Extent): readonly Returned[] {
  return engine.fixpoint.ask<readonly Returned[]>(body, `returned ${extent}`, () => ({
    least: [],
    fallback: [KEPT],
    answer: () => returnedBy(engine, body, extent),
    digest: (values) => values.map(keyOf).join(),
  }));
}

function keyOf({ path, isFresh, isKept }: Returned): string {
  return JSON.stringify([path, isFresh, isKept]);
}

function returnedBy(engine: Engine, unit: Unit, extent: Extent): Returned[] {
  const returned = new Map<string, Returned>();
  const follow = (origin: Origin, { isFresh, isKept }: Provenance): Trace => {
    const trace = followToExits({
      engine,
      graph: engine.graphOf(unit),
      origin: { ...origin, isBorrowed: false, state: changed(origin.state, { isOwed: true }) },
    });
    for (const { channel, state } of trace.exits) {
      const { fate, result: path } = outcomeOf(state);
      const value = fate === "kept" ? { path, isFresh, isKept, kind: origin.kind } : { path, ...KEPT };
      if (channel === "return" && path) returned.set(keyOf(value), value);
    }
    return trace;
  };
  // A method that consumes its receiver leaves nobody to keep what the receiver held.
  const ownsReceiver = consumesReceiver(engine.classifier.callees.withOverridden(unit));
  const provenanceOfObserved = ({ state }: Origin): Provenance =>
    ownsReceiver && state.holders.some(({ place }) => place.variable.role === "this") ? FRESH : KEPT;
  const owned = ownedOrigins(engine, unit).filter(({ kind }) => kind.discipline !== "mustUse");
  const traces = owned.map((origin) => follow(origin, origin.provenance()));
  if (extent === "all" || ownsReceiver) {
    const observe = (origin: Origin): Trace => follow(origin, provenanceOfObserved(origin));
    followObserved(engine, engine.graphOf(unit), "sources", traces, observe);
  }
  return [...returned].sort(([left], [right]) => (left < right ? -1 : 1)).map(([, value]) => value);
}

/** A type does not tell a returned promise from an async function, or one element from another. */
function isSamePlace(actual: Path, typed: Path): boolean {
  const plain = (path: Path): Path => path.filter((step) => step !== AWAITED);
  const pattern = plain(typed);
  return samePath(
    plain(actual).map((step, index) => (isIndex(step) && pattern[index] === ELEMENT ? ELEMENT : step)),
    pattern,
  );
}
