/** What the arguments of a call say about which of a contract's rules apply. */
import ts from "typescript";
import type { Context } from "../protocols/context.js";
import type { Rule } from "../protocols/compiled-contract.js";
import { constantOf, passes } from "../host/constants.js";
import { type Call, argumentsOf, optionOf } from "../host/syntax.js";
import { nonNullable } from "../host/types.js";

/** The rules that apply to `call`, with each condition on its arguments settled. */
export function rulesAt(context: Context, rules: readonly Rule[], call: Call): Rule[] {
  const isCallback = (argument: ts.Expression): boolean =>
    context.types.isCallable(nonNullable(context.types.of(argument)));
  return rules.flatMap((rule) => {
    const { action } = rule;
    if (action.onlyWithOption !== undefined && !mayHaveOption(context, call, action.onlyWithOption)) return [];
    if (action.repeatable !== "withoutArguments") return rule;
    return { ...rule, action: { ...action, repeatable: argumentsOf(call).every(isCallback) } };
  });
}

/** Whether an argument is seen to be an object literal with this option, which is neither nullish nor `false`. */
export function hasOption(context: Context, call: Call, name: string): boolean {
  return argumentsOf(call).some((argument) => {
    const option = optionOf(context.scopes.definitionOf(argument), name);
    if (!option || !ts.isPropertyAssignment(option)) return option !== undefined;
    return !isNullish(context, option.initializer) && constantOf(context, option.initializer)?.value !== false;
  });
}

export function isNullish(context: Context, expression: ts.Expression): boolean {
  const known = constantOf(context, expression);
  return known !== undefined && passes(known.value, { kind: "nullish" });
}

/** Options that cannot be seen have it if their type does. */
function mayHaveOption(context: Context, call: Call, name: string): boolean {
  const hidesIt = (argument: ts.Expression): boolean =>
    optionOf(context.scopes.definitionOf(argument), name) === undefined &&
    context.types.memberOf(nonNullable(context.types.of(argument)), name) !== undefined;
  return hasOption(context, call, name) || argumentsOf(call).some(hidesIt);
}
