/** What the checks find, before it is put into words. */
import ts from "typescript";
import { isCalled } from "../host/syntax.js";
import type { Jump } from "../ir/graph.js";
import type { Misuse } from "../ownership/events.js";
import type { Noted, Solution } from "../ownership/solution.js";
import type { Holder } from "../ownership/state.js";
import type { Release } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";

export interface Finding {
  readonly site: ts.Node;
  readonly protocol: Protocol;
  /** What the code calls the value, if it has a name there. */
  readonly name: string | undefined;
  /** The name of the promise, array or object that holds the value, if the value has no name of its own. */
  readonly container?: string | undefined;
  /** The solver's result for the value. `event` is the event in it that is the fault. */
  readonly solution: Solution;
  readonly event: Noted;
}

/** What it takes to name a value in a message. */
export type Subject = Omit<Finding, "solution" | "event">;

export type Loss =
  | { readonly how: "exit" | "iteration"; readonly jump: Jump }
  | { readonly how: "overwritten"; readonly at: ts.Node }
  /** `ignored`: returned to a caller that ignores it. */
  | { readonly how: "discarded" | "ignored" };

/** A value that is dropped without its release. `site` is where the obligation began. */
export interface Leak extends Finding {
  readonly loss: Loss;
  /** The same leak at each other exit that loses the value. `loss` is the worst of them all. */
  readonly others?: readonly Leak[];
  /** The jumps that skip a release on the way to any of the losses, such as a `break` or a caught `throw`. */
  readonly skips?: readonly Jump[];
}

export interface Reuse extends Finding {
  readonly misuse: {
    /** `earlierIteration`: in a loop. `earlierRun`: in a callback that runs many times. */
    readonly how: "after" | "maybeAfter" | "earlierIteration" | "fallsThrough" | Exclude<Misuse["how"], "released">;
    readonly at: ts.Node;
    readonly fate?: Release["how"] | "stored" | "returned";
    /** The call that must throw, or the `await` that must reject, to get from the release to the use. */
    readonly exception?: Jump | undefined;
  };
}

export interface Alias extends Finding {
  readonly how: "variable" | "stored" | "copy";
  /** Where the first name is used again. */
  readonly usedAgainAt?: ts.Node | undefined;
}

/** The finding about an event that names the value. */
export function findingAt(solution: Solution, event: Noted<"misuse" | "alias">): Finding {
  return {
    site: event.site,
    protocol: solution.problem.origin.protocol,
    name:
      event.holder.place.path.length === 0 && ts.isIdentifier(event.site) && !isCalled(event.site)
        ? event.site.text
        : nameOfHolder(event.holder),
    solution,
    event,
  };
}

function nameOfHolder({ place, site }: Holder): string | undefined {
  if (place.isTemporary) return site && ts.isIdentifier(site) ? site.text : undefined;
  const { name } = place.variable;
  return place.path.every((step) => /^[#\p{ID_Continue}$]+$/u.test(step))
    ? place.path.reduce((text, step) => (/^\d/.test(step) ? `${text}[${step}]` : `${text}.${step}`), name)
    : name;
}
