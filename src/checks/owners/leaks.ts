/** Finds what an owner starts, and has not ended when it ends itself. */
import ts from "typescript";
import { releases } from "../../contracts/lexicon.js";
import { listeners } from "../../contracts/names.js";
import { layoutOf, valuesOfField } from "../../host/class-layout.js";
import { isThis } from "../../host/mentions.js";
import type { Project } from "../../host/project.js";
import {
  type Call,
  classOfThis,
  isAccess,
  isCall,
  nameOf,
  nameOfCallee,
  receiverOf,
  unwrap,
} from "../../host/syntax.js";
import { copiesOf } from "../../host/values.js";
import { callsIn } from "../../host/walk.js";
import { futileRemovalOf } from "../../infer/listeners.js";
import { homeAt } from "../../infer/owners/homes.js";
import { wholesOf } from "../../infer/owners/listeners.js";
import { protocolInOwner } from "../../infer/owners/protocols.js";
import type { Start } from "../../infer/owners/start.js";
import { startsOf } from "../../infer/owners/starts.js";
import { type Graph, targetOf } from "../../ir/graph.js";
import { LOCK, isKey } from "../../ir/paths.js";
import type { Place } from "../../ir/places.js";
import { type Engine, FRESH, isOwn } from "../../ownership/engine.js";
import { followCoarsely } from "../../ownership/follow.js";
import { type OwnedOrigin, originOfAllocation } from "../../ownership/owned-origins.js";
import { classesOf, endsOf } from "../../ownership/owners/classes.js";
import { graphOfOwner } from "../../ownership/owners/graphs.js";
import { type Effect, type Owner, effectAround } from "../../ownership/owners/owners.js";
import { originAt } from "../../ownership/problem.js";
import { type Noted, UNBORN } from "../../ownership/solution.js";
import { OWNED, withHolder } from "../../ownership/state.js";
import { lazy } from "../../support/memo.js";
import type { Subject } from "../findings.js";
import { type LeakOptions, sparesHarmless } from "../leaks.js";
import type { Value } from "../values.js";
import { type Fault, faultOf, mustEnd } from "./faults.js";
import { isHarmlessInOwner } from "./harmless.js";
import { isFollowedByWait } from "./waits.js";

export interface OwnerLeak extends Subject {
  readonly owner: Owner;
  readonly start: Start;
  readonly effect: Effect | undefined;
  readonly fault: Fault;
  /** Where the owner stores the value, if it does. */
  readonly store: Noted<"store"> | undefined;
}

/** A value that an owner starts, followed through the owner's graph from one copy of its start. */
export interface Held extends Value {
  readonly owner: Owner;
  readonly start: Start;
  /** The effect that starts it. */
  readonly effect: Effect | undefined;
}

export function findOwnerLeaks(engine: Engine, owner: Owner, options: LeakOptions): OwnerLeak[] {
  const starts = startsOf(engine, owner).filter((start) => mayBeFaulty(engine, owner, start, options));
  return [...leaksAmong(engine, owner, starts, options), ...leaksOfSkippedEnd(engine, owner, options)];
}

/** The leaks of what a base class starts and ends, where an override of its end never calls it. */
function leaksOfSkippedEnd(engine: Engine, owner: Owner, options: LeakOptions): OwnerLeak[] {
  if (owner.kind !== "instance") return [];
  const [, ...bases] = classesOf(engine, owner.node);
  const callsSuper = (call: Call): boolean => receiverOf(call)?.kind === ts.SyntaxKind.SuperKeyword;
  const override = endsOf(engine, owner.node)
    .flat()
    .find((end) => end.parent === owner.node && bases.some((base) => layoutOf(base).named.has(nameOf(end) ?? "")));
  if (!override?.name || callsIn(override).some(callsSuper)) return [];
  return bases.flatMap((node) => {
    const starts = startsOf(engine, { kind: "instance", node });
    const leakedAnyway = leaksAmong(engine, { kind: "instance", node }, starts, options).map(({ start }) => start);
    return leaksAmong(engine, owner, starts, options)
      .filter(({ start, fault }) => fault.how === "left" && !leakedAnyway.includes(start))
      .map((leak): OwnerLeak => ({ ...leak, site: override.name ?? override, fault: { how: "inherited" } }));
  });
}

function leaksAmong(engine: Engine, owner: Owner, starts: readonly Start[], options: LeakOptions): OwnerLeak[] {
  const graph = lazy(() => graphFor(engine, owner, starts));
  return starts.flatMap((start) => {
    const effect = effectAround(engine, owner, start.site);
    const { protocol } = start.allocation;
    for (const origin of originsOf(engine, graph(), start)) {
      const coarse = followCoarsely({ engine, graph: graph(), origin, purpose: "report" });
      const held = { owner, start, effect, coarse, counts: () => isOwn(origin.provenance()) };
      const fault = faultOf(held, options);
      if (!fault || (sparesHarmless(options, protocol) && isHarmlessInOwner(held, fault))) continue;
      const [store] = coarse.events("store");
      return { ...subjectOf(start, fault, store), protocol, owner, start, effect, fault, store };
    }
    return [];
  });
}

