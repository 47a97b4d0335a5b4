/** Classes that keep a linear value in a field. */
import ts from "typescript";
import type { Path } from "../ir/paths.js";
import type { Allocation } from "../protocols/allocation.js";
import { onlyLends } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { layoutOf, membersReaching } from "../host/class-layout.js";
import { type Unit, thisOwner } from "../host/syntax.js";
import { type Engine, isOwn } from "./engine.js";
import { followToExits } from "./follow.js";
import { mayOwn } from "./gate.js";
import { ownedOrigins } from "./owned-origins.js";
import { originAt } from "./problem.js";
import { OWNED, isOwned } from "./state.js";
import { constructs, effectsLeadingTo, fieldOf, outcomesOf } from "./summary.js";

/** Whether `unit` stores at `path` in a private field whose class never consumes it or hands it out. */
export function isNeverConsumed(engine: Engine, unit: Unit, protocol: Protocol, path: Path): boolean {
  const owner = thisOwner(unit).parent as ts.Node | undefined;
  const [field] = path;
  if (!owner || !ts.isClassLike(owner) || field === undefined) return false;
  const layout = layoutOf(owner);
  if (!layout.privateFields.has(field) || layout.reachedFromOutside.has(field)) return false;
  const members = membersReaching(layout, field);
  return (
    members.every((member) => onlyLendsField(engine, member, protocol, path)) &&
    [...new Set([unit, ...members])].every((member) => leavesWhatItStores(engine, member, protocol, path))
  );
}

/** A summary follows the value that a field holds on entry, and misses what becomes of one that is stored later. */
function leavesWhatItStores(engine: Engine, unit: Unit, protocol: Protocol, [field = "", ...inside]: Path): boolean {
  const graph = engine.graphOf(unit);
  const target = graph.placeOf("this").child(field);
  return (graph.writes.get(target) ?? []).every((node) => {
    const { operation } = node;
    if (operation.kind !== "bind" || !operation.source) return true;
    const places = [target, operation.source.place]
      .filter((place) => !place.isTemporary)
      .map((place) => place.at(inside));
    const origin = originAt(protocol, node, operation.site, places, OWNED);
    return followToExits({ engine, graph, origin })
      .events("exit")
      .every(({ state }) => effectsLeadingTo(state).length === 0);
  });
}

export function storedDuringConstruction(engine: Engine, owner: ts.ClassLikeDeclaration): Allocation[] {
  const layout = layoutOf(owner);
  const stored = layout.members
    .filter((unit) => constructs(unit) && mayOwn(engine, unit))
    .flatMap((unit) => {
      const graph = engine.graphOf(unit);
      const owed = ownedOrigins(engine, graph).filter(
        ({ protocol, state, provenance }) => protocol.usage === "exactlyOnce" && isOwned(state) && isOwn(provenance()),
      );
      return owed.flatMap((origin) => {
        const exits = followToExits({ engine, graph, origin })
          .events("exit")
          .filter(({ exit }) => exit === "return");
        const path = exits[0] && fieldOf(unit, exits[0].state);
        return path && exits.every(({ state }) => onlyLends(effectsLeadingTo(state)))
          ? [{ unit, protocol: origin.protocol, path }]
          : [];
      });
    });
  // A field that nothing consumes is reported once, where it is stored, and not at every `new`.
  return stored.filter(
    ({ unit, protocol, path }) =>
      !isNeverConsumed(engine, unit, protocol, path) &&
      membersReaching(layout, path[0] ?? "").every(
        (other) => other === unit || !constructs(other) || onlyLendsField(engine, other, protocol, path),
      ),
  );
}

function onlyLendsField(engine: Engine, unit: Unit, protocol: Protocol, path: Path): boolean {
  return outcomesOf(engine.summaryOf({ unit, input: "this", path, protocol })).every(({ length }) => length === 0);
}
