/** Finds the `passedTo` rules of a contract that apply to an argument. */
import ts from "typescript";
import type { Classifier } from "./classifier.js";
import { ELEMENT, type Path, fitsPath } from "./paths.js";
import type { Rule, Rulebook } from "./rulebook.js";
import { many } from "./specifiers.js";
import { type Call, argumentsOf, callTaking, nameOf, optionOf, wrapped } from "./syntax.js";

/** A value that is argument `index` of `call`, or is at `inside` within it. */
export interface Argument {
  readonly call: Call;
  readonly index: number;
  readonly inside: Path;
}

export function rulesForArgument(
  classifier: Classifier,
  rulebook: Rulebook,
  argument: Argument,
  property?: string,
): Rule[] {
  const { call, index, inside } = argument;
  const expressions = argumentsOf(call);
  return rulebook.rules.flatMap((rule) => {
    const { action } = rule;
    if (!("passedTo" in action) || action.of !== property || (action.argument ?? index) !== index) return [];
    const patterns = action.inside === undefined ? [[]] : many(action.inside).map((path) => path.split("."));
    if (!patterns.some((pattern) => fitsPath(inside, pattern)) || !classifier.callees.matches(call, rule.callees))
      return [];

    const { unlessOption, onlyIfBuiltWith } = action;
    if (unlessOption !== undefined && hasOption(classifier, expressions, unlessOption)) return [];
    const expression = expressions[index];
    const construction = expression && classifier.scopes.definitionOf(expression);
    const isBuiltWith = (option: string): boolean =>
      construction !== undefined &&
      ts.isNewExpression(construction) &&
      hasOption(classifier, argumentsOf(construction), option);
    return onlyIfBuiltWith === undefined || isBuiltWith(onlyIfBuiltWith)
      ? rule
      : { ...rule, outcome: "fails" as const };
  });
}

/** The rules for `expression`, which reads `property` of a value, if it is an argument or stands in a literal that is. */
export function rulesForProperty(
  classifier: Classifier,
  rulebook: Rulebook,
  property: string,
  expression: ts.Node,
): Rule[] {
  const argument = argumentAround(expression);
  return argument ? rulesForArgument(classifier, rulebook, argument, property) : [];
}

function argumentAround(expression: ts.Node, inside: Path = []): Argument | undefined {
  const outer = wrapped(expression);
  const { parent } = outer;
  if (ts.isArrayLiteralExpression(parent)) return argumentAround(parent, [ELEMENT, ...inside]);
  if (ts.isPropertyAssignment(parent)) return argumentAround(parent.parent, [nameOf(parent) ?? "", ...inside]);
  const call = callTaking(outer);
  return call && { call, index: argumentsOf(call).indexOf(outer as ts.Expression), inside };
}

function hasOption({ scopes }: Classifier, expressions: readonly ts.Expression[], name: string): boolean {
  return expressions.some((expression) => {
    const option = optionOf(scopes.definitionOf(expression), name);
    if (!option || !ts.isPropertyAssignment(option)) return option !== undefined;
    return !["null", "undefined"].includes(option.initializer.getText());
  });
}
