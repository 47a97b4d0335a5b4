/** Finds the variables and fields that a piece of code may consume and then go on to use, asking the checker last. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { type Deed, ITERATING, USING, leavesOf, operandsOf } from "./deeds.js";
import type { Focus, Subject } from "./focus.js";
import type { Holding } from "../holdings.js";
import { mayBeSeenAgain } from "./later-uses.js";
import { cached } from "../memo.js";
import { type Chain, THIS, chainFrom, isUsedAsCollection } from "../mentions.js";
import { membersThat } from "../rulebook.js";
import { isConstant } from "../scope.js";
import { survey } from "./survey.js";
import {
  type Unit,
  calleeOf,
  fieldsOf,
  isCall,
  nameOf,
  receiverOf,
  rootOf,
  unitOf,
  unwrap,
  unwrapAwait,
} from "../syntax.js";
import { vocabularyOf } from "./vocabulary.js";

/** The variables and fields that may hold a consumed library value somewhere in `code`. */
export function focusOf(classifier: Classifier, code: ts.Node): Focus {
  // One site a function is enough.
  const sites = new Map<Subject, Map<Unit, ts.Node>>();
  findConsumptions(classifier, code, (subject, site, isBorneOut) => {
    const unit = unitOf(site);
    if (!sites.get(subject)?.has(unit) && isBorneOut()) cached(sites, subject, () => new Map()).set(unit, site);
  });
  return new Map(
    [...sites].map(([subject, byUnit]) => [
      subject,
      new Set([code, ...classifier.scopes.reaching([...byUnit.values()], code)]),
    ]),
  );
}

/** Is told of a site that may consume `subject`, going by names. Only `isBorneOut` looks further. */
type Suspect = (subject: Subject, site: ts.Node, isBorneOut: () => boolean) => void;

function findConsumptions(classifier: Classifier, code: ts.Node, suspect: Suspect): void {
  const { consumers, untypedConsumers } = vocabularyOf(classifier);
  const { calls, iterated, disposed } = survey(code);

  function consider(deed: Deed, operand: ts.Expression, isTracked = mayHoldItsVictim): void {
    const chain = chainFrom(rootOf(operand), operand);
    const subject = ts.isIdentifier(chain.root) ? classifier.scopes.bindingOf(chain.root) : chain.path[0];
    if (subject !== undefined)
      suspect(subject, operand, () => mayBeSeenAgain(classifier, chain) && isTracked(classifier, deed, chain));
  }

  findConsumingMethods(classifier, code, suspect);
  for (const [{ name }, sites] of [
    [ITERATING, iterated],
    [USING, disposed],
  ] as const) {
    const named = sites.filter((site) => !isCall(unwrap(site)));
    for (const deed of consumers.named(name))
      for (const operand of named.flatMap((site) => operandsOf(deed, site))) consider(deed, operand);
  }
  for (const { name, call } of calls) {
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
}

/** A member may consume a field through another method, and then use it. */
function findConsumingMethods(classifier: Classifier, member: ts.Node, suspect: Suspect): void {
  const { consumers, declared } = vocabularyOf(classifier);
  const methods = survey(member).calls.filter(({ call }) => receiverOf(call)?.kind === ts.SyntaxKind.ThisKeyword);
  const marked =
    methods.length < 2 || declared.size === 0
      ? []
      : fieldsOf(member.parent)
          .flatMap((field) => nameOf(field) ?? [])
          .filter((name) => declared.has(name));
  for (const { name, call } of methods) {
    const consumed = [...consumers.named(name)].flatMap((deed) => (deed.on === "fields" ? deed.field : []));
    for (const field of [...consumed, ...marked]) {
      const chain = { root: rootOf(calleeOf(call)), name: THIS, path: [field], end: call };
      suspect(field, call, () => mayBeSeenAgain(classifier, chain));
    }
  }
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
    const type = signature.getReturnType().getNonNullableType();
    return (call === value ? undefined : holdings.promisedType(type)) ?? type;
  });
  return results.every(({ flags }) => flags & ts.TypeFlags.Object) ? results : undefined;
}
