/**
 * Local functions that are lowered as a copy of their code at each call. One that only ever runs that way is checked
 * in its caller's graph, where its variables have the values that they really have:
 *
 *     const isDry = false;
 *     const run = () => { const file = open(); if (!isDry) file.close(); };
 *     run();
 */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { callTakingFunction, outlineOf } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { graphOwner, isInlined } from "../host/promises.js";
import { type FunctionNode, type Unit, bindingNaming, isCalled, isFunction } from "../host/syntax.js";
import { type Graph, isOnlyCopied } from "../ir/graph.js";
import type { Context } from "../protocols/context.js";
import { FALSE_UNTIL_SHOWN } from "../query/facts.js";
import { query } from "../query/table.js";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { passingMode } from "./borrows.js";
import { keepsCount } from "./guards.js";
import { declaredPaths } from "./parameters.js";

/** Whether a call of a local function is better followed in a copy of its code than by its summary and its type. */
export function mayInline(context: Context, code: FunctionNode, use: "call" | "await" | "chain"): boolean {
  const { types } = context;
  // A tag or a marked type on a parameter applies at the call, which a copy would erase.
  const saysOwnership = (parameter: ts.ParameterDeclaration): boolean =>
    passingMode(context, [parameter]) !== undefined ||
    (use !== "chain" && declaredPaths(context, parameter).some(({ protocol }) => protocol.isMoveOnly));
  if (code.parameters.some(saysOwnership) || keepsCount(context, code)) return false;
  if (use === "chain" && callTakingFunction(code)) return true;
  // A result that may be a tracked value is judged by the type of the call, so only plain results are inlined.
  const type = types.returnedBy(code);
  return (type ? tsutils.unionConstituents(type) : [])
    .flatMap((part) => tsutils.unionConstituents((use === "call" ? undefined : types.promisedBy(part)) ?? part))
    .every((part) => (part.flags & PLAIN) !== 0);
}

const PLAIN = ts.TypeFlags.VoidLike | ts.TypeFlags.BooleanLike | ts.TypeFlags.Never;

/** The function in whose graph `unit` is checked. */
export function checkedIn(context: Context, unit: Unit): Unit {
  if (!isLocalFunction(unit)) return unit;
  const outer = checkedIn(context, graphOwner(unit));
  return runsByItself(context, outer, unit) ? unit : outer;
}

/** The local functions, at any depth in `unit`, that may be checked in its graph. It needs no checker. */
export function localFunctionsIn(unit: Unit): Unit[] {
  return (localFunctionsByUnit(unit.getSourceFile()).get(unit) ?? []).flatMap((own) => [own, ...localFunctionsIn(own)]);
}

const localFunctionsByUnit = memoize((file: ts.SourceFile) => {
  const byUnit = new Map<Unit, Unit[]>();
  for (const unit of unitsIn(file)) if (isLocalFunction(unit)) record(byUnit, graphOwner(unit), unit);
  return byUnit;
});

/** The units of a file that have a graph of their own, in source order. */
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
  (context: Context, outer: Unit, unit: Unit): boolean => !runsOnlyAsCopy(context, context.graphOf(outer), unit),
  FALSE_UNTIL_SHOWN,
);

/** Whether `graph` has every run of `unit`, since it is only copied, and so are the closures that call it. */
export function runsOnlyAsCopy({ scopes }: Project, graph: Graph, unit: Unit): boolean {
  const binding = bindingNaming(unit);
  return [unit, ...(binding ? scopes.capturersOf(binding) : [])].every(
    (code) => code === graph.unit || isOnlyCopied(graph, code),
  );
}
