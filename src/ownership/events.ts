/** What the transfer function notices at a node. Whether any of it is worth a report is for the checks to say. */
import type ts from "typescript";
import type { ExitKind, Jump } from "../ir/graph.js";
import type { Path } from "../ir/paths.js";
import type { Place } from "../ir/places.js";
import type { EscapeReason, Release } from "../protocols/effects.js";
import type { Holder, ReleaseSite, State } from "./state.js";
import type { Query, Summary } from "./summary.js";

/** An occurrence of the value in the source: the expression, and the holder that it refers to. */
export interface Mention {
  readonly site: ts.Node;
  readonly holder: Holder;
}

export type Event =
  /** An operation reaches the value while it is not released. `isUse`: the operation would fail after a release. */
  | { readonly kind: "reach"; readonly site: ts.Node; readonly isUse: boolean }
  | ({ readonly kind: "misuse"; readonly misuse: Misuse } & Mention)
  | ({
      readonly kind: "alias";
      readonly how: "variable" | "stored" | "copy";
      readonly usedAgainAt?: ts.Node | undefined;
    } & Mention)
  | { readonly kind: "release"; readonly by: ReleaseSite }
  | ({ readonly kind: "escape"; readonly reason: EscapeReason } & Pick<Mention, "site">)
  /** The value is passed to a function that has a summary. */
  | { readonly kind: "enter"; readonly site: ts.Node; readonly query: Query; readonly summary: Summary }
  /** The value is put in a field of `this` or in an owner's slot, or added to a collection in a slot. */
  | { readonly kind: "store"; readonly site: ts.Node; readonly place: Place; readonly isEntry: boolean }
  | { readonly kind: "return"; readonly site: ts.Node; readonly inside: Path; readonly state: State }
  /** A call starts work that goes on using the value after the call has returned its promise. */
  | { readonly kind: "pend" }
  /** A callback that runs once may end, by `jump`, without releasing the value. */
  | { readonly kind: "skip"; readonly jump: Jump | undefined }
  /** No place holds the value any more. */
  | { readonly kind: "lose"; readonly state: State }
  | { readonly kind: "exit"; readonly exit: ExitKind; readonly state: State }
  /** A property or an outer variable that held the value is, or may be, overwritten. */
  | { readonly kind: "replace" }
  /** A branch depends on one of the value's members. */
  | { readonly kind: "inspect" };

export type Misuse =
  | { readonly how: "released"; readonly by: ReleaseSite }
  /** A clash with another release, at `at`. For `earlierRun`, that was in an earlier run of the same callback. */
  | {
      readonly how: "earlierRun" | "inHelper" | "alsoDeferred" | "alsoDisposed" | "alsoReturned" | "disposedOnReturn";
      readonly at: ts.Node;
    }
  /** `at` is the release, or the end of a loan, that the promise, the closure or the view outlives. */
  | { readonly how: "pending" | "unguarded" | "outlivesLoan" | "outlivesOwner"; readonly at: ts.Node }
  | { readonly how: "borrowed"; readonly at: ts.Node; readonly fate: Release["how"] | "stored" | "returned" };
