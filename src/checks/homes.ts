/**
 * In whose graph each function is checked. A local function that only ever runs as a copy is checked there, where its
 * variables have the values that they really have:
 *
 *     const isDry = false;
 *     const run = () => { const file = open(); if (!isDry) file.close(); };
 *     run();
 */
import ts from "typescript";
import { type Graph, isOnlyCopied } from "../ir/graph.js";
import { holds } from "../models/recursive-facts.js";
import type { Engine } from "../ownership/engine.js";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { outlineOf } from "../host/outline.js";
import { hostOf, isInlined } from "../host/promises.js";
import { bindingNaming } from "../host/scope.js";
import { type Unit, isCalled, isFunction } from "../host/syntax.js";

export function homeOf(engine: Engine, unit: Unit): Unit {
  if (!isLocalFunction(unit)) return unit;
  const home = homeOf(engine, hostOf(unit));
  return holds(engine, unit, "runs by itself", () => !runsOnlyAsCopy(engine, engine.graphOf(home), unit)) ? unit : home;
}

/** The functions in `unit` that may have their home there. It needs no checker. */
export function localFunctionsIn(unit: Unit): Unit[] {
  return (localFunctionsByHost(unit.getSourceFile()).get(unit) ?? []).flatMap((own) => [own, ...localFunctionsIn(own)]);
}

const localFunctionsByHost = memoize((file: ts.SourceFile) => {
  const byHost = new Map<Unit, Unit[]>();
  for (const unit of unitsIn(file)) if (isLocalFunction(unit)) record(byHost, hostOf(unit), unit);
  return byHost;
});

/** Those that have a graph, in source order. */
export function unitsIn(file: ts.SourceFile): Unit[] {
  return outlineOf(file).units.filter((unit) => !isInlined(unit));
}

function isLocalFunction(unit: Unit): boolean {
  return isFunction(unit) && (bindingNaming(unit) !== undefined || isCalled(unit)) && !ts.isSourceFile(hostOf(unit));
}

function runsOnlyAsCopy({ scopes }: Engine, graph: Graph, unit: Unit): boolean {
  const binding = bindingNaming(unit);
  return [unit, ...(binding ? scopes.capturersOf(binding) : [])].every((code) => isOnlyCopied(graph, code));
}
