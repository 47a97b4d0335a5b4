/** What calling, reading or iterating a tracked value does to it. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { isIgnored } from "../host/awaits.js";
import { implementationOf } from "../host/callees.js";
import { accessOf, callOf } from "../host/mentions.js";
import { many, named } from "../host/specifiers.js";
import {
  type Call,
  callTaking,
  calleeOf,
  isAccess,
  isAssignment,
  isCall,
  isConstant,
  isTested,
  lastNameOf,
  memberOf,
  nameOf,
  rootOf,
  enclosingFunction,
  unwrap,
  wrapped,
} from "../host/syntax.js";
import { consumesReceiver, hasTag } from "../host/tags.js";
import { nonNullable } from "../host/types.js";
import { callsAny, hasWayOut } from "../host/walk.js";
import type { Context } from "../protocols/context.js";
import {
  CONSUME,
  CONSUME_REPEATABLY,
  DISCHARGE,
  type Effects,
  NEVER_THROWS,
  OPAQUE,
  escapes,
  failsWhenReleased,
  has,
  inResult,
  onlyLends,
  useIf,
} from "../protocols/effects.js";
import { type Protocol, declarationsOf, isCallable, taggedAt } from "../protocols/protocol.js";
import { LINEAR } from "../protocols/tagged.js";
import { type Rule, type CompiledContract, membersThat } from "../protocols/compiled-contract.js";
import { rulesForProperty } from "./argument-rules.js";
import { effectsOfDisposableMethod } from "./disposables.js";
import { effectsOfDeriving } from "./derived-handles.js";
import { rulesAt } from "./options.js";
import { effectsOfExamining, effectsOfReading } from "./results.js";
import { effectsOfRules, effectsOfTouching, failsLikeAll } from "./rules.js";

/** `value()` */
export function effectsOfCalling({ usage, compiled }: Protocol, call?: Call): Effects {
  if (usage === "atLeastOnce") return [CONSUME_REPEATABLY];
  const rules = compiled.rules.filter(({ action }) => "call" in action);
  return effectsOfRules(rules, call) ?? useIf(failsLikeAll(compiled, "methods", ""));
}

/** `value.member()`. Each source of knowledge is asked in turn: the protocol's rules, the member's tags, its body. */
export function effectsOfMethod(context: Context, protocol: Protocol, member: string | undefined, call: Call): Effects {
  const { compiled } = protocol;
  if (protocol.usage === "atLeastOnce") return effectsOfExamining(protocol, member);
  if (calleeOf(call).kind === ts.SyntaxKind.SuperKeyword) return [];
  if (member === undefined)
    return effectsOfChosenMethod(context, protocol, call) ?? [...effectsOfTouching(protocol, []), OPAQUE];
  if (isCallable(protocol) && (member === "call" || member === "apply")) return effectsOfCalling(protocol, call);
  if (isCallable(protocol) && member === "bind") return [escapes("detached")];

  const declarations = [...context.callees.documentationOf(call), ...declarationsOf(context, protocol, member)];
  const rules = rulesAt(context, rulesForMember(context, compiled, member, call), call).filter(
    (rule) => !isLeftUndrained(compiled, rule, call),
  );
  if (rules.some(({ action }) => "completedBy" in action)) return [inResult([commandStep(member)])];
  const described =
    effectsOfRules(rules, call) ??
    (Object.hasOwn(compiled.contract.status ?? {}, member) ? [NEVER_THROWS] : undefined) ??
    effectsOfTags(protocol, member, declarations) ??
    (compiled.contract.typesWithMember && effectsOfDisposableMethod(context, protocol, member, call)) ??
    useIf(failsLikeAll(compiled, "methods", member));

  // A contract that lists a type's members says all that there is to say of them.
  const isOpen = onlyLends(described) && (protocol.isMoveOnly || compiled.contract.typesWithMember !== undefined);
  const body = isOpen ? (context.callees.bodyOf(call) ?? declarations.map(implementationOf).find(Boolean)) : undefined;
  if (body) return [...described, { kind: "call", body, input: "this", path: [] }];
  const effects = [
    ...described,
    ...effectsOnObligation(compiled, member),
    ...effectsOfDeriving(context, protocol, member, call),
  ];
  return returnsReceiver(context, protocol, member, call) ? [...effects, inResult([])] : effects;
}

