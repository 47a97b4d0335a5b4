/** The places in a graph that, going by their types, hold a tracked value. */
import ts from "typescript";
import { accessOf, mentionsWithin } from "../host/mentions.js";
import type { Binding } from "../host/scope.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  fieldsOf,
  isCall,
  isCalled,
  isFunction,
  nameOf,
  thisOwner,
} from "../host/syntax.js";
import { makersOf } from "../host/values.js";
import { type Graph, type Node, operandsOf } from "../ir/graph.js";
import { afterAwait } from "../ir/paths.js";
import type { Operand, Place } from "../ir/places.js";
import { allocationsOfCall } from "../models/allocations.js";
import { declaredPaths } from "../models/parameters.js";
import { rulesForArgument } from "../models/rules.js";
import { contractIndexes } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import type { Protocol } from "../protocols/protocol.js";
import type { TrackedPath } from "../protocols/tracked-paths.js";
import { query } from "../query/table.js";
import { record } from "../support/collections.js";
import type { Engine } from "./engine.js";

/** Which places to search. `named`: variables and their properties. `sources`: also containers and temporaries. */
export type Scope = "named" | "sources";
/** The protocols of each place. A place whose type is a union may have several. */
type TypedPlaces = ReadonlyMap<Place, readonly Protocol[]>;

export function typedPlacesIn(engine: Engine, graph: Graph, scope: Scope): TypedPlaces {
  return scope === "sources" ? ownPlaces(engine, graph, scope) : placesWithin(engine, graph);
}

/** A graph's named places that hold tracked values, including any that only its closures or called methods name. */
const placesWithin = query((engine: Engine, graph: Graph): TypedPlaces => {
  const fields = fieldsReachedByMethods(engine, graph.unit).map(
    ([name, protocol]) => [graph.placeOf("this").child(name), [protocol]] as const,
  );
  const places = new Map<Place, readonly Protocol[]>([...fields, ...ownPlaces(engine, graph, "named")]);
  for (const closure of graph.runs.keys()) {
    if (!isFunction(closure) || !ts.findAncestor(closure.parent, (outer) => outer === graph.unit)) continue;
    if (!engine.mayObserve(closure)) continue;
    for (const [{ variable, path }, protocols] of placesWithin(engine, engine.graphOf(closure))) {
      const input =
        variable.role === "this" && ts.isArrowFunction(closure)
          ? "this"
          : variable.role === "outer" && variable.binding;
      if (input) places.set(graph.placeOf(input).at(path), protocols);
    }
  }
  return places;
});

/** The class's tracked fields, if `unit` calls two or more methods on `this`: one may consume what the next uses. */
export function fieldsReachedByMethods(context: Context, unit: Unit): readonly (readonly [string, Protocol])[] {
  const owner = thisOwner(unit).parent as ts.Node | undefined;
  if (!owner || !ts.isClassLike(owner) || trackedFieldsOf(context, owner).length === 0) return [];
  const calls = mentionsWithin("this", unit).filter((self) => isCalled(accessOf(self) ?? self));
  return calls.length < 2 ? [] : trackedFieldsOf(context, owner);
}

const trackedFieldsOf = query((context: Context, owner: ts.ClassLikeDeclaration) =>
  fieldsOf(owner).flatMap((field) => {
    const { tracked, types } = context;
    const { initializer, type } = field;
    // The type of a descriptor says nothing, but the call that makes it does.
    const made = initializer && isCall(initializer) ? allocationsOfCall(context, initializer) : [];
    const held = [...tracked.ofDeclared(types.exactAt(field), type), ...made];
    const own = held.find(({ path, protocol }) => path?.length === 0 && protocol.usage !== "atLeastOnce");
    const name = nameOf(field);
    return own && name !== undefined ? [[name, own.protocol] as const] : [];
  }),
);

const UNINFORMATIVE =
  ts.TypeFlags.Never | ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Unknown | ts.TypeFlags.Any;

