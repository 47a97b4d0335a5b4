/** Finds the fields that a member may consume by calling another method, and then use. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { record } from "../lists.js";
import { lazy, memoize } from "../memo.js";
import { type Chain, accessOf, chainFrom, mentionsWithin } from "../mentions.js";
import { THIS, occurrencesWithin } from "../occurrences.js";
import {
  calleeOf,
  fieldsOf,
  isAccess,
  isAssignment,
  isCall,
  isCallOnThis,
  isCalled,
  isIgnored,
  lastNameOf,
  nameOf,
  rootOf,
  unwrap,
  wrapped,
} from "../syntax.js";
import type { Site } from "./clues.js";
import type { Suspicion } from "./focus.js";
import { mayBeSeenAgain } from "./later-uses.js";
import { isMentionedIn } from "./survey.js";
import { vocabularyOf } from "./vocabulary.js";

/** `sites` are those in `member` that bear the name of a deed. */
export function fieldsConsumedByMethods(classifier: Classifier, member: ts.Node, sites: readonly Site[]): Suspicion[] {
  const { consumers, declared } = vocabularyOf(classifier);
  const marked =
    declared.size === 0 ? [] : [...fieldsByName(member.parent).keys()].filter((name) => declared.has(name));
  const candidates =
    marked.length > 0 ? occurrencesWithin(THIS, member).flatMap(callAfter) : sites.map(({ site }) => site);
  const calls = candidates.filter(isCallOnThis);
  if (calls.length === 0) return [];
  const chains = lazy(() => mentionsWithin(THIS, member).map((root) => chainFrom(root)));
  return calls.flatMap((call) => {
    const consumed = consumers.named(lastNameOf(calleeOf(call)) ?? "").filter((deed) => deed.on === "fields");
    const shared = calls.length < 2 ? [] : marked.map((field) => ({ field, clears: false }));
    return [...consumed, ...shared].map(({ field, clears }) => ({
      subject: field,
      site: call,
      isBorneOut: () =>
        (!clears || mayBeCopied(classifier, chains(), field)) &&
        (marked.includes(field) || mayShowValueIn(classifier, member, chains(), field)) &&
        mayBeSeenAgain(classifier, { root: rootOf(calleeOf(call)), name: THIS, path: [field], end: call }),
    }));
  });
}

function callAfter(receiver: ts.Node): ts.Node | [] {
  const callee = accessOf(receiver);
  return callee && isCalled(callee) ? wrapped(callee).parent : [];
}

const fieldsByName = memoize((owner: ts.Node): ReadonlyMap<string, readonly ts.Node[]> => {
  const fields = new Map<string, ts.Node[]>();
  for (const field of fieldsOf(owner)) record(fields, nameOf(field) ?? "", field);
  return fields;
});

/** Methods of every class are confused by name, so most often this class has no such field, or keeps nothing in it. */
function mayShowValueIn(classifier: Classifier, member: ts.Node, chains: readonly Chain[], field: string): boolean {
  const { types, holdings } = classifier;
  const holds = (node: ts.Node): boolean => holdings.of(types.of(node)).length > 0;
  if (fieldsByName(member.parent).get(field)?.some(holds)) return true;
  if (!isMentionedIn(member, field)) return false;
  // A descriptor's type says nothing.
  if (vocabularyOf(classifier).makers.has(field)) return true;
  return chains.some(({ path: [first = field], end }) => {
    if (first !== field) return false;
    for (let link = end; isAccess(link); link = unwrap(link.expression)) if (holds(link)) return true;
    return isDestructured(end);
  });
}

/** Whether the code may have the value of `field` under another name: read from it, put in it, or given by a method. */
function mayBeCopied({ callees, holdings }: Classifier, chains: readonly Chain[], field: string): boolean {
  return chains.some(({ path: [first], end }) => {
    if (first !== undefined) return first === field;
    const callee = accessOf(end);
    const call = callee && wrapped(callee).parent;
    if (!call || !isCall(call)) return true;
    return !isIgnored(call) && holdings.of(callees.resultTypeOf(call)).length > 0;
  });
}

function isDestructured(value: ts.Node): boolean {
  const { parent } = wrapped(value);
  if (isAssignment(parent))
    return ts.isObjectLiteralExpression(parent.left) || ts.isArrayLiteralExpression(parent.left);
  return ts.isVariableDeclaration(parent) && !ts.isIdentifier(parent.name);
}
