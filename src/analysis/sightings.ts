/** The places in a graph that, going by their types, hold a tracked value. */
import ts from "typescript";
import { rulesForArgument } from "../classify/argument-rules.js";
import type { Classifier } from "../classify/classifier.js";
import { type Holding, distinct } from "../classify/holdings.js";
import type { Kind } from "../classify/kinds.js";
import { cached } from "../classify/memo.js";
import { jointly } from "../classify/rulebook.js";
import { type Focus, concerns } from "../classify/screen/focus.js";
import { fieldsOf, isFunction, nameOf } from "../classify/syntax.js";
import { type Graph, type Invoke, type Node, operandsOf, targetOf } from "../graph/graph.js";
import type { Operand, Place, Variable } from "../graph/places.js";
import type { Engine } from "./engine.js";

/** To trace where a result comes from, every value counts, containers and temporaries included. */
export type Scope = Focus | "sources";
type Sightings = ReadonlyMap<Place, Kind>;

export function sightingsIn(engine: Engine, graph: Graph, scope: Scope): Sightings {
  return scope === "sources" ? ownSightings(engine, graph, scope) : sightingsWithin(engine, graph, scope);
}

const sightingsByGraph = new WeakMap<Graph, Map<Focus, Sightings>>();

/** With the variables that only the function's closures name. */
function sightingsWithin(engine: Engine, graph: Graph, focus: Focus): Sightings {
  const byFocus = cached(sightingsByGraph, graph, () => new Map<Focus, Sightings>());
  return cached(byFocus, focus, () => {
    const sightings = new Map([...fieldsReachedByMethods(engine, graph, focus), ...ownSightings(engine, graph, focus)]);
    for (const closure of graph.runs.keys()) {
      if (!isFunction(closure) || !ts.findAncestor(closure.parent, (outer) => outer === graph.unit)) continue;
      if (!concerns(engine.classifier, focus, closure)) continue;
      for (const [{ variable, path }, kind] of sightingsWithin(engine, engine.graphOf(closure), focus)) {
        const input =
          variable.role === "this" && ts.isArrowFunction(closure)
            ? "this"
            : variable.role === "outer" && variable.binding;
        if (input) sightings.set(graph.placeOf(input).at(path), kind);
      }
    }
    return sightings;
  });
}

/** One method may consume a field and the next use it, in a function that never names it. */
function fieldsReachedByMethods({ classifier }: Engine, graph: Graph, focus: Focus): [Place, Kind][] {
  const self = graph.placeOf("this");
  const calls = (graph.mentions.get(self.variable) ?? []).filter(
    ({ operation }) => operation.kind === "invoke" && operation.receiver?.place === self,
  );
  return (calls.length < 2 ? [] : fieldsOf(self.variable.binding?.parent)).flatMap((field) => {
    const name = nameOf(field);
    if (name === undefined || (focus !== "all" && !focus.has(name))) return [];
    const held = classifier.holdings.ofDeclared(classifier.checker.getTypeAtLocation(field), field.type);
    const own = held.find(({ path, kind }) => path.length === 0 && kind.discipline !== "mustUse");
    return own ? [[self.child(name), own.kind]] : [];
  });
}

/** A part of a graph. `nodes` are those that may name one of its places, in order. */
interface View {
  readonly nodes: readonly Node[];
  readonly includes: (place: Place) => boolean;
}

/** The places in focus, and those that give their value to one. */
function viewOf(graph: Graph, scope: Scope): View {
  if (typeof scope === "string") return { nodes: graph.nodes, includes: () => true };
  const sources = new Set<Variable>();
  const includes = ({ variable, path }: Place): boolean =>
    sources.has(variable) || scope.has((variable.role === "this" ? path[0] : variable.binding) ?? "");
  graph.nodes.toReversed().forEach(({ operation }) => {
    const target = targetOf(operation);
    const source = target && includes(target) ? operandsOf(operation)[0] : undefined;
    if (source) sources.add(source.place.variable);
  });
  const nodes = new Set<Node>();
  graph.mentions.forEach((mentions, variable) => {
    if (variable.role === "this" || sources.has(variable) || scope.has(variable.binding ?? ""))
      for (const node of mentions) nodes.add(node);
  });
  return { nodes: [...nodes].sort((left, right) => left.index - right.index), includes };
}

const UNINFORMATIVE =
  ts.TypeFlags.Never | ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Unknown | ts.TypeFlags.Any;

function ownSightings({ classifier }: Engine, graph: Graph, scope: Scope): Sightings {
  const { nodes, includes } = viewOf(graph, scope);
  const probed = new Set(nodes.flatMap(placesProbedAt));
  const sightings = new Map<Place, Kind>();
  const asked = new Set<Place>();
  const look = (operand: Operand | undefined): void => {
    if (!operand || asked.has(operand.place) || !includes(operand.place)) return;
    const { place, site } = operand;
    if (place.isTemporary && scope !== "sources") return;
    const type = probed.has(place) ? classifier.checker.getTypeAtLocation(site) : classifier.types.of(site);
    if (!(type.flags & UNINFORMATIVE)) asked.add(place);
    for (const { kind, path } of heldAt(classifier, operand, type, scope)) sightings.set(place.at(path), kind);
  };
  for (const { operation } of nodes) {
    if (operation.kind !== "assume") operandsOf(operation).forEach(look);
    if (operation.kind === "invoke")
      for (const { place, kind } of untypedClosedBy(classifier, operation, includes)) sightings.set(place, kind);
  }
  return sightings;
}

function placesProbedAt({ operation }: Node): Place[] {
  const tests = operation.kind === "assume" ? operation.tests : [];
  return tests.filter(({ kind }) => kind === "probe").map(({ subject }) => subject.place);
}

function heldAt(classifier: Classifier, { place, site }: Operand, type: ts.Type, scope: Scope): Holding[] {
  const { path: steps, variable } = place;
  const binding = steps.length === 0 ? variable.binding : undefined;
  const annotation =
    binding && (ts.isVariableDeclaration(binding) || ts.isParameter(binding)) ? binding.type : undefined;
  return distinct(classifier.holdings.ofDeclared(type, annotation)).filter(({ kind, path }) => {
    if (kind.discipline === "mustUse") return false;
    if (scope === "sources") return true;
    // A library type's own methods know what is still safe once it is consumed.
    const isOwnReceiver = kind.rulebook !== undefined && variable.role === "this" && steps.length === 0;
    return !isOwnReceiver && path.length === 0 && !isComputed(classifier, site);
  });
}

/** A descriptor's type says nothing, so it is known by the function that closes it. */
function untypedClosedBy(
  classifier: Classifier,
  invoke: Invoke,
  includes: View["includes"],
): { place: Place; kind: Kind }[] {
  return invoke.arguments.flatMap((argument, index) => {
    if (!argument || argument.place.isTemporary || !includes(argument.place)) return [];
    const closing = jointly(classifier.rulebooks).untyped.find((rulebook) =>
      rulesForArgument(classifier, rulebook, { call: invoke.site, index, inside: [] }).some(
        ({ outcome }) => outcome === "consumes",
      ),
    );
    return closing ? { place: argument.place, kind: classifier.kinds.untyped(closing) } : [];
  });
}

/** A getter with a body may make a new value each time that it is read. */
function isComputed({ kinds }: Classifier, site: ts.Node): boolean {
  return (
    ts.isPropertyAccessExpression(site) &&
    kinds.declarationsAt(site).some((node) => ts.isGetAccessor(node) && isFunction(node))
  );
}
