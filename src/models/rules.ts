/** The rules of a contract: which of them apply to one use of a value, and the effects that they then have. */
import ts from "typescript";
import { hasWayOut } from "../dataflow/control.js";
import { isIgnored } from "../host/awaits.js";
import { mayHaveOption, passesOption } from "../host/constant-arguments.js";
import { accessOf, callOf } from "../host/mentions.js";
import { graphOwner } from "../host/promises.js";
import { many } from "../host/specifiers.js";
import {
  type Call,
  argumentsOf,
  callTaking,
  enclosingFunction,
  isCall,
  isConstant,
  memberOf,
  nameOf,
  wrapped,
} from "../host/syntax.js";
import { callsAny } from "../host/walk.js";
import { ELEMENT, type Path, fitsPath } from "../ir/paths.js";
import { type CompiledContract, type Rule, isAllowedAfter, membersThat } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import { CONSUME, CONSUME_REPEATABLY, DISCHARGE, type Effects, NEVER_THROWS, useIf } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { isCaught, isMeantToFail } from "./expected-failures.js";

/** The combined effect of the rules that apply to one use, if any do. */
export function effectsOfRules(rules: readonly Rule[], call?: Call): Effects | undefined {
  const [first] = rules;
  if (!first) return undefined;
  const isRefused =
    rules.some(({ outcome }) => outcome === "fails") || (first.outcome === "consumes" && !isRepeatable(first, call));
  const fails = isRefused && !(call && isMeantToFail(call));
  const { onlyIfReturns, neverThrows } = first.action;
  if (first.outcome !== "consumes") return [...useIf(fails), ...(first.outcome === "handsOver" ? [DISCHARGE] : [])];
  const release = fails ? CONSUME : CONSUME_REPEATABLY;
  return [onlyIfReturns ? { ...release, on: "return" } : release, ...(neverThrows ? [NEVER_THROWS] : [])];
}

function isRepeatable({ action: { repeatable = false } }: Rule, call: Call | undefined): boolean {
  if (repeatable === "withoutArguments") return !call || argumentsOf(call).length === 0;
  return repeatable === "ifCaught" ? call !== undefined && isCaught(call) : repeatable;
}

/** The effect of a use of which nothing more is known. It is an error only for a move-only value that is released. */
export function effectsOfTouching({ isMoveOnly }: Protocol, inside: Path): Effects {
  return useIf(isMoveOnly && inside.length === 0);
}

/** Whether the contract makes all such `uses` of a consumed value an error, with no exception for `name`. */
export function failsByDefault(
  compiled: CompiledContract,
  uses: "methods" | "properties" | "packageFunctions",
  name: string,
): boolean {
  return (compiled.contract.allFailAfter?.includes(uses) ?? false) && !isAllowedAfter(compiled, name);
}

/** A value that is argument `index` of `call`, or is at `inside` within it. */
export interface Argument {
  readonly call: Call;
  readonly index: number;
  readonly inside: Path;
}

export function rulesForMethod(context: Context, compiled: CompiledContract, member: string, call: Call): Rule[] {
  const rules = rulesAt(context, rulesForMember(context, compiled, member, call), call);
  return rules.filter((rule) => !isLeftUndrained(context, compiled, rule, call));
}

/**
 * Whether a rule needs the result of `call` to be read to its end, a loop over it can stop early, and the function
 * makes no other attempt to consume the value.
 */
function isLeftUndrained({ graphOf }: Context, compiled: CompiledContract, { action }: Rule, call: Call): boolean {
  const loop = wrapped(call).parent;
  if (!("member" in action) || !action.onceDrained || !ts.isForOfStatement(loop)) return false;
  return (
    hasWayOut(graphOf(graphOwner(loop)), loop) &&
    !callsAny(enclosingFunction(call), new Set(membersThat("consumes", compiled)))
  );
}

export function rulesForMember(context: Context, compiled: CompiledContract, member: string, site: ts.Node): Rule[] {
  return compiled.rules.flatMap((rule) => {
    const { action, members } = rule;
    if (!("member" in action) || !members.includes(member)) return [];
    const isUndone =
      action.undoneBy !== undefined &&
      (callsAny(enclosingFunction(site), new Set([action.undoneBy])) || isPassedOn(context, site));
    return isUndone ? { ...rule, outcome: "fails" as const } : rule;
  });
}

/** Whether the result of `site` goes where other code can reach it, as a reader that is kept in a field does. */
function isPassedOn({ scopes }: Context, site: ts.Node): boolean {
  if (!isCall(site) || isIgnored(site) || accessOf(site)) return false;
  const { parent } = wrapped(site);
  return !isConstant(parent) || !scopes.usesOf(parent).every((mention) => accessOf(mention));
}

/** The rules about what is done to a property of the value: `body.cancel()`, or passing or iterating `body`. */
export function rulesThroughProperty(
  context: Context,
  compiled: CompiledContract,
  property: string,
  site: ts.Node,
): Rule[] {
  const access = accessOf(site);
  if (access) {
    const call = callOf(access);
    const rules = rulesForMember(context, compiled, `${property}.${memberOf(access) ?? ""}`, call ?? site);
    return call ? rulesAt(context, rules, call) : rules;
  }
  if (ts.isForOfStatement(wrapped(site).parent))
    return compiled.rules.filter(({ action }) => "iteration" in action && action.of === property);
  const argument = argumentAround(site);
  return argument ? rulesForArgument(context, compiled, argument, property) : [];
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
    if (unlessOption !== undefined && passesOption(context, call, unlessOption)) return [];
    if (onlyIfBuiltWith === undefined) return rule;
    const expression = argumentsOf(call)[index];
    const made = expression && context.scopes.definitionOf(expression);
    const isBuiltSo = made && ts.isNewExpression(made) && passesOption(context, made, onlyIfBuiltWith);
    return isBuiltSo ? rule : { ...rule, outcome: "fails" as const };
  });
  return rulesAt(context, rules, call);
}

function argumentAround(expression: ts.Node, inside: Path = []): Argument | undefined {
  const outer = wrapped(expression);
  const { parent } = outer;
  if (ts.isArrayLiteralExpression(parent)) return argumentAround(parent, [ELEMENT, ...inside]);
  if (ts.isPropertyAssignment(parent)) return argumentAround(parent.parent, [nameOf(parent) ?? "", ...inside]);
  const call = callTaking(outer);
  return call && { call, index: argumentsOf(call).indexOf(outer as ts.Expression), inside };
}

/** Whether `inside` matches `pattern`, in which `*` is any property or element. */
function fitsPattern(inside: Path, pattern: Path): boolean {
  const concrete = pattern.map((step, index) => (step === "*" ? (inside[index] ?? step) : step));
  return fitsPath(inside, concrete);
}

/** Those of `rules` that apply to `call`, with their conditions on its arguments evaluated. */
function rulesAt(context: Context, rules: readonly Rule[], call: Call): Rule[] {
  const isCallback = (argument: ts.Expression): boolean => context.types.isCallable(context.types.presentAt(argument));
  return rules.flatMap((rule) => {
    const { action } = rule;
    const option = action.onlyWithOption;
    if (option !== undefined && !argumentsOf(call).some((given) => mayHaveOption(context, given, option))) return [];
    if (action.repeatable !== "withoutArguments") return rule;
    return { ...rule, action: { ...action, repeatable: argumentsOf(call).every(isCallback) } };
  });
}
