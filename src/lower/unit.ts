/** The entry to lowering: one unit of code to one graph. */
import ts from "typescript";
import { type FunctionNode, type Unit, isAsync, isFunction, nameOf, parametersOf } from "../host/syntax.js";
import { crossReference } from "../ir/cross-reference.js";
import type { Graph } from "../ir/graph.js";
import type { Place } from "../ir/places.js";
import { bindPattern } from "./bindings.js";
import { flowInto } from "./expressions.js";
import { Lowering, type LoweringContext } from "./lowering.js";
import { lowerReturn, lowerStatements } from "./statements.js";

export function lowerUnit(project: LoweringContext, unit: Unit): Graph {
  const lowering = new Lowering(project, unit);
  const given = isFunction(unit) ? lowerParameters(lowering, unit) : [];

  if (ts.isPropertyDeclaration(unit)) lowerFieldInitialiser(lowering, unit);
  else if (ts.isSourceFile(unit)) lowerStatements(lowering, unit.statements);
  else if (ts.isBlock(unit.body)) lowerStatements(lowering, unit.body.statements);
  else lowerReturn(lowering, unit.body, unit.body);
  lowering.jumps.jump("return", { kind: "end", site: unit });
  return finishGraph(lowering, given);
}

export function finishGraph(lowering: Lowering, given: readonly Place[]): Graph {
  const { unit, builder, jumps, result, placeOf, copied, returnedPastCleanup, owner } = lowering;
  const firstExit = jumps.finish();
  const { nodes } = builder;
  return {
    unit,
    nodes,
    firstExit,
    arguments: given,
    isAsync: isAsync(unit) || lowering.returnsChain,
    result,
    placeOf,
    copied,
    returnedPastCleanup,
    isSlot: owner?.life?.isSlot,
    ...crossReference(nodes),
  };
}

function lowerParameters(lowering: Lowering, owner: FunctionNode): Place[] {
  return parametersOf(owner).map((parameter) => {
    const argument = lowering.temporary(parameter);
    bindPattern(lowering, parameter.name, argument, parameter.initializer);
    lowering.use("discard", argument);
    storeParameterProperty(lowering, parameter);
    return argument.place;
  });
}

export function storeParameterProperty(lowering: Lowering, site: ts.ParameterDeclaration): void {
  if (!ts.isParameterPropertyDeclaration(site, site.parent)) return;
  const target = lowering.placeOf("this").child(site.name.text);
  lowering.builder.emit({ kind: "bind", form: "field", target, source: lowering.variable(site.name), site });
}

export function lowerFieldInitialiser(lowering: Lowering, field: ts.PropertyDeclaration): void {
  const name = nameOf(field);
  const target = name === undefined ? undefined : lowering.placeOf("this").child(name);
  if (!field.initializer) return;
  flowInto(lowering, field.initializer, (value) => {
    lowering.builder.emit({ kind: "bind", form: "field", target, site: field.name, ...value });
  });
}
