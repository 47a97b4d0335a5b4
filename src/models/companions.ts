/**
 * A function that arrives with a value and acts on it without being given it, as express's `next` does on the response.
 * The value is followed at the path `COMPANION` under that function, so that a call of it is a use of the value.
 */
import ts from "typescript";
import { many } from "../host/specifiers.js";
import { type Call, argumentsOf, parametersOf } from "../host/syntax.js";
import { nonNullable } from "../host/types.js";
import type { Graph } from "../ir/graph.js";
import { COMPANION } from "../ir/paths.js";
import type { Place } from "../ir/places.js";
import type { Rule } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import type { Effects } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { effectsOfRules } from "./rules.js";

/** The places under its companions in which the value in `place` is also followed, if that is a parameter. */
export function companionPlaces(context: Context, graph: Graph, place: Place, { compiled }: Protocol): Place[] {
  const { binding, role } = place.variable;
  const types = compiled.rules.flatMap(({ action }) => ("companion" in action ? many(action.companion) : []));
  if (types.length === 0 || place.path.length > 0 || !binding || !ts.isParameter(binding)) return [];
  const { declarations, matcher } = context;
  return parametersOf(binding.parent).flatMap((parameter, index) => {
    const lineage = declarations.lineageOf(nonNullable(context.types.exactAt(parameter)));
    if (!ts.isIdentifier(parameter.name) || !matcher.matchesAny(lineage, types)) return [];
    // A later parameter is yet to be bound to its argument.
    const isPending = role !== "outer" && index > parametersOf(binding.parent).indexOf(binding);
    return (isPending ? graph.arguments[index] : graph.placeOf(parameter))?.child(COMPANION) ?? [];
  });
}

export function effectsOfCompanion({ compiled }: Protocol, call: Call): Effects {
  const applies = ({ action }: Rule): boolean =>
    "companion" in action && !(action.onlyByFallingThrough && argumentsOf(call).length > 0);
  return effectsOfRules(compiled.rules.filter(applies), call) ?? [];
}

export function failsOnlyByFallingThrough({ compiled }: Protocol): boolean {
  return compiled.rules.some(({ action }) => "companion" in action && action.onlyByFallingThrough);
}
