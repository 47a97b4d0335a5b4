/** Chooses the predicates to track for one value: those that guard the nodes and jumps that matter to the value. */
import ts from "typescript";
import type { Project } from "../host/project.js";
import { type Call, isConstant } from "../host/syntax.js";
import { type Edge, type Graph, type Node, type Predicate, type Region, isOnlyCopied, writesTo } from "../ir/graph.js";
import { enforce } from "../ir/limits.js";
import type { Place } from "../ir/places.js";
import { partitionPoint } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { controlOf } from "./control.js";

/** How many guarded jumps before and after a value's origin have their guards tracked, since jumps skip operations. */
const JUMPS_BEFORE = 16;
const JUMPS_AFTER = 64;

/** How many predicates are tracked in an owner only because they guard others. Its loop relates each to all the rest. */
const GUARDS_OF_GUARDS = 8;
/** How many are tracked there in all. Those that guard the start come first. */
const MOST_IN_OWNER = 24;

export interface Interest {
  /** Where the value is acquired. */
  readonly start: Node;
  readonly nodes: Iterable<Node>;
  /** The index after which jumps no longer matter. */
  readonly end: number;
  /** Whether an exception from a call matters when it leaves the function. */
  readonly countsCalls: boolean;
  /** The call site for which the function is analyzed, whose constant arguments decide some predicates. */
  readonly call?: Call | undefined;
}

export function predicatesGuarding(graph: Graph, { start, nodes, end, countsCalls, call }: Interest): Predicate[] {
  const predicates = new Set<Predicate>();
  const seen = new Set<Region>();
  const addGuardsOf = (node: Node): void => {
    // In an owner, nearby jumps may belong to an unrelated hook, so use control dependence in this hook.
    const arms = node.hook ? controlOf(graph).allDecidersOf([node], ({ from }) => from.hook === node.hook) : [];
    for (const own of [node, ...arms.map(({ to }) => to)]) addRegionsOf(own);
  };
  const addRegionsOf = (node: Node): void => {
    for (let region: Region | undefined = node.region; region && !seen.has(region); region = region.parent) {
      seen.add(region);
      for (const predicate of region.predicates)
        if (call !== undefined || isInformative(graph, predicate)) predicates.add(predicate);
    }
  };
  for (const node of [start, ...nodes]) addGuardsOf(node);

  const jumps = start.hook ? [] : guardedJumpsOf(graph)[countsCalls ? "all" : "withoutUncaughtCalls"];
  const first = partitionPoint(jumps, ({ index }) => index < start.horizon);
  for (const node of jumps.slice(Math.max(0, first - JUMPS_BEFORE), first + JUMPS_AFTER))
    if (node.horizon <= end) addGuardsOf(node);

  const most = start.hook ? predicates.size + GUARDS_OF_GUARDS : Infinity;
  for (const predicate of predicates)
    for (const node of [...writesOf(graph, predicate), ...predicate.tests])
      if (predicates.size < most) addGuardsOf(node);
  enforce("flags", predicates.size);
  return [...predicates].slice(0, start.hook ? MOST_IN_OWNER : undefined);
}

export function writesOf(graph: Graph, predicate: Predicate): readonly Node[] {
  return writesByGraph(graph)(predicate);
}

/** Whether something other than this function's own assignments can change the predicate. */
export function isVolatile({ scopes }: Project, graph: Graph, { inputs }: Predicate): boolean {
  return inputs.some(({ path, variable: { role, binding } }) => {
    if (path.length > 0 || role === "this") return true;
    if (!binding || isConstant(binding)) return false;
    const isWrittenElsewhere = [...scopes.writersOf(binding)].some((writer) => !isOnlyCopied(graph, writer));
    return isWrittenElsewhere || (role === "outer" && !ts.isParameter(binding));
  });
}

/** Whether tracking the predicate can rule out a path. A property tested once and written at most once cannot. */
function isInformative(graph: Graph, predicate: Predicate): boolean {
  return (
    predicate.inputs.every(({ path }) => path.length === 0) ||
    predicate.checks.length > 1 ||
    writesOf(graph, predicate).length > 1
  );
}

const writesByGraph = memoize((graph: Graph) =>
  memoize((predicate: Predicate) =>
    predicate.inputs.flatMap((input) => writesTo(graph, input).flatMap((write) => sourcesOf(graph, write, input))),
  ),
);

/**
 * The nodes that give `place` its value at `write`: `write` itself, or the returns of an inlined call or chain. So in
 * `const row = await load().catch(() => null)`, a test of `row` tells whether the handler has run.
 */
function sourcesOf(graph: Graph, write: Node, place: Place): readonly Node[] {
  const { operation } = write;
  const source = operation.kind === "bind" && operation.target === place ? operation.source?.place : undefined;
  const deliveries = (source && graph.writes.get(source)) ?? [];
  const isResult =
    deliveries.length > 0 && deliveries.every(({ operation: own }) => own.kind === "bind" && own.isResult);
  return source && isResult ? deliveries.flatMap((delivery) => sourcesOf(graph, delivery, source)) : [write];
}

/** The first node with a jump in each region that a predicate guards, with and without uncaught call exceptions. */
const guardedJumpsOf = memoize((graph: Graph) => {
  const isGuarded = memoize(
    (region: Region): boolean =>
      region.predicates.size > 0 || (region.parent !== undefined && isGuarded(region.parent)),
  );
  const collect = (matters: (edge: Edge) => boolean): Node[] => {
    const regions = new Set<Region>();
    return graph.nodes.filter(({ region, edges }) => {
      const isNew = !regions.has(region) && isGuarded(region);
      return (
        isNew &&
        edges.some((edge) => edge.jump && matters(edge) && (edge.isPossible?.() ?? true)) &&
        regions.add(region)
      );
    });
  };
  const isUncaughtCall = ({ to }: Edge): boolean => to.operation.kind === "exit" && to.operation.exit === "call";
  return { all: collect(() => true), withoutUncaughtCalls: collect((edge) => !isUncaughtCall(edge)) };
});