function ownPlaces(engine: Engine, { nodes }: Graph, scope: Scope): TypedPlaces {
  const probed = new Set(nodes.flatMap(placesProbedAt));
  const places = new Map<Place, Protocol[]>();
  const asked = new Set<Place>();
  const look = (operand: Operand | undefined): void => {
    if (!operand || asked.has(operand.place)) return;
    const { place, site } = operand;
    if (place.isTemporary && scope !== "sources") return;
    const type = probed.has(place) ? engine.types.exactAt(site) : engine.types.of(site);
    // A test may show a narrower type in each of its arms.
    if (!(type.flags & UNINFORMATIVE) && !probed.has(place)) asked.add(place);
    for (const { protocol, path } of heldAt(engine, operand, type, scope))
      record(places, place.at(operand.isSettled ? afterAwait(path) : path), protocol);
  };
  for (const { operation } of nodes) {
    if (operation.kind !== "assume") operandsOf(operation).forEach(look);
    if (operation.kind !== "invoke" || operation.callback) continue;
    for (const [index, argument] of operation.arguments.entries()) {
      if (!argument || argument.place.isTemporary) continue;
      const protocol = protocolShownBy(engine, operation.site, index);
      if (protocol && !places.has(argument.place)) places.set(argument.place, [protocol]);
    }
  }
  return places;
}

function placesProbedAt({ operation }: Node): Place[] {
  const tests = operation.kind === "assume" ? operation.tests : [];
  return tests.filter(({ kind }) => kind === "probe").map(({ subject }) => subject.place);
}

function heldAt(engine: Engine, { place, site }: Operand, type: ts.Type, scope: Scope): TrackedPath[] {
  const { path: steps, variable } = place;
  const annotation = steps.length === 0 ? annotationAt(variable.binding) : undefined;
  return engine.tracked.ofDeclared(type, annotation).filter(({ protocol, path }) => {
    if (protocol.usage === "atLeastOnce") return false;
    if (scope === "sources") return true;
    // A library type's own methods know what is still safe once it is consumed.
    const isOwnReceiver = !protocol.isMoveOnly && variable.role === "this" && steps.length === 0;
    const isUntracked = isOwnReceiver || path.length > 0 || isComputed(engine, site);
    return !isUntracked && (protocol.isMoveOnly || steps.length > 0 || !isStub(engine, variable.binding));
  });
}

export function annotationAt(binding: Binding | undefined): ts.TypeNode | undefined {
  return binding && (ts.isVariableDeclaration(binding) || ts.isParameter(binding)) ? binding.type : undefined;
}

/**
 * The protocol of an argument whose own type does not show it. A descriptor is known by the function that closes it,
 * and a plain object is a `Linear<T>` once it is passed as one.
 */
export function protocolShownBy(context: Context, call: Call, index: number): Protocol | undefined {
  const closing = context.callees
    .lookUp(call, contractIndexes(context.contracts).untyped)
    .find((compiled) =>
      rulesForArgument(context, compiled, { call, index, inside: [] }).some(({ outcome }) => outcome === "consumes"),
    );
  if (closing) return context.protocols.untyped(closing);
  const argument = argumentsOf(call)[index];
  if (!argument || !ts.isIdentifier(argument) || !ts.isObjectLiteralExpression(context.scopes.definitionOf(argument)))
    return undefined;
  const taken = context.callees.parametersAt(call, index).flatMap((parameter) => declaredPaths(context, parameter));
  return taken.find(({ path, protocol }) => path.length === 0 && protocol.isMoveOnly)?.protocol;
}

/** Whether `site` reads a getter with a body, which may make a new value each time. */
function isComputed({ declarations }: Engine, site: ts.Node): boolean {
  return (
    ts.isPropertyAccessExpression(site) &&
    declarations.at(site).some((node) => ts.isGetAccessor(node) && isFunction(node))
  );
}

/** Whether a variable only holds object literals that are cast to a type, which then says nothing of how they behave. */
function isStub(engine: Engine, binding: Binding | undefined): boolean {
  const values = binding && ts.isVariableDeclaration(binding) ? engine.scopes.valuesOf(binding) : [];
  const makers = values.flatMap((value) => makersOf(engine, value));
  const isPlainLiteral = (maker: ts.Expression): boolean =>
    ts.isObjectLiteralExpression(maker) && !maker.properties.some(ts.isSpreadAssignment);
  return makers.length > 0 && makers.every(isPlainLiteral);
}
