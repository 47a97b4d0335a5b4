/** Where a function leaves a value that it owns in a field of `this`, or in a collection there. */
import ts from "typescript";
import { entries } from "../../contracts/lifetimes.js";
import { layoutOf } from "../../host/class-layout.js";
import { accessOf, callOf } from "../../host/mentions.js";
import { hostOf } from "../../host/promises.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  isAssignment,
  isCall,
  isWritten,
  memberOf,
  nameOf,
  nameOfCallee,
  wrapped,
} from "../../host/syntax.js";
import type { Graph, Node } from "../../ir/graph.js";
import { AWAITED, ELEMENT, ENTRY, type Path } from "../../ir/paths.js";
import type { Engine } from "../../ownership/engine.js";
import { followCoarsely, followToExits } from "../../ownership/follow.js";
import { originAt } from "../../ownership/problem.js";
import { type Noted, type Solution, UNBORN, isOwnedAt } from "../../ownership/solution.js";
import { OWNED, heldIn } from "../../ownership/state.js";
import { isResource } from "../../protocols/inference/classes.js";
import { alternativesOf, givesPromise } from "../../protocols/inference/destinations.js";
import { protocolReleasedBy } from "../../protocols/inference/infer.js";
import { releaseOf } from "../../protocols/inference/releases.js";
import { protocolOfEntry, protocolOfKept } from "../../protocols/lifetimes/kept.js";
import { protocolOfLasting } from "../../protocols/lifetimes/lasting.js";
import type { Protocol } from "../../protocols/protocol.js";
import { distinctBy } from "../../support/collections.js";
import { memoize } from "../../support/memo.js";
import { isOwedHere } from "../obligations.js";
import { type Value, type Values, refine } from "../values.js";
import { endingsOf, releasesFrom, showsResource } from "./releases.js";

/** Somewhere in an instance that may hold a value. */
export interface Slot {
  readonly engine: Engine;
  readonly owner: ts.ClassLikeDeclaration;
  readonly field: string;
  /** From `this` to the value. */
  readonly path: Path;
  readonly protocol: Protocol;
}

export interface Store extends Slot {
  readonly unit: Unit;
  readonly node: Node;
  /** The assignment, or the call that adds to the collection. */
  readonly site: ts.Node;
  readonly isEntry: boolean;
  /** The call, the literal or the parameter that the value comes from. */
  readonly source: ts.Node;
  /** Where the code first names the value, or else makes it. */
  readonly acquired: ts.Node;
  /** The value needs a release even if the class never shows one. */
  readonly isOwedAnyway: boolean;
  /** The rest of the function, with the value still owed. */
  readonly afterwards: Solution;
}

export function storesIn(engine: Engine, owner: ts.ClassLikeDeclaration, unit: Unit, values: Values): Store[] {
  const known = values.owned().filter(({ coarse }) => coarse.problem.origin.protocol.usage === "exactlyOnce");
  const sources = new Set(known.map(({ coarse }) => coarse.problem.origin.state.acquired.site));
  const inferred = engine.inference ? inferredIn(engine, owner, unit, sources) : [];
  return [...known, ...inferred].flatMap((value) => {
    const stored = storeEventsOf(value.coarse).map(({ event }) => event);
    const solution = refine(value, stored, { end: Infinity, countsCalls: false });
    if (!solution) return [];
    return distinctBy(storeEventsOf(solution), ({ event }) => event.node).flatMap(
      (found) => storeAt(owner, solution, found) ?? [],
    );
  });
}

interface StoreEvent {
  readonly event: Noted;
  readonly site: ts.Node;
  readonly path: Path;
}

function storeEventsOf(solution: Solution): StoreEvent[] {
  const { callees } = solution.problem.engine;
  const added = solution.events("escape").flatMap((event) => {
    const [{ operation }, { state }] = [event.node, event.visit];
    if (operation.kind !== "invoke" || !isOwnedAt(state)) return [];
    const { site, receiver } = operation;
    if (receiver?.place.variable.role !== "this" || receiver.place.path.length !== 1) return [];
    const step = callees.plays(site, "append") ? ELEMENT : callees.plays(site, "insert") ? ENTRY : undefined;
    const [held] = heldIn(state, operation.arguments.at(-1)?.place);
    return step && held ? { event, site, path: [...receiver.place.path, step, ...held.inside] } : [];
  });
  return [...solution.events("store").map((event) => ({ event, site: event.site, path: event.path })), ...added];
}

