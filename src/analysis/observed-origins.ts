/**
 * The tracked values that a function uses and does not own: a field, a captured variable, a library type's parameter,
 * the result of a lookup. They owe nothing, but can be used after they are consumed.
 */
import ts from "typescript";
import { rulesForArgument } from "../classify/argument-rules.js";
import { type Focus, concerns } from "../classify/screen/focus.js";
import { distinct } from "../classify/holdings.js";
import type { Kind } from "../classify/kinds.js";
import { cached } from "../classify/memo.js";
import { fieldsOf, isFunction, nameOf } from "../classify/syntax.js";
import { type Graph, type Node, operandsOf, targetOf } from "../graph/graph.js";
import type { Place, Variable } from "../graph/places.js";
import type { Engine } from "./engine.js";
import { originAt } from "./owned-origins.js";
import type { Origin, Trace } from "./run.js";

/** To trace where a result comes from, every value counts, containers and temporaries included. */
type Scope = Focus | "sources";
type Sightings = ReadonlyMap<Place, Kind>;

const UNINFORMATIVE =
  ts.TypeFlags.Never | ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Unknown | ts.TypeFlags.Any;

/**
 * Follows each observed value from where it comes into view, unless one of the `known` traces, or an earlier one of
 * its own, has already put a value there.
 */
export function followObserved(
  engine: Engine,
  graph: Graph,
  scope: Scope,
  known: readonly Trace[],
  follow: (origin: Origin) => Trace,
): void {
  const delivered = new Map<Node, Set<Place>>();
  const note = ({ deliveries }: Trace): void => {
    for (const { node, place } of deliveries) cached(delivered, node, () => new Set()).add(place);
  };
  known.forEach(note);

  const sightings = scope === "sources" ? sightingsIn(engine, graph, scope) : sightingsWithin(engine, graph, scope);
  const appearances = [...sightings].flatMap(([place, kind]) =>
    appearancesOf(engine, graph, place, scope).map((node) => ({ node, place, kind })),
  );
  for (const { node, place, kind } of appearances.sort((left, right) => left.node.index - right.node.index)) {
    if (!delivered.get(node)?.has(place)) note(follow(originAt(kind, node, graph.unit, [place], false)));
  }
}

/** The nodes after which `place` may hold a value that it did not hold before. */
function appearancesOf({ classifier }: Engine, graph: Graph, place: Place, scope: Scope): Node[] {
  const { role, binding } = place.variable;
  const isFilledElsewhere =
    scope !== "sources" && binding !== undefined && role === "local" && classifier.scopes.writersOf(binding).size > 0;
  const writes = (graph.mentions.get(place.variable) ?? []).filter(({ operation }) => {
    if (!targetOf(operation)?.pathTo(place)) return false;
    if (operation.kind === "invoke" || operation.kind === "create") return !isMadeEmpty(operation.site);
    if (operation.kind !== "bind") return false;
    return operation.source ? scope !== "sources" || !isMadeEmpty(operation.source.site) : isFilledElsewhere;
  });
  return role === "outer" || role === "this" ? [...graph.nodes.slice(0, 1), ...writes] : writes;
}

/** A literal holds only what this function is seen to put in it. */
function isMadeEmpty(site: ts.Node): boolean {
  return ts.isObjectLiteralExpression(site) || ts.isArrayLiteralExpression(site);
}

const sightingsByGraph = new WeakMap<Graph, Map<Focus, Sightings>>();

/** With the variables that only the function's closures name. */
function sightingsWithin(engine: Engine, graph: Graph, focus: Focus): Sightings {
  const byFocus = cached(sightingsByGraph, graph, () => new Map<Focus, Sightings>());
  return cached(byFocus, focus, () => {
    const sightings = new Map([...fieldsReachedByMethods(engine, graph, focus), ...sightingsIn(engine, graph, focus)]);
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

/** Whether a place is one of those in focus, or one that gives its value to them. */
function focusOn(graph: Graph, subjects: Exclude<Focus, "all">): (place: Place) => boolean {
  const sources = new Set<Variable>();
  const isInFocus = ({ variable, path }: Place): boolean =>
    sources.has(variable) || subjects.has((variable.role === "this" ? path[0] : variable.binding) ?? "");
  for (const { operation } of graph.nodes.toReversed()) {
    const target = targetOf(operation);
    const [source] = target && isInFocus(target) ? operandsOf(operation) : [];
    if (source) sources.add(source.place.variable);
  }
  return isInFocus;
}

function sightingsIn({ classifier }: Engine, graph: Graph, scope: Scope): Map<Place, Kind> {
  const includesSources = scope === "sources";
  const isInFocus = typeof scope === "string" ? () => true : focusOn(graph, scope);
  const { types, holdings, kinds, rulebooks } = classifier;
  const untyped = rulebooks.filter(
    ({ types, rules }) => types.length === 0 && rules.some(({ callees }) => callees.length > 0),
  );
  const sightings = new Map<Place, Kind>();
  const asked = new Set<Place>();
  const probed = new Set(
    graph.nodes
      .flatMap(({ operation }) =>
        operation.kind === "assume" ? operation.tests.filter(({ kind }) => kind === "probe") : [],
      )
      .map(({ subject }) => subject.place),
  );
  for (const { operation } of graph.nodes) {
    for (const operand of operation.kind === "assume" ? [] : operandsOf(operation)) {
      if (
        !operand ||
        asked.has(operand.place) ||
        !isInFocus(operand.place) ||
        (operand.place.isTemporary && !includesSources)
      )
        continue;
      const { place, site } = operand;
      const type = probed.has(place) ? classifier.checker.getTypeAtLocation(site) : types.of(site);
      if (!(type.flags & UNINFORMATIVE)) asked.add(place);
      const binding = place.path.length === 0 ? place.variable.binding : undefined;
      const annotation =
        binding && (ts.isVariableDeclaration(binding) || ts.isParameter(binding)) ? binding.type : undefined;
      for (const { kind, path } of distinct(holdings.ofDeclared(type, annotation))) {
        // A library type's own methods know what is still safe once it is consumed.
        if (kind.rulebook && place.variable.role === "this" && place.path.length === 0 && !includesSources) continue;
        const isStable = includesSources || (path.length === 0 && !isComputed(classifier, site));
        if (kind.discipline !== "mustUse" && isStable) sightings.set(place.at(path), kind);
      }
    }
    // A descriptor's type says nothing, so it is known by the function that closes it.
    for (const [index, argument] of operation.kind === "invoke" ? operation.arguments.entries() : []) {
      if (operation.kind !== "invoke" || !argument || argument.place.isTemporary || !isInFocus(argument.place))
        continue;
      const closing = untyped.find((rulebook) =>
        rulesForArgument(classifier, rulebook, { call: operation.site, index, inside: [] }).some(
          ({ outcome }) => outcome === "consumes",
        ),
      );
      if (closing) sightings.set(argument.place, kinds.untyped(closing));
    }
  }
  return sightings;
}

/** A getter with a body may make a new value each time that it is read. */
function isComputed({ kinds }: Engine["classifier"], site: ts.Node): boolean {
  return (
    ts.isPropertyAccessExpression(site) &&
    kinds.declarationsAt(site).some((node) => ts.isGetAccessor(node) && isFunction(node))
  );
}