/** `value[isGood ? "commit" : "rollback"]()` consumes the value if each method that it may name does. */
function effectsOfChosenMethod(context: Context, protocol: Protocol, call: Call): Effects | undefined {
  const callee = calleeOf(call);
  const key = ts.isElementAccessExpression(callee) && context.types.exactAt(callee.argumentExpression);
  const choices = (key ? tsutils.unionConstituents(key) : []).map((name) =>
    name.isStringLiteral() ? effectsOfMethod(context, protocol, name.value, call) : [],
  );
  if (choices.length === 0 || !choices.every((effects) => has(effects, "release"))) return undefined;
  return [choices.every(failsWhenReleased) ? CONSUME : CONSUME_REPEATABLY];
}

/** `command.member()`, if `step` says that the command was built by a method of the value, as by `commit()`. */
export function effectsOfCommand({ compiled }: Protocol, step: string | undefined, call: Call): Effects | undefined {
  for (const rule of compiled.rules) {
    const { action } = rule;
    if (!("member" in action) || action.completedBy === undefined) continue;
    const builder = many(action.member).find((name) => commandStep(name) === step);
    if (builder === undefined) continue;
    return lastNameOf(calleeOf(call)) === action.completedBy
      ? [...(effectsOfRules([rule], call) ?? []), ...effectsOnObligation(compiled, builder)]
      : [];
  }
  return undefined;
}

function commandStep(builder: string): string {
  return `<${builder}()>`;
}

export function effectsOnObligation({ contract }: CompiledContract, member: string): Effects {
  return [
    ...(contract.owedAfter?.includes(member) ? [{ kind: "acquire", on: "return" } as const] : []),
    ...(contract.assumedToSucceed?.includes(member) ? [{ ...DISCHARGE, on: "throw" } as const] : []),
  ];
}

/** `object.property = value`, where `site` is that assignment. */
export function effectsOfAssigning({ declarations, matcher }: Context, { compiled }: Protocol, site: ts.Node): Effects {
  const applies = ({ action, callees }: Rule): boolean =>
    "assignedTo" in action &&
    isAssignment(site) &&
    matcher.matches(declarations.at(unwrap(site.left)).map(named), callees);
  return effectsOfRules(compiled.rules.filter(applies)) ?? [];
}

/** `value.member`, read or written at `site`. */
export function effectsOfAccess(
  context: Context,
  protocol: Protocol,
  member: string | undefined,
  site: ts.Node,
): Effects {
  const { compiled } = protocol;
  if (protocol.usage === "atLeastOnce") return effectsOfReading(context, protocol, member, site);
  if (member === undefined) return effectsOfTouching(protocol, []);
  if (Object.hasOwn(compiled.contract.status ?? {}, member) && (isTested(site) || isAsserted(site))) return [];
  const described =
    effectsOfRules(rulesForMember(context, compiled, member, site)) ??
    effectsOfTags(protocol, member, declarationsOf(context, protocol, member));
  // A consuming method that is read and not called is on its way to being called elsewhere.
  if (described && !onlyLends(described) && (protocol.isMoveOnly || !isData(context, protocol, member)))
    return [...useIf(protocol.isMoveOnly && failsWhenReleased(described)), escapes("detached")];
  return (
    described ??
    effectsOfRules(rulesThroughProperty(context, compiled, member, site)) ??
    useIf(failsLikeAll(compiled, "properties", member))
  );
}

