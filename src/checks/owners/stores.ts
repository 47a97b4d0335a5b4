/** Where the code of a class puts a value that it owns in a field of `this`, or in a collection there. */
import type ts from "typescript";
import { layoutOf } from "../../host/class-layout.js";
import { graphOwner } from "../../host/promises.js";
import { expressionsStoredBy, protocolOfEntry, resourcesStoredBy } from "../../infer/stored.js";
import type { Graph } from "../../ir/graph.js";
import type { Path } from "../../ir/paths.js";
import { type Engine, FRESH, isOwn } from "../../ownership/engine.js";
import { followCoarsely } from "../../ownership/follow.js";
import { mayOwn } from "../../ownership/gate.js";
import { originOfResult, ownedOrigins } from "../../ownership/owned-origins.js";
import type { Origin } from "../../ownership/problem.js";
import { UNBORN } from "../../ownership/solution.js";
import { OWNED, type State, initialState } from "../../ownership/state.js";
import { constructs } from "../../ownership/summary.js";
import type { Protocol } from "../../protocols/protocol.js";
import { distinctBy } from "../../support/collections.js";
import { obligationOf } from "../obligations.js";
import { refine } from "../values.js";

export interface Store {
  /** The assignment, or the call that adds to the collection. */
  readonly site: ts.Node;
  readonly field: string;
  /** The access path from `this` to the value. */
  readonly path: Path;
  readonly isEntry: boolean;
  readonly protocol: Protocol;
  /** The call, the literal or the parameter that the value comes from. */
  readonly source: ts.Node;
  /** The value's state on entry to the store. */
  readonly state: State;
  /** The value needs a release even if the class never shows one. */
  readonly alwaysNeedsRelease: boolean;
}

/** The class's stores of owned values, found by following each value from its origin within its own function. */
export function storesIn(engine: Engine, owner: ts.ClassLikeDeclaration): Store[] {
  const storing = [
    ...expressionsStoredBy(owner).map(({ value }) => graphOwner(value)),
    ...layoutOf(owner).members.filter(constructs),
  ];
  const known = [...new Set(storing)]
    .filter((unit) => mayOwn(engine, unit))
    .flatMap((unit) => ownedOrigins(engine, engine.graphOf(unit), "report").map((origin) => ({ unit, origin })))
    .filter(({ origin }) => origin.protocol.usage === "exactlyOnce");
  const sources = new Set(known.map(({ origin }) => origin.state.acquired.site));
  const inferred = (engine.inference ? resourcesStoredBy(engine, owner) : []).flatMap(({ creator, protocol }) => {
    const unit = graphOwner(creator);
    const [node] = sources.has(creator) ? [] : (engine.graphOf(unit).sites.get(creator) ?? []);
    return node ? { unit, origin: { ...originOfResult(engine, node, protocol), provenance: () => FRESH } } : [];
  });
  return [...known, ...inferred].flatMap(({ unit, origin }) => {
    const coarse = followCoarsely({
      engine,
      graph: engine.graphOf(unit),
      origin,
      purpose: "report",
      isOnlyForLeaks: true,
    });
    const solution = refine({ coarse, counts: () => isOwn(origin.provenance()) }, coarse.events("store"));
    return distinctBy(solution?.events("store") ?? [], ({ site }) => site).flatMap(
      ({ site, path, isEntry, visit: { state } }) => {
        if (state === UNBORN) return [];
        const protocol = isEntry ? protocolOfEntry(engine, origin.protocol) : origin.protocol;
        const { evidence } = protocol;
        // A resource inferred only from its creator's name is exempt: the class may release it in another way.
        const alwaysNeedsRelease =
          obligationOf(coarse) === "always" && !(evidence.source === "inference" && evidence.rule === "signature");
        return {
          site,
          field: path[0] ?? "",
          path,
          isEntry,
          protocol,
          source: origin.state.acquired.site,
          state,
          alwaysNeedsRelease,
        };
      },
    );
  });
}

/** The origin of a stored value in its class's graph: just after the store, held by the field and its local names. */
export function originOfStore(graph: Graph, { site, path, protocol, state }: Store): Origin | undefined {
  const names = state.holders.flatMap(({ place: { variable, path: inside } }) =>
    variable.role === "local" && variable.binding ? graph.placeOf(variable.binding).at(inside) : [],
  );
  const copies = (graph.sites.get(site) ?? []).filter(
    ({ operation, hook }) =>
      hook?.phase !== "tearDown" &&
      (operation.kind === "invoke" || (operation.kind === "bind" && operation.form === "field" && operation.source)),
  );
  const [node] = copies;
  const places = [graph.placeOf("this").at(path), ...names];
  return node && { protocol, node, copies, state: initialState(OWNED, places, { node, site, isNamed: true }) };
}
