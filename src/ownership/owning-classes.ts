/** Classes that keep a linear value in a field. */
import type ts from "typescript";
import { layoutOf, membersReaching } from "../host/class-layout.js";
import type { Unit } from "../host/syntax.js";
import type { Path } from "../ir/paths.js";
import type { Allocation } from "../protocols/allocation.js";
import { onlyLends } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { type Engine, isOwn } from "./engine.js";
import { followToExits } from "./follow.js";
import { mayOwn } from "./gate.js";
import { ownedOrigins } from "./owned-origins.js";
import { returnsOf } from "./solution.js";
import { isOwned } from "./state.js";
import { constructs, effectsLeadingTo, fieldOf, outcomesOf } from "./summary.js";

/** The values that a new instance holds because its construction made them, so that its maker must release them. */
export function storedDuringConstruction(engine: Engine, owner: ts.ClassLikeDeclaration): Allocation[] {
  const layout = layoutOf(owner);
  const stored = layout.members
    .filter((unit) => constructs(unit) && mayOwn(engine, unit))
    .flatMap((unit) => {
      const graph = engine.graphOf(unit);
      const resources = ownedOrigins(engine, graph).filter(
        ({ protocol, state, provenance }) => protocol.usage === "exactlyOnce" && isOwned(state) && isOwn(provenance()),
      );
      return resources.flatMap((origin) => {
        const exits = returnsOf(followToExits({ engine, graph, origin }));
        const path = exits[0] && fieldOf(unit, exits[0].state);
        return path && exits.every(({ state }) => onlyLends(effectsLeadingTo(state)))
          ? [{ unit, protocol: origin.protocol, path }]
          : [];
      });
    });
  return stored.filter(({ unit, protocol, path }) => {
    const [field = ""] = path;
    const releasing = membersReaching(layout, field).filter(
      (member) => !onlyLendsField(engine, member, protocol, path),
    );
    // A private field that nothing releases is reported once, where it is stored, and not at every `new`.
    const canBeReleased =
      releasing.length > 0 || !layout.privateFields.has(field) || layout.reachedFromOutside.has(field);
    return canBeReleased && releasing.every((member) => member === unit || !constructs(member));
  });
}

function onlyLendsField(engine: Engine, unit: Unit, protocol: Protocol, path: Path): boolean {
  return outcomesOf(engine.summaryOf({ unit, input: "this", path, protocol })).every(({ length }) => length === 0);
}
