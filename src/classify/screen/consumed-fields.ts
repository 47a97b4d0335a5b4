/** Finds the fields that a member may consume by calling another method, and then use. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { lazy } from "../memo.js";
import { type Chain, THIS, accessOf, chainFrom, mentionsWithin } from "../mentions.js";
import {
  calleeOf,
  fieldsOf,
  isAccess,
  isAssignment,
  isCall,
  isIgnored,
  nameOf,
  receiverOf,
  rootOf,
  unwrap,
  wrapped,
} from "../syntax.js";
import type { Suspicion } from "./focus.js";
import { mayBeSeenAgain } from "./later-uses.js";
import { type Survey, survey } from "./survey.js";
import { vocabularyOf } from "./vocabulary.js";

export function fieldsConsumedByMethods(classifier: Classifier, member: ts.Node): Suspicion[] {
  const { consumers, declared } = vocabularyOf(classifier);
  const telling = survey(member).calls.filter(({ name }) => declared.size > 0 || consumers.has(name));
  const methods = telling.filter(({ call }) => receiverOf(call)?.kind === ts.SyntaxKind.ThisKeyword);
  return methods.length === 0 ? [] : fieldsConsumedBy(classifier, member, methods);
}

function fieldsConsumedBy(classifier: Classifier, member: ts.Node, methods: Survey["calls"]): Suspicion[] {
  const { consumers, declared } = vocabularyOf(classifier);
  const fields = methods.length < 2 || declared.size === 0 ? [] : fieldsOf(member.parent);
  const marked = fields.flatMap((field) => nameOf(field) ?? []).filter((name) => declared.has(name));
  const chains = lazy(() => mentionsWithin(THIS, member).map((root) => chainFrom(root)));
  return methods.flatMap(({ name, call }) => {
    const consumed = consumers.named(name).filter((deed) => deed.on === "fields");
    return [...consumed, ...marked.map((field) => ({ field, clears: false }))].map(({ field, clears }) => ({
      subject: field,
      site: call,
      isBorneOut: () =>
        (!clears || mayBeCopied(classifier, chains(), field)) &&
        (marked.includes(field) || mayShowValueIn(classifier, member, chains(), field)) &&
        mayBeSeenAgain(classifier, { root: rootOf(calleeOf(call)), name: THIS, path: [field], end: call }),
    }));
  });
}

/** Methods of every class are confused by name, so most often this class has no such field, or keeps nothing in it. */
function mayShowValueIn(classifier: Classifier, member: ts.Node, chains: readonly Chain[], field: string): boolean {
  const { types, holdings } = classifier;
  const holds = (node: ts.Node): boolean => holdings.of(types.of(node)).length > 0;
  if (fieldsOf(member.parent).some((declaration) => nameOf(declaration) === field && holds(declaration))) return true;
  if (!survey(member).mentions.includes(field)) return false;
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
