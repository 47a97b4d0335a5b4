/** What the analysis reports, as plain data. */
import type ts from "typescript";
import type { Fate } from "../classify/effects.js";
import type { Kind } from "../classify/kinds.js";
import type { Jump } from "../graph/graph.js";

export interface Finding {
  readonly site: ts.Node;
  readonly kind: Kind;
  /** What the code calls the value, if it has a name there. */
  readonly name: string | undefined;
  /** What it calls the promise, array or object that holds a value with no name of its own. */
  readonly container?: string | undefined;
}

export type Loss =
  | { readonly how: "exit" | "iteration"; readonly jump: Jump }
  | { readonly how: "overwritten"; readonly at: ts.Node }
  /** `ignored`: returned to a caller that ignores it. `field`: kept in a field that nothing consumes. */
  | { readonly how: "discarded" | "ignored" | "field" };

/** A value that is lost while it is owed. `site` is where the obligation began. */
export interface Drop extends Finding {
  readonly loss: Loss;
}

export type Misuse =
  | {
      /** `earlierIteration`: in a loop. `earlierRun`: in a callback that runs many times. */
      readonly how: "after" | "maybeAfter" | "earlierIteration" | "earlierRun";
      readonly fate: Fate;
      readonly at: ts.Node;
    }
  | { readonly how: "alsoDeferred" | "alsoReturned" | "disposedOnReturn"; readonly at: ts.Node }
  | { readonly how: "borrowed"; readonly at: ts.Node; readonly fate: Fate | "returned" };

export interface Reuse extends Finding {
  readonly misuse: Misuse;
}

export interface Alias extends Finding {
  readonly how: "variable" | "stored" | "copy";
  /** Where the first name is used again. */
  readonly usedAgainAt?: ts.Node;
}
