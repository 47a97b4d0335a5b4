/** Finds the `passedTo` rules of a contract that apply to an argument. */
import ts from "typescript";
import { ELEMENT, type Path, fitsPath } from "../ir/paths.js";
import type { Context } from "../protocols/context.js";
import type { Rule, CompiledContract } from "../protocols/compiled-contract.js";
import { many } from "../host/specifiers.js";
import { type Call, argumentsOf, callTaking, nameOf, wrapped } from "../host/syntax.js";
import { hasOption, rulesAt } from "./options.js";

/** A value that is argument `index` of `call`, or is at `inside` within it. */
export interface Argument {
  readonly call: Call;
  readonly index: number;
  readonly inside: Path;
}

export function rulesForArgument(
  context: Context,
  compiled: CompiledContract,
  argument: Argument,
  property?: string,
): Rule[] {
  const { call, index, inside } = argument;
  const rules = compiled.rules.flatMap((rule) => {
    const { action } = rule;
    if (!("passedTo" in action) || action.of !== property || (action.argument ?? index) !== index) return [];
    const patterns = action.inside === undefined ? [[]] : many(action.inside).map((path) => path.split("."));
    if (!patterns.some((pattern) => fitsPattern(inside, pattern)) || !context.callees.matches(call, rule.callees))
      return [];

    const { unlessOption, onlyIfBuiltWith } = action;
    if (unlessOption !== undefined && hasOption(context, call, unlessOption)) return [];
    const expression = argumentsOf(call)[index];
    const construction = expression && context.scopes.definitionOf(expression);
    const isBuiltWith = (option: string): boolean =>
      construction !== undefined && ts.isNewExpression(construction) && hasOption(context, construction, option);
    return onlyIfBuiltWith === undefined || isBuiltWith(onlyIfBuiltWith)
      ? rule
      : { ...rule, outcome: "fails" as const };
  });
  return rulesAt(context, rules, call);
}

/** The rules for `expression`, which reads `property` of a value, if it is an argument or stands in a literal that is. */
export function rulesForProperty(
  context: Context,
  compiled: CompiledContract,
  property: string,
  expression: ts.Node,
): Rule[] {
  const argument = argumentAround(expression);
  return argument ? rulesForArgument(context, compiled, argument, property) : [];
}

function argumentAround(expression: ts.Node, inside: Path = []): Argument | undefined {
  const outer = wrapped(expression);
  const { parent } = outer;
  if (ts.isArrayLiteralExpression(parent)) return argumentAround(parent, [ELEMENT, ...inside]);
  if (ts.isPropertyAssignment(parent)) return argumentAround(parent.parent, [nameOf(parent) ?? "", ...inside]);
  const call = callTaking(outer);
  return call && { call, index: argumentsOf(call).indexOf(outer as ts.Expression), inside };
}

/** `*` stands for any property or element. */
function fitsPattern(inside: Path, pattern: Path): boolean {
  return fitsPath(
    inside,
    pattern.map((step, index) => (step === "*" ? (inside[index] ?? step) : step)),
  );
}
