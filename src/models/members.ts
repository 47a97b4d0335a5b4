/** What calling, reading or iterating a tracked value does to it. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { implementationOf } from "../host/callees.js";
import { type Call, calleeOf, isAssignment, isTested, nameOf, nameOfCallee, unwrap } from "../host/syntax.js";
import { consumesReceiver, hasTag } from "../host/tags.js";
import { nonNullable } from "../host/types.js";
import { givesPromise, valueTypeOf } from "../host/values.js";
import { AWAITED, PARENT } from "../ir/paths.js";
import type { CompiledContract, Rule } from "../protocols/compiled-contract.js";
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
import { effectsOfDisposableMethod } from "./after-release.js";
import { isAsserted } from "./expected-failures.js";
import { effectsOfExamining, effectsOfReading } from "./results.js";
import {
  effectsOfRules,
  effectsOfTouching,
  failsByDefault,
  rulesForMember,
  rulesForMethod,
  rulesThroughProperty,
} from "./rules.js";

/** `value()` */
export function effectsOfCalling({ usage, compiled }: Protocol, call?: Call): Effects {
  if (usage === "atLeastOnce") return [CONSUME_REPEATABLY];
  const rules = compiled.rules.filter(({ action }) => "call" in action);
  return effectsOfRules(rules, call) ?? useIf(failsByDefault(compiled, "methods", ""));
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
  const rules = rulesForMethod(context, compiled, member, call);
  if (rules.some(({ action }) => "completedBy" in action)) return [inResult([commandStep(member)])];
  const described =
    effectsOfRules(rules, call) ??
    (compiled.status.has(member) ? [NEVER_THROWS] : undefined) ??
    effectsOfTags(protocol, member, declarations) ??
    (compiled.contract.typesWithMember && effectsOfDisposableMethod(context, protocol, member, call)) ??
    useIf(failsByDefault(compiled, "methods", member));

  // The body is read only where no contract lists the members of the type.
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

/**
 * `command.member()`, where `step` says that a method of the value built the command: `execute` in
 * `transaction.commit().execute()`.
 */
export function effectsOfCommand({ compiled }: Protocol, step: string | undefined, call: Call): Effects | undefined {
  for (const rule of compiled.rules) {
    const { action, members } = rule;
    const builder = members.find((name) => commandStep(name) === step);
    if (builder === undefined || !("completedBy" in action) || action.completedBy === undefined) continue;
    if (nameOfCallee(call) !== action.completedBy) return [];
    return [...(effectsOfRules([rule], call) ?? []), ...effectsOnObligation(compiled, builder)];
  }
  return undefined;
}

function commandStep(builder: string): string {
  return `<${builder}()>`;
}

/** A method may start the obligation to release, or end it by failing, as `connect` does. */
export function effectsOnObligation({ contract }: CompiledContract, member: string): Effects {
  return [
    ...(contract.owedAfter?.includes(member) ? [{ kind: "acquire", on: "return" } as const] : []),
    ...(contract.assumedToSucceed?.includes(member) ? [{ ...DISCHARGE, on: "throw" } as const] : []),
  ];
}

/**
 * For a method whose result can still reach the value, as a page can reach its browser. The value is then also followed
 * under that derived handle, so that whoever is handed the page is handed the browser.
 */
export function effectsOfDeriving(context: Context, protocol: Protocol, member: string, call: Call): Effects {
  if (!protocol.compiled.contract.reachableThrough?.includes(member)) return [];
  const isValueItself = context.tracked.protocolOf(valueTypeOf(context, call)) === protocol;
  return [inResult([...(givesPromise(context, call) ? [AWAITED] : []), ...(isValueItself ? [] : [PARENT])])];
}

/** `object.property = value`, where `site` is that assignment. */
export function effectsOfAssigning({ declarations, matcher }: Context, { compiled }: Protocol, site: ts.Node): Effects {
  const applies = ({ action, callees }: Rule): boolean =>
    "assignedTo" in action && isAssignment(site) && matcher.matchesAny(declarations.at(unwrap(site.left)), callees);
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
  if (compiled.status.has(member) && (isTested(site) || isAsserted(site))) return [];
  const described =
    effectsOfRules(rulesForMember(context, compiled, member, site)) ??
    effectsOfTags(protocol, member, declarationsOf(context, protocol, member));
  // A consuming method that is read and not called may be called anywhere.
  if (described && !onlyLends(described) && (protocol.isMoveOnly || !isData(context, protocol, member)))
    return [...useIf(protocol.isMoveOnly && failsWhenReleased(described)), escapes("detached")];
  return (
    described ??
    effectsOfRules(rulesThroughProperty(context, compiled, member, site)) ??
    useIf(failsByDefault(compiled, "properties", member))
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
  const rules = compiled.rules.filter(({ members }) => members.some((name) => conventions.disposeMembers.has(name)));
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

function isData({ types }: Context, protocol: Protocol, member: string): boolean {
  const type = protocol.type && types.typeOfMember(protocol.type, member);
  return type !== undefined && !types.isCallable(nonNullable(type));
}
