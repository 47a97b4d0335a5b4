/** What calling, reading or iterating a tracked value does to it. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { rulesForProperty } from "./argument-rules.js";
import { implementationOf } from "./callees.js";
import type { Classifier } from "./classifier.js";
import { type DirectEffect, EXAMINED, type Effect, ESCAPES, UNTOUCHED, effectOfRules, isCallable } from "./effects.js";
import { type Kind, LINEAR } from "./kinds.js";
import { type Rule, type Rulebook, isAllowedAfter, membersThat } from "./rulebook.js";
import { many } from "./specifiers.js";
import {
  type Call,
  argumentsOf,
  callTaking,
  calleeOf,
  isTested,
  rootOf,
  isAccess,
  memberOf,
  nameOf,
  unitOf,
  wrapped,
} from "./syntax.js";
import { callsAny, hasWayOut, walk } from "./walk.js";
import { consumesReceiver, hasTag } from "./tags.js";

/** `value()` */
export function effectOfCalling(kind: Kind, call: Call): DirectEffect {
  const { rulebook } = kind;
  if (kind.discipline === "mustUse") return EXAMINED;
  if (!rulebook) return { fate: "consumed", fails: true };
  const rules = rulebook.rules.filter(({ action }) => "call" in action);
  return effectOfRules(rules, call) ?? { fate: "kept", fails: failsWholesale(rulebook, "methods", "") };
}

/** `value.member()` */
export function effectOfMethod(classifier: Classifier, kind: Kind, member: string | undefined, call: Call): Effect {
  if (kind.discipline === "mustUse") return effectOfExamining(kind, member);
  if (calleeOf(call).kind === ts.SyntaxKind.SuperKeyword) return UNTOUCHED;
  if (member === undefined) return { fate: "unknown", fails: !kind.rulebook };
  if (isCallable(kind) && (member === "call" || member === "apply")) return effectOfCalling(kind, call);
  if (isCallable(kind) && member === "bind") return ESCAPES;

  const declarations = [...classifier.callees.documentationOf(call), ...declarationsOf(classifier, kind, member)];
  const described = kind.rulebook
    ? libraryMethod(classifier, kind, kind.rulebook, member, call)
    : declaredMethod(kind, member, declarations);
  const body = classifier.callees.bodyOf(call) ?? declarations.map(implementationOf).find(Boolean);
  const isInferred = described.fate === "kept" && (!kind.rulebook || kind.rulebook.contract.typesWithMember);
  if (body && isInferred) return { body, input: "this", path: [], fails: described.fails };
  return returnsReceiver(classifier, kind, member, call) ? { ...described, result: [] } : described;
}

/** `value.member`, read or written at `site`. */
export function effectOfAccess(
  classifier: Classifier,
  kind: Kind,
  member: string | undefined,
  site: ts.Node,
): DirectEffect {
  const { rulebook } = kind;
  if (kind.discipline === "mustUse") return effectOfExamining(kind, member);
  if (member === undefined) return { fate: "kept", fails: !rulebook };
  // A consuming method that is read and not called is on its way to being called elsewhere.
  if (!rulebook) {
    const { fate, fails } = declaredMethod(kind, member, declarationsOf(classifier, kind, member));
    return { fate: fate === "consumed" ? "escaped" : "kept", fails };
  }
  if (Object.hasOwn(rulebook.contract.status ?? {}, member) && (isTested(site) || isAsserted(site))) return UNTOUCHED;
  const direct = effectOfRules(rulesForMember(rulebook, member, site));
  if (direct && direct.fate !== "kept" && !isData(classifier, kind, member)) return ESCAPES;
  return (
    direct ??
    effectOfRules(rulesThroughProperty(classifier, rulebook, member, site)) ?? {
      fate: "kept",
      fails: failsWholesale(rulebook, "properties", member),
    }
  );
}

/** What iterating does at its start, and whether running to the end then consumes the value. */
export function effectOfIteration(classifier: Classifier, kind: Kind): DirectEffect & { readonly drains: boolean } {
  const { rulebook } = kind;
  if (kind.discipline === "mustUse") return { ...EXAMINED, drains: false };
  if (!rulebook) {
    const iterators = ["[Symbol.iterator]", "[Symbol.asyncIterator]"].flatMap((name) =>
      declarationsOf(classifier, kind, name),
    );
    return { fate: consumesReceiver(iterators) ? "consumed" : "kept", fails: true, drains: false };
  }
  const rulesFor = (extent: string): Rule[] =>
    rulebook.rules.filter(({ action }) => "iteration" in action && action.iteration === extent && !action.of);
  const atStart = effectOfRules(rulesFor("any")) ?? UNTOUCHED;
  const atEnd = effectOfRules(rulesFor("complete")) ?? UNTOUCHED;
  return { ...atStart, fails: atStart.fails || atEnd.fails, drains: atEnd.fate === "consumed" };
}

export function declarationsOf({ kinds, callees }: Classifier, kind: Kind, member: string): readonly ts.Node[] {
  const declarations = (kind.type && kinds.memberOf(kind.type, member)?.declarations) ?? [];
  return declarations.flatMap((declaration) => callees.withOverridden(declaration));
}

export function isLinearStatus(kind: Kind, member: string): boolean {
  return conventions.linearStatus.has(member) && kind.mark !== undefined && nameOf(kind.mark) === LINEAR;
}

