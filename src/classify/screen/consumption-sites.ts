/** Finds the variables and fields that a piece of code may consume and then go on to use, asking the checker last. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { type Deed, ITERATING, leavesOf, operandsOf } from "./deeds.js";
import type { Suspicion } from "./focus.js";
import type { Holding } from "../holdings.js";
import { mayBeSeenAgain } from "./later-uses.js";
import { type Chain, chainFrom, isUsedAsCollection } from "../mentions.js";
import { membersThat } from "../rulebook.js";
import { isConstant } from "../scope.js";
import { sitesNamed } from "./survey.js";
import { isCall, rootOf, unitOf, unwrap, unwrapAwait } from "../syntax.js";
import { nonNullable } from "../types.js";
import { vocabularyOf } from "./vocabulary.js";

export function consumptionSitesNamed(classifier: Classifier, name: string, code: ts.Node): Suspicion[] {
  const { consumers, untypedConsumers } = vocabularyOf(classifier);
  const typed = consumers.named(name).filter(({ on }) => on !== "fields");
  const untyped = untypedConsumers.named(name);
  const suspicions: Suspicion[] = [];
  const suspect = (deed: Deed, operand: ts.Expression, isTracked: typeof mayHoldItsVictim): void => {
    const chain = chainFrom(rootOf(operand), operand);
    const subject = ts.isIdentifier(chain.root) ? classifier.scopes.bindingOf(chain.root) : chain.path[0];
    const isBorneOut = (): boolean => mayBeSeenAgain(classifier, chain) && isTracked(classifier, deed, chain);
    if (subject !== undefined) suspicions.push({ subject, site: operand, isBorneOut });
  };
  for (const site of typed.length + untyped.length === 0 ? [] : sitesNamed(name, code)) {
    for (const deed of untyped) for (const operand of operandsOf(deed, site)) suspect(deed, operand, () => true);
    for (const deed of typed)
      for (const victim of victimsOf(classifier, deed, site)) suspect(deed, victim, mayHoldItsVictim);
  }
  return suspicions;
}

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

/** Whether the type at the end of `chain` allows for a value that `deed` consumes. */
function mayHoldItsVictim(classifier: Classifier, deed: Deed, chain: Chain): boolean {
  const { types, holdings } = classifier;
  if (deed === ITERATING && isUsedAsCollection(chain, unitOf(chain.root))) return false;
  const concernsOnlyItself = deed.on !== "argument";
  const glimpsed = concernsOnlyItself ? typesAtAGlance(classifier, chain.end) : undefined;
  const depth = deed.on === "itself" ? 0 : undefined;
  return (glimpsed ?? [types.of(chain.end)]).some((type) =>
    holdings.of(type, depth).some((held) => isOpenTo(deed, held)),
  );
}

function isOpenTo(deed: Deed, { kind: { discipline, rulebook }, path }: Holding): boolean {
  if (discipline === "mustUse") return false;
  if (!rulebook || path.length > 0 || deed.on !== "receiver" || rulebook.contract.typesWithMember) return true;
  return membersThat("consumes", rulebook).includes(
    deed.through === undefined ? deed.name : `${deed.through}.${deed.name}`,
  );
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
