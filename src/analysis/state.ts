/** What is known, at one point on one path, about one value. */
import type ts from "typescript";
import type { Fate } from "../classify/effects.js";
import type { Path } from "../classify/paths.js";
import type { Node } from "../graph/graph.js";
import type { Place } from "../graph/places.js";

export interface State {
  /** `deferred`: still usable, but a closure will consume it. */
  readonly phase: "live" | "deferred" | "consumed";
  /** It is still this function's to consume. */
  readonly isOwed: boolean;
  /** A set of `Excuse`s: what must be counted, or assumed, for losing it on this path to be a drop. */
  readonly excuses: number;
  /** Every place that holds it, ordered by id. */
  readonly holders: readonly Holder[];
  readonly anchor: Anchor;
  readonly ending?: Ending | undefined;
}

export const Excuse = {
  none: 0,
  /** The path follows an exception from an `await` or a `yield`. */
  await: 1,
  /** The path follows an exception from a call. */
  call: 2,
  /** Code that cannot be seen may have taken the value. */
  unknown: 4,
  /** It was put in a local collection, which only a normal exit is blamed for losing. */
  collected: 8,
  /** It is an element that a loop or an index has not reached, and may not exist at all. */
  unreached: 16,
} as const;

export interface Holder {
  readonly place: Place;
  /** Where a temporary got the value from, which is where a reader sees it used. */
  readonly site?: ts.Node | undefined;
  /** Where this name was given a second one, or stored, since it was last used. */
  readonly sharedAt?: ts.Node | undefined;
}

/** Where the obligation began. It moves to the first variable that is given the value. */
export interface Anchor {
  readonly node: Node;
  readonly site: ts.Node;
  readonly isNamed: boolean;
  /** The variable at `site` holds a container of the value. */
  readonly isContainer?: boolean;
}

/** Where the value was consumed, moved or deferred. */
export interface Ending {
  readonly node: Node;
  readonly site: ts.Node;
  readonly fate: Fate;
  /** Where the closure that will consume it was handed on. */
  readonly closure?: ts.Node;
  /** A callee consumed it on some of its paths, and its caller may know which. */
  readonly isConditional?: boolean;
}

/** A value that has just come into view. */
export function initialState(phase: State["phase"], isOwed: boolean, places: readonly Place[], anchor: Anchor): State {
  const bare = { phase, isOwed, excuses: Excuse.none, holders: [], anchor, ending: undefined };
  return places.reduce<State>((state, place) => withHolder(state, { place }), bare);
}

/** A spread would give states many shapes, and V8 compiles the solver again for each new one that it meets. */
export function changed(state: State, changes: Partial<State>): State {
  return {
    phase: changes.phase ?? state.phase,
    isOwed: changes.isOwed ?? state.isOwed,
    excuses: changes.excuses ?? state.excuses,
    holders: changes.holders ?? state.holders,
    anchor: changes.anchor ?? state.anchor,
    ending: changes.ending ?? state.ending,
  };
}

/** The state after the value meets `ending.fate`. A consumed value stays as it is. */
export function advance(state: State, ending: Ending): State {
  if (state.phase === "consumed") return state;
  switch (ending.fate) {
    case "kept":
      return state;
    case "unknown":
      return excused(state, Excuse.unknown);
    case "escaped":
    case "stored":
      return released(state);
    case "deferred":
      return changed(state, { phase: "deferred", isOwed: false, ending });
    case "consumed":
    case "moved":
      return changed(state, { phase: "consumed", isOwed: false, ending });
  }
}

export function released(state: State): State {
  return state.isOwed ? changed(state, { isOwed: false }) : state;
}

export function excused(state: State, excuse: number): State {
  return state.isOwed && (state.excuses & excuse) !== excuse
    ? changed(state, { excuses: state.excuses | excuse })
    : state;
}

/** The state of a value that has just been taken out of its container. */
export function takenOut(state: State, anchor: Anchor): State {
  return changed(state, { anchor, excuses: state.excuses & ~(Excuse.collected | Excuse.unreached) });
}

/** The holders that are `place` or lie inside it, each with the way there. */
export function heldIn({ holders }: State, place: Place | undefined): { holder: Holder; inside: Path }[] {
  const found = [];
  for (const holder of holders) {
    const inside = place?.pathTo(holder.place);
    if (inside) found.push({ holder, inside });
  }
  return found;
}

export function withHolder(state: State, { place, site, sharedAt }: Holder): State {
  const holders = state.holders.filter((other) => other.place !== place);
  holders.push({ place, site, sharedAt });
  return changed(state, { holders: holders.sort((left, right) => left.place.id - right.place.id) });
}

export function withoutHolders(state: State, isGone: (place: Place) => boolean): State {
  const holders = state.holders.filter(({ place }) => !isGone(place));
  return holders.length === state.holders.length ? state : changed(state, { holders });
}

export function emptied(state: State, container: Place | undefined): State {
  return container ? withoutHolders(state, (place) => container.pathTo(place) !== undefined) : state;
}

/** Equal for states that behave alike. What only a message needs is left out, so the first path to arrive words it. */
export function keyOf({ phase, isOwed, excuses, holders, anchor, ending }: State): string {
  let key: string = isOwed ? `${String(excuses)}@${String(anchor.node.index)}${anchor.isNamed ? "" : "?"}` : phase;
  if (ending && (phase === "deferred" || ending.isConditional))
    key += `!${String(ending.closure?.pos ?? ending.node.index)}`;
  for (const { place, sharedAt } of holders) key += ` ${String(place.id)}${sharedAt ? `=${String(sharedAt.pos)}` : ""}`;
  return key;
}
