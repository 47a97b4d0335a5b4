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
  /** Every place that holds the value, ordered by id. */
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
  /** A call that is known to be able to throw does throw. */
  known: 32,
  /** A callback or a task ended without releasing the value, and no other code could have released it. */
  skipped: 64,
  /** The value needs a release even before a call such as `connect` has opened it. No check grants this. */
  dormant: 128,
  /** The user of the owning instance calls another of its methods, or the same method again. */
  again: 256,
} as const;

export interface Holder {
  readonly place: Place;
  /** For a temporary: the expression that supplied the value, which is where a report shows the use. */
  readonly site?: ts.Node | undefined;
  /** Where this variable's value was aliased or stored, if that has happened since the variable was last used. */
  readonly sharedAt?: ts.Node | undefined;
}

/** A promise, view or error parameter that does not hold the value, but whose lifetime is tied to the value's. */
export interface Dependent {
  /**
   * - `pending`: the promise of work that will use the value.
   * - `view`: a borrowed result, which dies with it.
   * - `error`: the first parameter of a Node-style callback. Where that is set, there is no value.
   */
  readonly role: "pending" | "view" | "error";
  /** The place that holds the dependent. Undefined for a promise that this function can no longer await. */
  readonly place: Place | undefined;
  readonly site: ts.Node;
  /** The inlined call in which work was started. */
  readonly call?: InlinedCall | undefined;
}

/** Where the obligation to release began. This site moves to the first variable that is given the value. */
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
  /** If `site` calls a helper, the release inside that helper. */
  readonly within?: ReleaseSite | undefined;
  /** A callee released it on only some of its paths. */
  readonly isConditional?: boolean | undefined;
  /** Where the closure that releases the value was called, passed, stored or returned. */
  readonly closure?: ts.Node | undefined;
  /** The releasing closure is certain to run at the end of the block, as a `using` disposer is. */
  readonly isCertain?: boolean | undefined;
}

/** The state of a value at its origin: held in `places`, with no assumptions and no dependents. */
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

/** Makes an owned value unowned, because its obligation is known to have passed to other code. */
export function discharge(state: State): State {
  return isOwned(state) ? { ...state, status: UNOWNED } : state;
}

export function assuming(state: State, assumption: number): State {
  return isOwned(state) && (state.assumptions & assumption) !== assumption
    ? { ...state, assumptions: state.assumptions | assumption }
    : state;
}

/** The state of a value that has just acquired what its release gives back. */
export function opened(state: State): State {
  return { ...state, assumptions: state.assumptions & ~Assumption.dormant };
}

/** The state of a value that has just been taken out of its container. */
export function takenOut(state: State, acquired: AcquireSite): State {
  return { ...state, acquired, assumptions: state.assumptions & ~(Assumption.collected | Assumption.unreached) };
}

/** The holders that are `place` or lie inside it, each with its path from `place`. */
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

/** A key that is equal for states that behave alike. It omits message details, so the first path supplies those. */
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
