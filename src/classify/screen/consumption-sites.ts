/** Finds the variables and fields that a piece of code may consume and then go on to use, asking the checker last. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { type Deed, ITERATING, USING, leavesOf, operandsOf } from "./deeds.js";
import type { Suspicion } from "./focus.js";
import type { Holding } from "../holdings.js";
import { mayBeSeenAgain } from "./later-uses.js";
import { type Chain, chainFrom, isUsedAsCollection } from "../mentions.js";
import { membersThat } from "../rulebook.js";
import { isConstant } from "../scope.js";
import { survey } from "./survey.js";
import { isCall, rootOf, unitOf, unwrap, unwrapAwait } from "../syntax.js";
import { nonNullable } from "../types.js";
import { vocabularyOf } from "./vocabulary.js";

export function consumptionSitesIn(classifier: Classifier, code: ts.Node): Suspicion[] {
  const { consumers, untypedConsumers } = vocabularyOf(classifier);
  const { calls, iterated, disposed } = survey(code);
  const telling = calls.filter(({ name }) => consumers.has(name) || untypedConsumers.has(name));
  if (telling.length + iterated.length + disposed.length === 0) return [];
  const suspicions: Suspicion[] = [];

  function consider(deed: Deed, site: ts.Expression, isTracked = mayHoldItsVictim): void {
    const chain = chainFrom(rootOf(site), site);
    const subject = ts.isIdentifier(chain.root) ? classifier.scopes.bindingOf(chain.root) : chain.path[0];
    const isBorneOut = (): boolean => mayBeSeenAgain(classifier, chain) && isTracked(classifier, deed, chain);
    if (subject !== undefined) suspicions.push({ subject, site, isBorneOut });
  }

  for (const [{ name }, sites] of [
    [ITERATING, iterated],
    [USING, disposed],
  ] as const) {
    const named = sites.filter((site) => !isCall(unwrap(site)));
    for (const deed of consumers.named(name))
      for (const operand of named.flatMap((site) => operandsOf(deed, site))) consider(deed, operand);
  }
  for (const { name, call } of telling) {
    for (const deed of untypedConsumers.named(name)) {
      for (const operand of operandsOf(deed, call)) consider(deed, operand, () => true);
    }
    for (const deed of consumers.named(name)) {
      for (const operand of operandsOf(deed, call)) {
        const value = deed.on === "argument" && deed.inLiterals ? classifier.scopes.definitionOf(operand) : operand;
        const isLiteral = ts.isObjectLiteralExpression(value) || ts.isArrayLiteralExpression(value);
        for (const part of [operand, ...(isLiteral ? leavesOf(value, true) : [])]) consider(deed, part);
      }
    }
  }
  return suspicions;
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
