/** Chooses the flags worth following for one value: those that decide whether anything that matters to it happens. */
import ts from "typescript";
import type { Classifier } from "../classify/classifier.js";
import { memoize } from "../classify/memo.js";
import { isConstant } from "../classify/scope.js";
import { partitionPoint } from "../classify/sorted.js";
import { type Edge, type Flag, type Graph, type Node, type Region, targetOf } from "../graph/graph.js";
import { enforce } from "../graph/limits.js";

/** Jumps decide which operations are skipped, so their guards matter too: this many, around the value's origin. */
const JUMPS_BEFORE = 16;
const JUMPS_AFTER = 64;

export interface Interest {
  /** Where the value is acquired. */
  readonly start: Node;
  readonly nodes: Iterable<Node>;
  /** The index after which jumps no longer matter. */
  readonly end: number;
  /** Whether an exception from a call matters when it leaves the function. */
  readonly countsCalls: boolean;
}

export function flagsGuarding(graph: Graph, { start, nodes, end, countsCalls }: Interest): Flag[] {
  const flags = new Set<Flag>();
  const seen = new Set<Region>();
  const addGuardsOf = (node: Node): void => {
    for (let region: Region | undefined = node.region; region && !seen.has(region); region = region.parent) {
      seen.add(region);
      for (const flag of region.flags) if (isInformative(graph, flag)) flags.add(flag);
    }
  };
  for (const node of [start, ...nodes]) addGuardsOf(node);

  const jumps = guardedJumpsOf(graph)[countsCalls ? "all" : "withoutUncaughtCalls"];
  const first = partitionPoint(jumps, ({ index }) => index < start.horizon);
  for (const node of jumps.slice(Math.max(0, first - JUMPS_BEFORE), first + JUMPS_AFTER))
    if (node.horizon <= end) addGuardsOf(node);

  for (const flag of flags) for (const node of [...writesOf(graph, flag), ...flag.tests]) addGuardsOf(node);
  enforce("flags", flags.size);
  return [...flags];
}

export function writesOf(graph: Graph, flag: Flag): readonly Node[] {
  return writesByGraph(graph)(flag);
}

/** Whether something other than this function's own assignments can change the flag. */
export function isVolatile({ scopes }: Classifier, { inputs }: Flag): boolean {
  return inputs.some(({ path, variable: { role, binding } }) => {
    if (path.length > 0 || role === "this") return true;
    if (!binding || isConstant(binding)) return false;
    return scopes.writersOf(binding).size > 0 || (role === "outer" && !ts.isParameter(binding));
  });
}

/** A property that is tested at one place and never written says nothing about any other branch. */
function isInformative(graph: Graph, flag: Flag): boolean {
  return (
    flag.inputs.every(({ path }) => path.length === 0) || flag.checks.length > 1 || writesOf(graph, flag).length > 1
  );
}

const writesByGraph = memoize((graph: Graph) =>
  memoize((flag: Flag) =>
    flag.inputs.flatMap((input) =>
      (graph.mentions.get(input.variable) ?? []).filter(({ operation }) => targetOf(operation)?.pathTo(input)),
    ),
  ),
);

/** One node for each guarded region that has a jump in it. */
const guardedJumpsOf = memoize((graph: Graph) => {
  const isGuarded = memoize(
    (region: Region): boolean => region.flags.size > 0 || (region.parent !== undefined && isGuarded(region.parent)),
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
  const isUncaughtCall = ({ jump, to }: Edge): boolean => jump?.kind === "call" && to.index >= graph.firstExit;
  return { all: collect(() => true), withoutUncaughtCalls: collect((edge) => !isUncaughtCall(edge)) };
});
