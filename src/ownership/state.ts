/** What is known, at one point on one path, about one value. */
import type ts from "typescript";
import { isUsing } from "../host/syntax.js";
import type { InlinedCall, Node } from "../ir/graph.js";
import type { Path } from "../ir/paths.js";
import type { Place } from "../ir/places.js";
import type { EscapeReason, Release } from "../protocols/effects.js";
import { distinctBy } from "../support/collections.js";

export interface State {
  readonly status: Status;
  /** A set of `Assumption`s: what must be granted for losing the value on this path to be a leak. */
  readonly assumptions: number;
  /** Every place that holds it, ordered by id. */
  readonly holders: readonly Holder[];
  readonly dependents: readonly Dependent[];
  readonly acquired: AcquireSite;
}

/**
 * | from \ effect | release  | defer    | discharge | escape  |
 * | ------------- | -------- | -------- | --------- | ------- |
 * | owned         | released | deferred | unowned   | escaped |
 * | unowned       | released | deferred |           |         |
 * | escaped       | released | deferred |           |         |
 * | deferred      | released | deferred |           |         |
 * | released      |          |          |           |         |
 *
 * Only an owned value can leak, and only a released one can be used too late.
 */
export type Status =
  | { readonly is: "owned" | "unowned" }
  | { readonly is: "escaped"; readonly reason: EscapeReason }
  | { readonly is: "deferred" | "released"; readonly by: ReleaseSite };

export const OWNED: Status = { is: "owned" };
export const UNOWNED: Status = { is: "unowned" };

export const Assumption = {
  none: 0,
  /** An `await` rejects, or a generator is left at a `yield`. */
  await: 1,
  /** A call throws. */
  call: 2,
  /** Code that cannot be seen has only borrowed the value. */
  lent: 4,
  /** The function is left by an exception while the value is in a local collection. */
  collected: 8,
  /** An element exists that no loop or index has reached. */
  unreached: 16,
  /** A call that is known to throw does. */
  known: 32,
  /** A callback or a task that did not release it on this path was all that could. */
  skipped: 64,
  /** The value needs a release even before a call such as `connect` has opened it. No check grants this. */
  dormant: 128,
  /** The user of its owner calls another method, or the same one again. */
  again: 256,
} as const;

export interface Holder {
  readonly place: Place;
  /** Where a temporary got the value from, which is where a reader sees it used. */
  readonly site?: ts.Node | undefined;
  /** Where this name was given a second one, or stored, since it was last used. */
  readonly sharedAt?: ts.Node | undefined;
}

/** Something that does not hold the value, and whose life is bound up with it. */
export interface Dependent {
  /**
   * - `pending`: the promise of work that will use the value.
   * - `view`: a borrowed result, which dies with it.
   * - `error`: the first parameter of a Node-style callback. Where that is set, there is no value.
   */
  readonly role: "pending" | "view" | "error";
  /** Nothing for a promise that nobody here can wait for any more. */
  readonly place: Place | undefined;
  readonly site: ts.Node;
  /** The inlined call in which work was started. */
  readonly call?: InlinedCall | undefined;
}

/** Where the obligation began. It moves to the first variable that is given the value. */
export interface AcquireSite {
  readonly node: Node;
  readonly site: ts.Node;
  readonly isNamed: boolean;
  /** The variable at `site` holds a container of the value. */
  readonly isContainer?: boolean;
}

/** Where the value was released, or left to a closure that will release it. */
export interface ReleaseSite {
  readonly node: Node;
  readonly site: ts.Node;
  readonly how: Release["how"];
  /** Where the helper that is called at `site` does it. */
  readonly within?: ReleaseSite | undefined;
  /** A callee released it on only some of its paths. */
  readonly isConditional?: boolean | undefined;
  /** Where the closure was handed on. */
  readonly closure?: ts.Node | undefined;
  /** The closure runs at the end of the block, so it is no fallback. */
  readonly isCertain?: boolean | undefined;
}

/** A value that has just come into view. */
export function initialState(status: Status, places: readonly Place[], acquired: AcquireSite): State {
  const bare = { status, assumptions: Assumption.none, holders: [], dependents: [], acquired };
  return places.reduce<State>((state, place) => withHolder(state, { place }), bare);
}

export function isOwned({ status }: State): boolean {
  return status.is === "owned";
}

export function isReleased({ status }: State): boolean {
  return status.is === "released";
}

export function releaseSiteOf({ status }: State): ReleaseSite | undefined {
  return "by" in status ? status.by : undefined;
}

/** The obligation is known to have passed to someone else. */
export function discharge(state: State): State {
  return isOwned(state) ? { ...state, status: UNOWNED } : state;
}

export function assuming(state: State, assumption: number): State {
  return isOwned(state) && (state.assumptions & assumption) !== assumption
    ? { ...state, assumptions: state.assumptions | assumption }
    : state;
}

/** The state of a value that has just been taken out of its container. */
export function takenOut(state: State, acquired: AcquireSite): State {
  return { ...state, acquired, assumptions: state.assumptions & ~(Assumption.collected | Assumption.unreached) };
}

/** The holders that are `place` or lie inside it, each with the way there. */
export function heldIn({ holders }: State, place: Place | undefined): { holder: Holder; inside: Path }[] {
  return holders.flatMap((holder) => {
    const inside = place?.pathTo(holder.place);
    return inside ? { holder, inside } : [];
  });
}

export function withHolder(state: State, holder: Holder): State {
  const holders = [...state.holders.filter(({ place }) => place !== holder.place), holder];
  return { ...state, holders: holders.sort((left, right) => left.place.id - right.place.id) };
}

export function withoutHolders(state: State, isGone: (place: Place) => boolean): State {
  const holders = state.holders.filter(({ place }) => !isGone(place));
  return holders.length === state.holders.length ? state : { ...state, holders };
}

export function emptied(state: State, container: Place | undefined): State {
  return container ? withoutHolders(state, (place) => container.pathTo(place) !== undefined) : state;
}

/** The `using` declaration that will dispose of the value. */
export function disposerOf({ holders }: State): ts.Node | undefined {
  return holders.map(({ place }) => place.variable.binding).find(isUsing);
}

export function withDependent(state: State, dependent: Dependent): State {
  return withDependents(state, [...state.dependents, dependent]);
}

export function withDependents(state: State, dependents: readonly Dependent[]): State {
  const unique = distinctBy(dependents, ({ role, place, site }) => [role, place?.id, site.pos, site.end].join());
  return unique.length + state.dependents.length === 0 ? state : { ...state, dependents: unique };
}

/** Equal for states that behave alike. What only a message needs is left out, so the first path to arrive words it. */
export function stateKey({ status, assumptions, holders, dependents, acquired }: State): string {
  const parts: unknown[] = [status.is];
  if (status.is === "owned") parts.push(assumptions, acquired.node.index, acquired.isNamed);
  else if (status.is === "escaped") parts.push(status.reason);
  else if (status.is === "deferred" || (status.is === "released" && status.by.isConditional))
    parts.push(`@${String(status.by.closure?.pos ?? status.by.node.index)}`);
  for (const { place, sharedAt } of holders) parts.push(place.id, sharedAt?.pos);
  for (const { role, place, site } of dependents) parts.push(role, place?.id, site.pos, site.end);
  return parts.join();
}
