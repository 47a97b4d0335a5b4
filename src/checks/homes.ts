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
import { hostOf, isInlined } from "../host/promises.js";
import { bindingNaming } from "../host/scope.js";
import { type Unit, isCalled, isFunction } from "../host/syntax.js";
import { isOnlyCopied } from "../ir/graph.js";
import type { Engine } from "../ownership/engine.js";
import { FALSE_UNTIL_SHOWN } from "../query/facts.js";
import { query } from "../query/table.js";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";

export function homeOf(engine: Engine, unit: Unit): Unit {
  if (!isLocalFunction(unit)) return unit;
  const home = homeOf(engine, hostOf(unit));
  return runsByItself(engine, home, unit) ? unit : home;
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

const runsByItself = query((engine: Engine, home: Unit, unit: Unit): boolean => {
  const binding = bindingNaming(unit);
  const callers = binding ? engine.scopes.capturersOf(binding) : [];
  return ![unit, ...callers].every((code) => isOnlyCopied(engine.graphOf(home), code));
}, FALSE_UNTIL_SHOWN);
