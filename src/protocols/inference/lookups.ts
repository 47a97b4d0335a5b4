/** Tells a call that makes a value from one that only looks it up. */
import ts from "typescript";
import { acquisitions, releases } from "../../contracts/verbs.js";
import { constantOf } from "../../host/constants.js";
import type { Project } from "../../host/project.js";
import { chainLinkAt } from "../../host/promises.js";
import { returnedExpressionsOf } from "../../host/returns.js";
import {
  type Call,
  argumentsOf,
  callTaking,
  isAssignment,
  isCall,
  isFunctionLiteral,
  nameOfCallee,
  receiverOf,
  unitOf,
  unwrap,
  wrapped,
} from "../../host/syntax.js";
import { isPrimitive, nonNullable } from "../../host/types.js";
import { cached, memoize } from "../../support/memo.js";
import { alternativesOf } from "./destinations.js";
import type { Releaser } from "./evidence.js";
import type { Standing } from "./standing.js";

/** A factory may leave the making to this many others in turn. */
const MAX_FACTORIES = 4;

/**
 * From the weakest claim of the caller's to the strongest.
 * - `kept`: a field, a cache or a collection has it under a key, or it is an argument.
 * - `lent`: it is taken off a list, or put on one, as a pool does.
 * - `presumed`: it comes from a function that is named like a lookup, and whose code does not show what it is.
 */
const FRESHNESS = ["kept", "lent", "presumed", "fresh"] as const;
export type Freshness = (typeof FRESHNESS)[number];

/** Whether the result of `creator` is the caller's to release. Where the creator leaves that open, the release tells. */
export function isCallersToRelease(project: Project, creator: Call, releaser: Releaser, standing: Standing): boolean {
  const isGivenBack = releaser.form !== "call" && releases.returning.test(releaser.name);
  const least: Freshness = isGivenBack ? "lent" : standing === "finally" ? "presumed" : "fresh";
  return FRESHNESS.indexOf(freshnessOf(project, creator)) >= FRESHNESS.indexOf(least);
}

/** Whether the result of `call` is its caller's own, or is kept by a collection, a field, a cache or an argument. */
export function freshnessOf(project: Project, call: Call, factories = MAX_FACTORIES): Freshness {
  const { callees } = project;
  if (callees.plays(call, "runAtOnce")) return "presumed";
  if (ts.isNewExpression(call)) return "fresh";
  const [first] = argumentsOf(call);
  if (first && callees.plays(call, "resolve")) return freshnessOfValue(project, first, factories);
  const link = chainLinkAt(call);
  if (link) return link.onFulfilled ? "presumed" : freshnessOfValue(project, link.promise, factories);
  const name = nameOfCallee(call);
  if (callees.plays(call, "collection")) return callees.plays(call, "remove") ? "lent" : "kept";
  if (acquisitions.keeping.test(name) || isGivenListForResult(project, call)) return "kept";
  const receiver = receiverOf(call);
  if (receiver && givesReceiver(project, call)) return freshnessOfValue(project, receiver, factories);
  const isLent = acquisitions.lending.test(name);
  const body = callees.bodyOf(call);
  if (!body) return !isLent && acquisitions.lookup.test(name) ? "presumed" : "fresh";
  if (isLent) return "fresh";
  if (factories === 0) return "kept";
  const results = returnedExpressionsOf(body);
  const freshness = weakestOf(results.map((result) => freshnessOfValue(project, result, factories - 1)));
  // What a getter has from another call may come out of a cache that is not in sight.
  const isRelayed = !results
    .flatMap(alternativesOf)
    .some((result) => ts.isNewExpression(project.scopes.definitionOf(result)));
  return isRelayed && acquisitions.lookup.test(name) ? weakestOf([freshness, "presumed"]) : freshness;
}

/** `onChange(listener, this, disposables)` adds its result to the optional list, whose owner then releases it. */
export function isGivenListForResult({ callees, checker, types }: Project, call: Call): boolean {
  const [signature] = callees.signaturesOf(call);
  const given = signature?.parameters.slice(0, argumentsOf(call).length) ?? [];
  return given.some((parameter) => {
    const declaration = parameter.valueDeclaration;
    if (!declaration || !ts.isParameter(declaration) || !declaration.questionToken) return false;
    const type = nonNullable(checker.getTypeOfSymbol(parameter));
    const [element] = checker.isArrayType(type) ? types.argumentsOf(type) : [];
    return element !== undefined && !isPrimitive(element) && element === signature?.getReturnType();
  });
}

export function isNamedLikeLookup({ callees }: Project, call: Call): boolean {
  const name = nameOfCallee(call);
  return callees.plays(call, "collection") || acquisitions.keeping.test(name) || acquisitions.lookup.test(name);
}

function givesReceiver({ callees }: Project, call: Call): boolean {
  const body = callees.bodyOf(call);
  return body
    ? returnedExpressionsOf(body).some((result) => unwrap(result).kind === ts.SyntaxKind.ThisKeyword)
    : callees.signaturesOf(call)[0]?.declaration?.type?.kind === ts.SyntaxKind.ThisType;
}

function freshnessOfValue(project: Project, expression: ts.Expression, factories: number): Freshness {
  const { scopes } = project;
  // A factory ends where it returns, so a variable of its own is as fresh as what it was given.
  const ownsLocals = factories < MAX_FACTORIES;
  const ofAlternative = (value: ts.Expression): Freshness => {
    if (isCall(value)) return freshnessOf(project, value, factories);
    if (ts.isObjectLiteralExpression(value) || isFunctionLiteral(value) || ts.isArrayLiteralExpression(value))
      return "fresh";
    if (constantOf(project, value)) return "fresh";
    const binding = ownsLocals && ts.isIdentifier(value) ? scopes.bindingOf(value) : undefined;
    if (!binding || ts.isParameter(binding) || unitOf(binding) !== unitOf(value)) return "kept";
    if (ts.isVariableDeclaration(binding) && ts.isForOfStatement(binding.parent.parent)) return "kept";
    const values = scopes.valuesOf(binding).filter((given) => given.end <= value.pos);
    return weakestOf([
      ...scopes.mentionsOf(binding).map((mention) => freshnessAfter(project, mention)),
      ...values.map((given) => freshnessOfValue(project, given, factories)),
    ]);
  };
  const known = cached(answersIn(project), expression, () => new Map<number, Freshness>());
  return cached(known, factories, () => weakestOf(alternativesOf(expression).map(ofAlternative)));
}

/** By expression and depth. Without it, a chain of `link = isStale ? link : dial()` would double the work at each step. */
const answersIn = memoize<Project, WeakMap<ts.Node, Map<number, Freshness>>>(() => new WeakMap());

/** What is left of a variable's freshness where it is put in a field, an outer variable or a collection. */
function freshnessAfter({ callees }: Project, mention: ts.Node): Freshness {
  let value = wrapped(mention);
  while (ts.isObjectLiteralElement(value.parent) || ts.isObjectLiteralExpression(value.parent)) value = value.parent;
  if (isAssignment(value.parent)) return value.parent.right === value ? "kept" : "fresh";
  const call = callTaking(value);
  if (call && callees.plays(call, "append")) return "lent";
  return call && acquisitions.storing.test(nameOfCallee(call)) ? "kept" : "fresh";
}

function weakestOf(all: readonly Freshness[]): Freshness {
  return FRESHNESS.find((freshness) => all.includes(freshness)) ?? "fresh";
}
