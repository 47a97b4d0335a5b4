/**
 * In whose graph each function is checked. A local function that only ever runs as a copy is checked there, where its
 * variables have the values that they really have:
 *
 *     const isDry = false;
 *     const run = () => { const file = open(); if (!isDry) file.close(); };
 *     run();
 */
import ts from "typescript";
import { outlineOf } from "../host/outline.js";
import type { Project } from "../host/project.js";
import { graphOwner, isInlined } from "../host/promises.js";
import { type Unit, bindingNaming, isCalled, isFunction } from "../host/syntax.js";
import { type Graph, isOnlyCopied } from "../ir/graph.js";
import type { Context } from "../protocols/context.js";
import { FALSE_UNTIL_SHOWN } from "../query/facts.js";
import { query } from "../query/table.js";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";

export function checkedIn(context: Context, unit: Unit): Unit {
  if (!isLocalFunction(unit)) return unit;
  const home = checkedIn(context, graphOwner(unit));
  return runsByItself(context, home, unit) ? unit : home;
}

/** The functions in `unit` that may have their home there. It needs no checker. */
export function localFunctionsIn(unit: Unit): Unit[] {
  return (localFunctionsByUnit(unit.getSourceFile()).get(unit) ?? []).flatMap((own) => [own, ...localFunctionsIn(own)]);
}

const localFunctionsByUnit = memoize((file: ts.SourceFile) => {
  const byUnit = new Map<Unit, Unit[]>();
  for (const unit of unitsIn(file)) if (isLocalFunction(unit)) record(byUnit, graphOwner(unit), unit);
  return byUnit;
});

/** Those that have a graph, in source order. */
export function unitsIn(file: ts.SourceFile): Unit[] {
  return outlineOf(file).units.filter((unit) => !isInlined(unit));
}

/** Whether the code at `inner` is that of the function around `outer`, or may be copied into it. */
export function mayShareGraph(outer: ts.Node, inner: ts.Node): boolean {
  const unit = graphOwner(inner);
  return unit === graphOwner(outer) || (isLocalFunction(unit) && mayShareGraph(outer, unit));
}

function isLocalFunction(unit: Unit): boolean {
  return (
    isFunction(unit) && (bindingNaming(unit) !== undefined || isCalled(unit)) && !ts.isSourceFile(graphOwner(unit))
  );
}

const runsByItself = query(
  (context: Context, home: Unit, unit: Unit): boolean => !runsOnlyAsCopy(context, context.graphOf(home), unit),
  FALSE_UNTIL_SHOWN,
);

/** Whether `graph` has every run of `unit`, since it is only copied, and so are the closures that call it. */
export function runsOnlyAsCopy({ scopes }: Project, graph: Graph, unit: Unit): boolean {
  const binding = bindingNaming(unit);
  return [unit, ...(binding ? scopes.capturersOf(binding) : [])].every(
    (code) => code === graph.unit || isOnlyCopied(graph, code),
  );
}
