/** Finds the variables and fields that a piece of code may consume and then go on to use, asking the checker last. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import type { Site } from "./clues.js";
import { type Deed, ITERATING, leavesOf, operandsOf } from "./deeds.js";
import type { Suspicion } from "./focus.js";
import type { Holding } from "../holdings.js";
import { mayBeSeenAgain } from "./later-uses.js";
import { effectOfAccess, effectOfMethod } from "../member-effects.js";
import { lazy, memoize } from "../memo.js";
import { type Chain, chainFrom, isUsedAsCollection } from "../mentions.js";
import { membersThat } from "../rulebook.js";
import { isConstant } from "../scope.js";
import {
  type Access,
  type Call,
  isCall,
  isCalled,
  memberOf,
  rootOf,
  unitOf,
  unwrap,
  unwrapAwait,
  wrapped,
} from "../syntax.js";
import { nonNullable } from "../types.js";
import { vocabularyOf } from "./vocabulary.js";

export function suspicionsAt(classifier: Classifier, { name, site }: Site): Suspicion[] {
  const { consumers, untypedConsumers } = vocabularyOf(classifier);
  const suspicions: Suspicion[] = [];
  const suspect = (deed: Deed, operand: ts.Expression, mayBeMisused: typeof mayBeMisusedByType): void => {
    const chain = chainFrom(rootOf(operand), operand);
    const subject = ts.isIdentifier(chain.root) ? classifier.scopes.bindingOf(chain.root) : chain.path[0];
    const isBorneOut = (): boolean => mayBeMisused(classifier, chain, deed);
    if (subject !== undefined) suspicions.push({ subject, site: operand, isBorneOut });
  };
  for (const deed of untypedConsumers.named(name))
    for (const operand of operandsOf(deed, site)) suspect(deed, operand, mayBeMisusedByName);
  for (const deed of onOperands(consumers.named(name)))
    for (const victim of victimsOf(classifier, deed, site)) suspect(deed, victim, mayBeMisusedByType);
  return suspicions;
}

const onOperands = memoize((deeds: readonly Deed[]) => deeds.filter(({ on }) => on !== "fields"));

function victimsOf(classifier: Classifier, deed: Deed, site: ts.Expression): ts.Expression[] {
  if (deed.on === "itself" && isCall(unwrap(site))) return [];
  const operands = operandsOf(deed, site);
  return deed.on === "argument"
    ? operands.flatMap((operand) => [operand, ...partsOf(classifier, deed, operand)])
    : operands;
}

/** What is in the literal that `operand` is the name of. */
function partsOf({ scopes }: Classifier, deed: Deed, operand: ts.Expression): ts.Expression[] {
  const value = deed.on === "argument" && deed.inLiterals ? scopes.definitionOf(operand) : operand;
  return ts.isObjectLiteralExpression(value) || ts.isArrayLiteralExpression(value) ? leavesOf(value, true) : [];
}

/** For a value whose type says nothing. */
function mayBeMisusedByName(classifier: Classifier, chain: Chain): boolean {
  return mayBeSeenAgain(classifier, chain);
}

/** The type is asked for only once the value is found to be named again. */
function mayBeMisusedByType(classifier: Classifier, chain: Chain, deed: Deed): boolean {
  const held = lazy(() => holdingsOpenTo(classifier, deed, chain));
  const isHarmless = (access: Access): boolean => held().every((holding) => isHarmlessTo(classifier, holding, access));
  return mayBeSeenAgain(classifier, chain, isHarmless) && held().length > 0;
}

/** The values that `deed` may consume, going by the type at the end of `chain`. */
function holdingsOpenTo(classifier: Classifier, deed: Deed, chain: Chain): Holding[] {
  const { types, holdings } = classifier;
  if (deed === ITERATING && isUsedAsCollection(chain, unitOf(chain.root))) return [];
  const concernsOnlyItself = deed.on !== "argument";
  const glimpsed = concernsOnlyItself ? typesAtAGlance(classifier, chain.end) : undefined;
  const depth = deed.on === "itself" ? 0 : undefined;
  return (glimpsed ?? [types.of(chain.end)])
    .flatMap((type) => holdings.of(type, depth))
    .filter((held) => isOpenTo(deed, held));
}

function isOpenTo(deed: Deed, { kind: { discipline, rulebook }, path }: Holding): boolean {
  if (discipline === "mustUse") return false;
  if (!rulebook || path.length > 0) return true;
  if (deed.name === ITERATING.name)
    return rulebook.rules.some(({ outcome, action }) => outcome === "consumes" && "iteration" in action);
  if (deed.on !== "receiver" || rulebook.contract.typesWithMember) return true;
  return membersThat("consumes", rulebook).includes(
    deed.through === undefined ? deed.name : `${deed.through}.${deed.name}`,
  );
}

/** Most members of a library's type, such as a response's `status`, work as well after it is consumed. */
function isHarmlessTo(classifier: Classifier, { kind, path }: Holding, access: Access): boolean {
  if (!kind.rulebook || path.length > 0) return false;
  const member = memberOf(access);
  const { parent } = wrapped(access);
  const effect =
    isCalled(access) && !ts.isNewExpression(parent)
      ? effectOfMethod(classifier, kind, member, parent as Call)
      : effectOfAccess(classifier, kind, member, access);
  return "fate" in effect && !effect.fails && !effect.result;
}

/**
 * The types that a constant may have, with their type arguments left open, if it is the result of a call.
 * Filling those in means checking the call's arguments, callbacks included, which is what the checker is slowest at.
 */
function typesAtAGlance({ scopes, callees, holdings }: Classifier, name: ts.Node): ts.Type[] | undefined {
  const binding = ts.isIdentifier(name) ? scopes.bindingOf(name) : undefined;
  const value = binding && isConstant(binding) && !binding.type ? binding.initializer : undefined;
  const call = value && unwrapAwait(value);
  if (!call || !isCall(call) || (call !== value && call.parent !== value)) return undefined;
  const results = callees.signaturesOf(call).map((signature) => {
    const type = nonNullable(signature.getReturnType());
    return (call === value ? undefined : holdings.promisedType(type)) ?? type;
  });
  return results.every(({ flags }) => flags & ts.TypeFlags.Object) ? results : undefined;
}