/** What iterating does at its start, and whether running to the end then consumes the value. */
export function effectsOfIteration(context: Context, protocol: Protocol): { effects: Effects; drains: boolean } {
  if (protocol.usage === "atLeastOnce") return { effects: [CONSUME_REPEATABLY], drains: false };
  const rulesFor = (extent: string): Rule[] =>
    protocol.compiled.rules.filter(({ action }) => "iteration" in action && action.iteration === extent && !action.of);
  const iterators = ["[Symbol.iterator]", "[Symbol.asyncIterator]"].flatMap((name) =>
    declarationsOf(context, protocol, name),
  );
  const atStart =
    effectsOfRules(rulesFor("any")) ?? (consumesReceiver(iterators) ? [CONSUME] : effectsOfTouching(protocol, []));
  const atEnd = effectsOfRules(rulesFor("complete")) ?? [];
  return { effects: [...useIf(failsWhenReleased(atEnd)), ...atStart], drains: has(atEnd, "release") };
}

/** What the end of a `using` block does. */
export function effectsOfDisposal({ compiled }: Protocol): Effects {
  const rules = compiled.rules.filter(
    ({ action }) => "member" in action && many(action.member).some((name) => conventions.disposeMembers.has(name)),
  );
  return effectsOfRules(rules) ?? [CONSUME_REPEATABLY];
}

export function isLinearStatus(protocol: Protocol, member: string): boolean {
  const mark = taggedAt(protocol);
  return conventions.linearStatus.has(member) && mark !== undefined && nameOf(mark) === LINEAR;
}

export function returnsReceiver({ callees }: Context, protocol: Protocol, member: string, call: Call): boolean {
  if (protocol.compiled.contract.returnsReceiver?.includes(member)) return true;

  const signatures = callees.signaturesOf(call);
  const returnsThis = (declaration?: ts.Node): boolean =>
    (declaration as ts.SignatureDeclaration | undefined)?.type?.kind === ts.SyntaxKind.ThisType;
  return signatures.some(({ declaration }) => returnsThis(declaration)) && returnsThis(callees.declarationOf(call));
}

function effectsOfTags(protocol: Protocol, member: string, declarations: readonly ts.Node[]): Effects | undefined {
  const isAllowedAfter = hasTag(declarations, "afterConsume") || isLinearStatus(protocol, member);
  if (consumesReceiver(declarations)) return [isAllowedAfter ? CONSUME_REPEATABLY : CONSUME];
  return isAllowedAfter ? [] : undefined;
}

function isAsserted(expression: ts.Node): boolean {
  const call = callTaking(expression);
  return call !== undefined && conventions.assertions.has(lastNameOf(rootOf(call)) ?? "");
}

function rulesForMember(context: Context, compiled: CompiledContract, member: string, site: ts.Node): Rule[] {
  return compiled.rules.flatMap((rule) => {
    const { action } = rule;
    if (!("member" in action) || !many(action.member).includes(member)) return [];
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
function rulesThroughProperty(context: Context, compiled: CompiledContract, property: string, site: ts.Node): Rule[] {
  const outer = wrapped(site);
  const { parent } = outer;
  if (isAccess(parent) && parent.expression === outer) {
    const call = callOf(parent);
    const rules = rulesForMember(context, compiled, `${property}.${memberOf(parent) ?? ""}`, call ?? site);
    return call ? rulesAt(context, rules, call) : rules;
  }
  if (ts.isForOfStatement(parent)) {
    return compiled.rules.filter(({ action }) => "iteration" in action && action.of === property);
  }
  return rulesForProperty(context, compiled, property, outer);
}

/** A loop over the result that can stop early, in a function that makes no other attempt to consume the value. */
function isLeftUndrained(compiled: CompiledContract, { action }: Rule, call: Call): boolean {
  const loop = wrapped(call).parent;
  if (!("member" in action) || !action.onceDrained || !ts.isForOfStatement(loop) || !hasWayOut(loop)) return false;
  return !callsAny(enclosingFunction(call), new Set(membersThat("consumes", compiled)));
}

function isData({ types }: Context, protocol: Protocol, member: string): boolean {
  const type = protocol.type && types.typeOfMember(protocol.type, member);
  return type !== undefined && !types.isCallable(nonNullable(type));
}