export function returnsReceiver({ callees }: Classifier, kind: Kind, member: string, call: Call): boolean {
  if (kind.rulebook?.contract.returnsReceiver?.includes(member)) return true;
  if (consumesReceiver(callees.documentationOf(call))) return false;
  const signatures = callees.signaturesOf(call);
  const returnsThis = (declaration?: ts.Node): boolean =>
    (declaration as ts.SignatureDeclaration | undefined)?.type?.kind === ts.SyntaxKind.ThisType;
  return signatures.some(({ declaration }) => returnsThis(declaration)) && returnsThis(callees.declarationOf(call));
}

function effectOfExamining(kind: Kind, member: string | undefined): DirectEffect {
  const isForwarded = member !== undefined && kind.rulebook?.contract.wrapper?.forwardedBy?.includes(member);
  return isForwarded ? { ...UNTOUCHED, result: [] } : EXAMINED;
}

function declaredMethod(kind: Kind, member: string, declarations: readonly ts.Node[]): DirectEffect {
  const isDisposal = conventions.disposeMembers.has(member);
  const fails = !isDisposal && !hasTag(declarations, "afterConsume") && !isLinearStatus(kind, member);
  return { fate: isDisposal || consumesReceiver(declarations) ? "consumed" : "kept", fails };
}

function libraryMethod(
  classifier: Classifier,
  kind: Kind,
  rulebook: Rulebook,
  member: string,
  call: Call,
): DirectEffect {
  const rules = rulesForMember(rulebook, member, call).filter((rule) => !isLeftUndrained(rulebook, rule, call));
  const described = effectOfRules(rules, call);
  if (described) return described;
  if (Object.hasOwn(rulebook.contract.status ?? {}, member)) return { ...UNTOUCHED, cannotLose: true };
  const documentation = classifier.callees.documentationOf(call);
  const fails =
    failsWholesale(rulebook, "methods", member) &&
    !hasTag(documentation, "afterConsume") &&
    !isQuery(classifier, rulebook, call);
  if (consumesReceiver(documentation)) return { fate: "consumed", fails: !hasTag(documentation, "afterConsume") };

  const helpers = (rulebook.contract.typesWithMember ?? []).flatMap((name) =>
    methodsCalledBy(declarationsOf(classifier, kind, name)),
  );
  const disposers = new Set(helpers.filter((name) => !isAllowedAfter(rulebook, name)));
  if (!disposers.has(member)) return { fate: "kept", fails };
  // Of several steps, such as flush and shut down, it is not known which makes the value unusable.
  return { fate: disposers.size === 1 ? "consumed" : "escaped", fails: false };
}

function isAsserted(expression: ts.Node): boolean {
  const call = callTaking(expression);
  return call !== undefined && conventions.assertions.has(rootOf(call).getText());
}

/** With no contract of its own to go by, a method that takes nothing and answers yes or no is a status query. */
function isQuery({ callees }: Classifier, { contract }: Rulebook, call: Call): boolean {
  if (!contract.typesWithMember || argumentsOf(call).length > 0) return false;
  const [signature] = callees.signaturesOf(call);
  return signature !== undefined && tsutils.isTypeFlagSet(signature.getReturnType(), ts.TypeFlags.BooleanLike);
}

/** The methods that these methods call on `this`. */
function methodsCalledBy(declarations: readonly ts.Node[]): string[] {
  const names: string[] = [];
  for (const body of declarations.flatMap((declaration) => implementationOf(declaration) ?? [])) {
    walk(body, (node) => {
      const callee = ts.isCallExpression(node) ? node.expression : undefined;
      const isOwn = callee && isAccess(callee) && callee.expression.kind === ts.SyntaxKind.ThisKeyword;
      if (isOwn) names.push(memberOf(callee) ?? "");
      return true;
    });
  }
  return names;
}

function rulesForMember(rulebook: Rulebook, member: string, site: ts.Node): Rule[] {
  return rulebook.rules.flatMap((rule) => {
    const { action } = rule;
    if (!("member" in action) || !many(action.member).includes(member)) return [];
    const isUndone = action.undoneBy !== undefined && callsAny(unitOf(site), new Set([action.undoneBy]));
    return isUndone ? { ...rule, outcome: "fails" as const } : rule;
  });
}

/** The rules about what is done to a property of the value: `body.cancel()`, or passing or iterating `body`. */
function rulesThroughProperty(classifier: Classifier, rulebook: Rulebook, property: string, site: ts.Node): Rule[] {
  const outer = wrapped(site);
  const { parent } = outer;
  if (isAccess(parent) && parent.expression === outer) {
    return rulesForMember(rulebook, `${property}.${memberOf(parent) ?? ""}`, site);
  }
  if (ts.isForOfStatement(parent)) {
    return rulebook.rules.filter(({ action }) => "iteration" in action && action.of === property);
  }
  return rulesForProperty(classifier, rulebook, property, outer);
}

/** A loop over the result that can stop early, in a function that makes no other attempt to consume the value. */
function isLeftUndrained(rulebook: Rulebook, { action }: Rule, call: Call): boolean {
  const loop = wrapped(call).parent;
  if (!("member" in action) || !action.onceDrained || !ts.isForOfStatement(loop) || !hasWayOut(loop)) return false;
  return !callsAny(unitOf(call), new Set(membersThat("consumes", rulebook)));
}

function isData({ kinds, checker }: Classifier, kind: Kind, member: string): boolean {
  const symbol = kind.type && kinds.memberOf(kind.type, member);
  return symbol !== undefined && checker.getTypeOfSymbol(symbol).getNonNullableType().getCallSignatures().length === 0;
}

export function failsWholesale(
  rulebook: Rulebook,
  uses: "methods" | "properties" | "packageFunctions",
  name: string,
): boolean {
  return (rulebook.contract.allFailAfter?.includes(uses) ?? false) && !isAllowedAfter(rulebook, name);
}