/** Whether `start` is worth a graph. With no end, an owner can only lose what is in a slot, or fail to remove a listener. */
function mayBeFaulty(engine: Engine, owner: Owner, start: Start, options: LeakOptions): boolean {
  const { site, homes, kind } = start;
  if (owner.kind === "call") return isFollowedByWait(engine, site);
  const isFutile = (): boolean =>
    kind === "listener" && isCall(site) && futileRemovalOf(engine, site, owner.node) !== undefined;
  return homes.length > 0 || mustEnd(engine, owner, start, options) || isFutile();
}

function graphFor(engine: Engine, owner: Owner, starts: readonly Start[]): Graph {
  const ties = starts.flatMap(({ tie }) => (tie ? namesOf(engine, tie.object) : []));
  const tied = ties.flatMap((object) => homeAt(engine, owner, object, false) ?? []);
  const homes = [...starts.flatMap((start) => start.homes), ...tied];
  const mayRemove = (call: Call): boolean =>
    listeners.removing.test(nameOfCallee(call)) || releases.endingPairs.test(nameOfCallee(call));
  const classes =
    owner.kind === "instance" && starts.some(({ kind }) => kind === "listener") ? classesOf(engine, owner.node) : [];
  const sites = [
    ...starts.flatMap(({ site }) => copiesOf(engine, [site])),
    ...homes.flatMap(({ uses }) => uses),
    ...classes.flatMap(callsIn).filter(mayRemove),
  ];
  return graphOfOwner(engine, owner, new Set(homes.flatMap(({ field }) => field ?? [])), sites);
}

/** Where the value begins, in each copy of its start. What a tear-down starts is not the owner's to end. */
function originsOf(engine: Engine, graph: Graph, { site, allocation, source, tie }: Start): OwnedOrigin[] {
  const protocol = protocolInOwner(engine, allocation.protocol, tie?.firing);
  const nodes = graph.sites.get(ts.isParameter(site) ? site.name : site) ?? [];
  return nodes.flatMap((node): OwnedOrigin | [] => {
    const { operation, hook, call } = node;
    const target = targetOf(operation);
    if (!target || hook?.phase === "tearDown") return [];
    if (operation.kind !== "invoke") {
      const isMadeHere = ts.isParameter(site) ? !call : operation.kind === "create" && !isCall(site);
      return isMadeHere
        ? { ...originAt(protocol, node, site, [target.at(allocation.path ?? [])], OWNED), provenance: () => FRESH }
        : [];
    }
    const origin = originOfAllocation(engine, graph, node, operation, { ...allocation, protocol });
    const objects = [tie?.object ?? [], allocation.locksReceiver && source ? wholesOf(engine, source) : []]
      .flat()
      .flatMap((own) => namesOf(engine, own));
    const locks = objects.flatMap((object) => placeIn(engine, graph, object)?.child(LOCK) ?? []);
    return { ...origin, state: locks.reduce((state, place) => withHolder(state, { place }), origin.state) };
  });
}

/** `source`, and the fields that hold the same object, as `this.socket` does after `this.socket = socket`. */
function namesOf({ scopes }: Engine, source: ts.Expression): ts.Expression[] {
  const [owner, target] = [classOfThis(source), scopes.bindingOf(source)];
  if (!owner || !target) return [source];
  const isGiven = (field: string): boolean =>
    (ts.isParameterPropertyDeclaration(target, target.parent) && nameOf(target) === field) ||
    valuesOfField(owner, field).some((value) => scopes.bindingOf(unwrap(value)) === target);
  const fields = [...layoutOf(owner).uses].filter(([field]) => isGiven(field));
  return [source, ...fields.flatMap(([, uses]) => uses.filter(isAccess).slice(0, 1))];
}

function placeIn(project: Project, graph: Graph, expression: ts.Expression): Place | undefined {
  const member = project.scopes.memberNamedBy(expression);
  if (member) return placeIn(project, graph, member.object)?.child(member.key);
  const name = project.scopes.originalOf(expression);
  const binding = isThis(name) ? "this" : project.scopes.bindingOf(name);
  return binding && graph.placeOf(binding);
}

/** Where to report a value, and what to call it: at the store in a field, and otherwise where it is made or first named. */
function subjectOf(start: Start, fault: Fault, store: Noted<"store"> | undefined): Omit<Subject, "protocol"> {
  if (!store)
    return "leak" in fault
      ? { site: fault.leak.site, name: fault.leak.name, container: fault.leak.container }
      : { site: start.site, name: undefined };
  const {
    site,
    place,
    isEntry,
    visit: { state },
  } = store;
  const name = [place.variable.name, ...place.path.slice(0, 1).filter(isKey)].join(".");
  const first = state === UNBORN || ts.isParameter(start.site) ? undefined : state.acquired;
  if (isEntry) return { site: first?.site ?? site, name: undefined, container: name };
  return first?.isNamed && place.variable.role !== "this"
    ? { site: first.site, name: first.site.getText() }
    : { site, name };
}
