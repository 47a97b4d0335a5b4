/** One value's journey through one graph: what it starts from, and what was seen on the way. */
import ts from "typescript";
import { type DirectEffect, type Fate, isGone } from "../classify/effects.js";
import type { Kind } from "../classify/kinds.js";
import { LOCK, type Path } from "../classify/paths.js";
import { mayBeIgnored } from "../classify/rulebook.js";
import type { Channel, Graph, Node } from "../graph/graph.js";
import type { Place } from "../graph/places.js";
import type { Engine } from "./engine.js";
import type { Alias, Drop, Loss, Misuse, Reuse } from "./findings.js";
import { type Ending, Excuse, type Holder, type State, advance, emptied } from "./state.js";

/** A value comes into view, in `state`, as `node` completes. */
export interface Origin {
  readonly kind: Kind;
  readonly node: Node;
  readonly state: State;
  readonly isBorrowed?: boolean;
}

type At<T> = T & { readonly node: Node };

export class Trace {
  readonly drops: At<Drop & { readonly excuses: number }>[] = [];
  readonly reuses: At<Reuse>[] = [];
  readonly aliases: At<Alias>[] = [];
  /** Owed values that were stored in a field of `this`, with the way to them from `this`. */
  readonly fieldStores: At<{ readonly site: ts.Node; readonly path: Path }>[] = [];
  /** Kept only for a summary. */
  readonly exits: { readonly channel: Channel; readonly state: State }[] = [];
  /** The nodes that changed the state. */
  readonly turningPoints = new Set<Node>();
  /** The places that each node put the value in. */
  readonly deliveries: At<{ readonly place: Place }>[] = [];
  /** The uses that the value reached unconsumed. */
  readonly reachedIntact = new Set<ts.Node>();
  /** A place outside the function that held the value was given another. */
  isReplaced = false;
  /** A branch depends on one of the value's members. */
  isInspected = false;
}

export class Run {
  readonly trace = new Trace();
  readonly kind: Kind;

  constructor(
    readonly engine: Engine,
    readonly graph: Graph,
    readonly origin: Origin,
    /** A summary follows the value to the exits, and keeps apart every outcome of every callee. */
    readonly purpose: "report" | "summary",
  ) {
    this.kind = origin.kind;
  }

  /** Applies one effect to the value, as `holder` holds it, and notes what is wrong with that. */
  undergo(
    state: State,
    node: Node,
    site: ts.Node,
    holder: Holder,
    effect: Pick<DirectEffect, "fate" | "fails">,
  ): State {
    const { fate, fails } = effect;
    const use = { node, site: holder.site ?? site, holder };
    if (state.phase === "consumed") {
      if (fails) this.reuse(state, use);
      return state;
    }
    this.trace.reachedIntact.add(use.site);
    if (this.origin.isBorrowed && takesOwnership(fate)) {
      this.misuse(use, { how: "borrowed", at: this.origin.state.anchor.site, fate });
      return state;
    }
    // A library value's closure is often a fallback that is never meant to run.
    if (fails && !this.kind.rulebook && isGone(fate)) {
      const returned = state.holders.find(({ place }) => place.variable.role === "result")?.site;
      if (returned) this.misuse(use, { how: "alsoReturned", at: returned });
      else if (state.ending) this.misuse(use, { how: "alsoDeferred", at: state.ending.site });
    }
    return advance(state, { node, site: use.site, fate });
  }

  /** Something out of sight may have put another value in the place of `holder`. */
  replaced(state: State, { place }: Holder): State {
    this.trace.isReplaced = true;
    return emptied(state, place);
  }

  /** Notes a use of a consumed value. */
  reuse(state: State, use: Use): void {
    const ending: Ending = state.ending ?? { node: use.node, site: use.site, fate: "consumed" };
    // After a branch, the caller may well know that the callee did not consume it this time.
    if (ending.isConditional && ending.node.decisions !== use.node.decisions) return;
    const isEarlierIteration = ending.node.index > use.node.index || ending.site === use.site;
    const how = isEarlierIteration ? "earlierIteration" : ending.isConditional ? "maybeAfter" : "after";
    this.misuse(use, { how, fate: ending.fate, at: ending.site });
  }

  misuse({ node, site, holder }: Use, misuse: Misuse): void {
    this.trace.reuses.push({ node, site, misuse, kind: this.kind, name: nameOf(holder) });
  }

  alias({ node, site, holder }: Use, how: Alias["how"], usedAgainAt?: ts.Node): void {
    if (this.kind.discipline === "mustUse") return;
    this.trace.aliases.push({ node, site, how, usedAgainAt, kind: this.kind, name: nameOf(holder) });
  }

  drop(state: State, node: Node, loss: Loss, excuse: number = Excuse.none): void {
    if (!state.isOwed || this.purpose === "summary") return;
    const { rulebook } = this.kind;
    const isHeldOnReceiver = state.holders.some(({ place }) => place.path.includes(LOCK));
    if (rulebook && mayBeIgnored(rulebook) && !state.anchor.isNamed && !isHeldOnReceiver) return;
    const isExceptional = loss.how === "exit" && loss.jump.kind !== "return" && loss.jump.kind !== "end";
    const excuses = (isExceptional ? state.excuses : state.excuses & ~Excuse.collected) | excuse;
    const { site, isNamed, isContainer } = state.anchor;
    const target = ts.isBinaryExpression(site) ? site.left : ts.isParameter(site) ? site.name : site;
    const name = isNamed && ts.isIdentifier(target) ? target.text : undefined;
    this.trace.drops.push({
      node,
      site,
      loss,
      excuses,
      ...(isContainer ? { name: undefined, container: name } : { name }),
      kind: this.kind,
    });
  }
}

export interface Use {
  readonly node: Node;
  readonly site: ts.Node;
  readonly holder: Holder;
}

function takesOwnership(fate: Fate): boolean {
  return isGone(fate) || fate === "stored" || fate === "deferred";
}

function nameOf({ place, site }: Holder): string | undefined {
  if (place.isTemporary) return site && ts.isIdentifier(site) ? site.text : undefined;
  const { name } = place.variable;
  return place.path.every((step) => /^[#\p{ID_Continue}$]+$/u.test(step))
    ? place.path.reduce((text, step) => (/^\d/.test(step) ? `${text}[${step}]` : `${text}.${step}`), name)
    : name;
}
