/** One application of the transfer function: the changes of status that all operations share, and the events so far. */
import type ts from "typescript";
import type { Transfer } from "../../dataflow/solver.js";
import { isUsing } from "../../host/syntax.js";
import type { Graph, Node } from "../../ir/graph.js";
import type { Place } from "../../ir/places.js";
import { effectsOfDisposal } from "../../models/members.js";
import {
  type Effect,
  type Effects,
  type EscapeReason,
  type Release,
  effectOfKind,
  failsWhenReleased,
  has,
} from "../../protocols/effects.js";
import type { Protocol } from "../../protocols/protocol.js";
import type { Engine } from "../engine.js";
import type { Event, Mention, Misuse } from "../events.js";
import type { Origin, ValueProblem } from "../problem.js";
import {
  Assumption,
  type Holder,
  type ReleaseSite,
  type State,
  UNOWNED,
  assuming,
  discharge,
  emptied,
  isOwned,
  isReleased,
  opened,
  releaseSiteOf,
  withHolder,
} from "../state.js";

/** The states that follow an operation. If `thrown` is undefined, `next` also applies when the operation throws. */
export type Successors = Omit<Transfer<State, Event>, "events">;

/** A value that is buried deeper than this in containers is given up, which also bounds recursive wrapping. */
const MAX_DEPTH = 6;

export class Step {
  readonly events: Event[] = [];
  readonly engine: Engine;
  readonly graph: Graph;
  readonly origin: Origin;
  readonly protocol: Protocol;
  readonly purpose: ValueProblem["purpose"];

  constructor(
    problem: ValueProblem,
    readonly node: Node,
  ) {
    ({ engine: this.engine, graph: this.graph, origin: this.origin, purpose: this.purpose } = problem);
    this.protocol = problem.origin.protocol;
  }

  note(event: Event): void {
    this.events.push(event);
  }

  /** Applies the effects that change the status. The caller knows the places, and applies those that move a value. */
  apply(state: State, effects: Effects, { holder, site }: Mention, details?: Partial<ReleaseSite>): State {
    const mention = { holder, site: holder.site ?? site };
    if (isReleased(state) && has(effects, "reopen"))
      return this.apply({ ...state, status: UNOWNED }, effects, mention, details);
    if (state.status.is === "released") {
      if (failsWhenReleased(effects)) this.misuse(mention, { how: "released", by: state.status.by });
      return state;
    }
    this.note({ kind: "reach", site: mention.site, isUse: has(effects, "use") });
    const fate = this.#overreachIn(effects);
    if (!fate) return effects.reduce((current, effect) => this.#change(current, effect, mention, details), state);
    this.misuse(mention, { how: "borrowed", at: this.origin.state.acquired.site, fate });
    return state;
  }

  /** The only way to stop following a value whose fate is not known. It can leak no more, and stays usable. */
  escape(state: State, reason: EscapeReason, site: ts.Node): State {
    if (isReleased(state)) return state;
    this.note({ kind: "escape", reason, site });
    return isOwned(state) ? { ...state, status: { is: "escaped", reason } } : state;
  }

  /** Lets `place` hold the value too, unless that is too deep to follow. */
  hold(state: State, place: Place, site?: ts.Node): State {
    return place.path.length > MAX_DEPTH
      ? this.escape(state, "limit", site ?? state.acquired.site)
      : withHolder(state, { place, site });
  }

  /** Drops a holder, and notes a `replace` event, because other code may have overwritten its place. */
  replace(state: State, { place }: Holder): State {
    this.note({ kind: "replace" });
    return emptied(state, place);
  }

  /** Notes a misuse. One inside an inlined function that was called after the release is reported at that call. */
  misuse({ site, holder }: Mention, misuse: Misuse): void {
    const { index, horizon } = this.node;
    const release = misuse.how === "released" ? misuse.by.node.index : index;
    // A release in an earlier iteration counts as if it stood at the loop's head.
    const since = misuse.how === "released" && release >= index ? horizon - 1 : release;
    let blamed = site;
    for (let call = this.node.call; call && call.start > since; call = call.outer) blamed = call.name;
    this.note({ kind: "misuse", site: blamed, holder, misuse });
  }

  /** How `effects` illegally take a borrowed value, by releasing or storing it. Undefined if they do not. */
  #overreachIn(effects: Effects): Release["how"] | "stored" | undefined {
    const { borrowed } = this.origin;
    if (!borrowed) return undefined;
    const { operation } = this.node;
    // Unless it is move-only, a borrowed value may be kept: in a context, in options, or by an object that ends first.
    const mayBeKept = !this.protocol.isMoveOnly && !(operation.kind === "bind" && operation.form === "variable");
    if (stores(effects)) return borrowed === "view" || mayBeKept ? undefined : "stored";
    const release = effectOfKind(effects, "release");
    // A library that lends a transaction may let the callback settle it first.
    if (release?.isRepeatable && borrowed === "loan" && !this.protocol.isMoveOnly) return undefined;
    return release?.how ?? (has(effects, "defer") ? "consumed" : undefined);
  }

  #change(state: State, effect: Effect, mention: Mention, details?: Partial<ReleaseSite>): State {
    const { site } = mention;
    switch (effect.kind) {
      case "release":
      case "defer": {
        if (effect.kind === "release") this.#checkIsOnlyRelease(state, effect, mention);
        const { node } = this;
        const within = { node, site, how: effect.kind === "release" ? effect.how : "consumed", ...details };
        let by: ReleaseSite = within;
        for (let call = within.closure ? undefined : node.call; call; call = call.outer)
          by = { ...by, site: call.name, within: by };
        this.note({ kind: "release", by });
        return { ...state, status: { is: effect.kind === "release" ? "released" : "deferred", by } };
      }
      case "acquire":
        return opened(state);
      case "repeat":
        this.misuse(mention, { how: "earlierRun", at: site });
        return state;
      case "discharge":
        return discharge(state);
      case "escape":
        return this.escape(state, effect.reason, site);
      case "opaque":
        // An option decides later whether an unknown callee takes or borrows the value, so record both.
        this.note({ kind: "escape", reason: "unknownCallee", site });
        return assuming(state, Assumption.lent);
      default:
        return state;
    }
  }

  /** Notes a misuse if the value being released is also returned, left to a closure, or disposed of by `using`. */
  #checkIsOnlyRelease(state: State, { isRepeatable }: Release, mention: Mention): void {
    const { operation } = this.node;
    const deferred = releaseSiteOf(state);
    const disposer = state.holders.find(({ place }) => place.path.length === 0 && isUsing(place.variable.binding));
    const isByHand = operation.kind !== "use" || operation.manner !== "dispose";
    const disposal =
      isByHand && failsWhenReleased(effectsOfDisposal(this.protocol)) ? disposer?.place.variable.binding : undefined;
    // Unless the value is move-only, a closure that releases it is often a fallback that is never meant to run.
    const isExclusive = !isRepeatable && this.protocol.isMoveOnly;
    const returned = isExclusive && state.holders.find(({ place }) => place.variable.role === "result")?.site;
    if (returned) this.misuse(mention, { how: "alsoReturned", at: returned });
    else if (deferred && (isExclusive || deferred.isCertain))
      this.misuse(mention, { how: "alsoDeferred", at: deferred.site });
    else if (disposal) this.misuse(mention, { how: "alsoDisposed", at: disposal });
  }
}

export function stores(effects: Effects): boolean {
  return has(effects, "collect") || effectOfKind(effects, "escape")?.reason === "stored";
}