function storeAt(owner: ts.ClassLikeDeclaration, solution: Solution, found: StoreEvent): Store | undefined {
  const { engine, graph, origin } = solution.problem;
  const { event, site, path } = found;
  const [{ node, visit }, [field]] = [event, path];
  if (visit.state === UNBORN || field === undefined) return undefined;
  const isEntry = event.kind !== "store";
  const protocol = isEntry ? protocolOfEntry(engine, origin.protocol) : origin.protocol;
  const names = visit.state.holders.map(({ place }) => place).filter(({ isTemporary }) => !isTemporary);
  const start = originAt(protocol, node, site, [graph.placeOf("this").at(path), ...names], OWNED);
  return {
    ...{ engine, owner, field, path, protocol, unit: graph.unit, node, site, isEntry },
    source: origin.state.acquired.site,
    acquired: visit.state.acquired.site,
    isOwedAnyway: isOwedHere(solution),
    afterwards: followToExits({ engine, graph, origin: start }),
  };
}

/** The results of calls that are resources only because the class releases the field that they go to. */
function inferredIn(engine: Engine, owner: ts.ClassLikeDeclaration, unit: Unit, known: ReadonlySet<ts.Node>): Value[] {
  const { privateFields } = layoutOf(owner);
  return expressionsStoredBy(owner, unit).flatMap(({ field, value, isEntry }) => {
    const spelt = releasesFrom(owner, field, isEntry);
    const isItsOwn = privateFields.has(field) && endingsOf(owner).length > 0;
    if (spelt.length === 0 && !isItsOwn) return [];
    return creatorsOf(engine, unit, value).flatMap((creator) => {
      if (known.has(creator)) return [];
      const release = spelt
        .flatMap((subject) => releaseOf(engine, subject) ?? [])
        .find(
          (own) =>
            showsResource(owner, own) ||
            protocolOfLasting(engine, creator) !== undefined ||
            isResource(engine, creator),
        );
      const protocol = release
        ? protocolReleasedBy(engine, creator, release)
        : isItsOwn && protocolOfLasting(engine, creator);
      return protocol ? valueOf(engine, unit, creator, release ? protocolOfKept(protocol) : protocol) : [];
    });
  });
}

/** It needs no checker. */
function expressionsStoredBy(
  owner: ts.ClassLikeDeclaration,
  unit: Unit,
): { field: string; value: ts.Expression; isEntry: boolean }[] {
  const initial = ts.isPropertyDeclaration(unit) ? unit.initializer : undefined;
  const stored = (layoutOf(owner).accessesIn.get(unit) ?? []).flatMap((access) => {
    const [field, { parent }, method] = [memberOf(access) ?? "", wrapped(access), accessOf(access)];
    if (isAssignment(parent) && isWritten(access)) return { field, value: parent.right, isEntry: false };
    const call = method && callOf(method);
    const value = call && entries.adding.test(nameOfCallee(call)) ? argumentsOf(call).at(-1) : undefined;
    return value ? { field, value, isEntry: true } : [];
  });
  return initial ? [{ field: nameOf(unit) ?? "", value: initial, isEntry: false }, ...stored] : stored;
}

function creatorsOf({ scopes }: Engine, unit: Unit, value: ts.Expression): Call[] {
  return alternativesOf(value)
    .flatMap((own) => {
      const binding = ts.isIdentifier(own) ? scopes.bindingOf(own) : undefined;
      return binding && ts.isVariableDeclaration(binding) ? scopes.valuesOf(binding).flatMap(alternativesOf) : own;
    })
    .filter(isCall)
    .filter((call) => hostOf(call) === unit);
}

function valueOf(engine: Engine, unit: Unit, creator: Call, protocol: Protocol): Value | [] {
  const graph = engine.graphOf(unit);
  const node = invocationsIn(graph).get(creator);
  if (node?.operation.kind !== "invoke") return [];
  const { target, isAwaited } = node.operation;
  const place = !isAwaited && givesPromise(engine, creator) ? target.child(AWAITED) : target;
  const origin = originAt(protocol, node, creator, [place], OWNED);
  return { coarse: followCoarsely({ engine, graph, origin, purpose: "report" }), counts: () => true };
}

const invocationsIn = memoize(
  ({ nodes }: Graph): ReadonlyMap<ts.Node, Node> =>
    new Map(nodes.flatMap((node) => (node.operation.kind === "invoke" ? [[node.operation.site, node] as const] : []))),
);
