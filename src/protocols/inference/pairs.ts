/** Paired calls: `on` and `off`, `lock` and `unlock`, `BEGIN` and `COMMIT`. The first owes the second, on the ground of intent. */
import ts from "typescript";
import { type PairOfVerbs, pairings, pairs, releases } from "../../contracts/verbs.js";
import { constantOf } from "../../host/constants.js";
import { isInFinally } from "../../host/handlers.js";
import type { Project } from "../../host/project.js";
import { hostOf } from "../../host/promises.js";
import { bindingNaming } from "../../host/scope.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  contains,
  isCall,
  isCalled,
  isFunctionLiteral,
  nameOfCallee,
  optionOf,
  receiverOf,
  rootOf,
  unitOf,
  unwrap,
} from "../../host/syntax.js";
import { someNode, walkCode } from "../../host/walk.js";
import { AWAITED } from "../../ir/paths.js";
import { memoize } from "../../support/memo.js";
import { CONSUME_REPEATABLY, DISCHARGE, type Effects } from "../effects.js";
import type { CallUse, Protocol } from "../protocol.js";
import { termsOf } from "../terms.js";
import { alternativesOf } from "./destinations.js";
import type { PairEvidence } from "./evidence.js";
import { runsOf } from "./intent.js";
import { freshnessOf, isNamedLikeLookup } from "./lookups.js";
import { standingOf } from "./standing.js";

/** A call that may be the first half of a pair. */
export interface FirstHalf {
  readonly call: Call;
  readonly verbs: PairOfVerbs;
  readonly receiver: ts.Expression;
  /** What follows the verb: `Transaction` in `beginTransaction`. */
  readonly noun: string;
}

/** A `futile` call is meant to remove a listener, and is given a function that was never added. */
export type Match = "matches" | "futile";

/** It needs no checker. */
export function firstHalfOf(call: Call): FirstHalf | undefined {
  const receiver = receiverOf(call);
  if (!receiver) return undefined;
  for (const verbs of pairs) {
    const found = verbs.first.exec(verbOf(call, verbs));
    if (found)
      return verbs.kind === "listener" && argumentsOf(call).length < 2
        ? undefined
        : { call, verbs, receiver, noun: found[1] ?? "" };
  }
  return undefined;
}

/** Whether `call` is the second half of `first`. They may be in two methods of one class. */
export function matchOf(project: Project, first: FirstHalf, call: Call): Match | undefined {
  const receiver = receiverOf(call);
  const match = receiver && matchOfVerb(project, first, call);
  return match && project.scopes.areSame(receiver, first.receiver) ? match : undefined;
}

/**
 * Whether the first half needs no second. A listener needs none if it has a signal, or its target was made by the same
 * function. Any other pair ends with a receiver that the function makes and closes, which is then what it owes.
 */
export function endsByItself(project: Project, first: FirstHalf): boolean {
  const { call, verbs } = first;
  if (verbs.kind !== "listener")
    return isMadeHere(project, first) && callsOnReceiver(project, first, pairings.endingAll).length > 0;
  const [, , options] = argumentsOf(call);
  const signal = options && optionOf(project.scopes.definitionOf(options), pairings.removalOption);
  return signal !== undefined || isMadeHere(project, first);
}

function isMadeHere(project: Project, { call, receiver }: FirstHalf): boolean {
  const { scopes } = project;
  return [receiver, scopes.definitionOf(receiver)]
    .map(rootOf)
    .flatMap((root) => (ts.isIdentifier(root) ? (scopes.bindingOf(root) ?? []) : []))
    .filter((variable) => hostOf(variable) === hostOf(call))
    .flatMap((variable) => scopes.valuesOf(variable))
    .flatMap(alternativesOf)
    .some((value) => isCall(value) && (freshnessOf(project, value) === "fresh" || !isNamedLikeLookup(project, value)));
}

function callsOnReceiver({ scopes }: Project, { call, receiver }: FirstHalf, names: RegExp): Call[] {
  const calls: Call[] = [];
  walkCode(hostOf(call), (node) => {
    const other = isCall(node) && names.test(nameOfCallee(node)) ? receiverOf(node) : undefined;
    if (isCall(node) && other && scopes.areSame(other, receiver)) calls.push(node);
  });
  return calls;
}

export function protocolOfPair(project: Project, call: Call): Protocol | undefined {
  const first = firstHalfOf(call);
  const evidence = first && evidenceFor(project, first);
  if (!evidence || endsByItself(project, first)) return undefined;
  const { kind } = first.verbs;
  // A release that takes arguments cannot be spelt from its name, and a commit must not follow a failure.
  const isPlain = kind === "lock" && argumentsOf(evidence.release).length === 0;
  return {
    name: kind,
    usage: "exactlyOnce",
    evidence: { source: "inference", ...evidence },
    terms: termsOf({
      discipline: "linear",
      guardsWork: kind === "lock",
      ...(isPlain && { releasedOnReceiverBy: [nameOfCallee(evidence.release)] }),
    }),
    isMoveOnly: false,
    effectsOf: (use) => effectsOnPair(project, first, use),
  };
}

function evidenceFor(project: Project, first: FirstHalf): PairEvidence | undefined {
  const { call: creator, receiver } = first;
  const unit = hostOf(creator);
  const { firsts, seconds } = halvesIn(unit);
  const isClaimed = (call: Call): boolean => firsts.some((other) => matchOf(project, other, call) === "matches");
  // A callback that was set up earlier, such as a timer's, may make the second call at any time.
  const isInCallback = (call: Call): boolean =>
    hostOf(call) === unit
      ? first.verbs.kind === "listener" && awaitsEvent(unitOf(call), creator)
      : !isOnlyCalled(project, hostOf(call));
  const isLeftToCallback = (call: Call): boolean => isInCallback(call) && matchOf(project, first, call) === "matches";
  if (seconds.some(isLeftToCallback)) return undefined;
  const found = seconds.flatMap((call) => {
    const match = matchOf(project, first, call);
    if (!match || (match === "futile" && isClaimed(call))) return [];
    return runsOf(project, { call, subject: receiver, isFutile: match === "futile" }, unit);
  });
  const calls = found.map(({ call }) => call);
  const meant = found.filter(({ call }) => standingOf(call, creator, receiver, calls));
  const isNeverUndone =
    first.verbs.kind === "transaction" && !calls.some((call) => releases.undoing.test(nameOfCallee(call)));
  if (isNeverUndone && !first.verbs.isStatement && isReleasedInFinally(project, first)) return undefined;
  const second = meant.find(({ isFutile }) => !isFutile) ?? meant[0];
  return second && { ground: "pair", kind: first.verbs.kind, creator, release: second.call, isFutile: second.isFutile };
}

/** In `closed.then(() => bus.off(…))`, as a statement of its own, the promise stands for an event. */
function awaitsEvent(callback: Unit, start: ts.Node): boolean {
  const statement = ts.findAncestor(callback, ts.isStatement);
  if (contains(callback, start) || !statement || !ts.isExpressionStatement(statement)) return false;
  return !ts.isAwaitExpression(statement.expression);
}

function isOnlyCalled({ scopes }: Project, closure: Unit): boolean {
  const binding = bindingNaming(closure);
  return binding !== undefined && scopes.mentionsOf(binding).every(isCalled);
}

/** A receiver that began a transaction by a method of its own knows of it, and may undo it when it is released. */
function isReleasedInFinally(project: Project, first: FirstHalf): boolean {
  return callsOnReceiver(project, first, releases.method).some(isInFinally);
}

const halvesIn = memoize((unit: Unit) => {
  const firsts: FirstHalf[] = [];
  const seconds: Call[] = [];
  walkCode(unit, (node) => {
    if (!isCall(node)) return;
    const first = firstHalfOf(node);
    if (first) firsts.push(first);
    else if (pairs.some((verbs) => verbs.second.test(verbOf(node, verbs)))) seconds.push(node);
  });
  return { firsts, seconds };
});

function effectsOnPair(project: Project, first: FirstHalf, { call, position, inside }: CallUse): Effects | undefined {
  if (inside.includes(AWAITED)) return undefined;
  const body = project.callees.bodyOf(call);
  if (position !== "receiver" || inside.length > 1) return body ? undefined : [];
  if (matchOfVerb(project, first, call) === "matches") return [CONSUME_REPEATABLY];
  const name = nameOfCallee(call);
  if (
    pairings.endingAll.test(name) ||
    (pairings.discarding.test(name) && first.verbs.kind === "transaction" && argumentsOf(call).length > 0)
  )
    return [DISCHARGE];
  // A method of the receiver may make the second call itself.
  const isSecond = (node: ts.Node): boolean => isCall(node) && first.verbs.second.test(verbOf(node, first.verbs));
  return body && someNode(body, isSecond) ? [{ kind: "call", body, input: "this", path: inside }] : [];
}

/** As `matchOf`, for a call that is known to be on the same receiver. */
function matchOfVerb(project: Project, { call: first, verbs, noun }: FirstHalf, call: Call): Match | undefined {
  const found = verbs.second.exec(verbOf(call, verbs));
  if (!found || (found[1] !== undefined && noun !== "" && found[1] !== noun)) return undefined;
  if (verbs.kind === "transaction") return "matches";
  const [key, added] = argumentsOf(first);
  const [sameKey, removed] = argumentsOf(call);
  if (sameKey && !(key && isSameValue(project, key, sameKey))) return undefined;
  if (!added || !removed || verbs.kind === "lock" || project.scopes.areSame(added, removed)) return "matches";
  return isMadeOnTheSpot(added) || isMadeOnTheSpot(removed) ? "futile" : undefined;
}

function isSameValue(project: Project, left: ts.Expression, right: ts.Expression): boolean {
  const [one, other] = [left, right].map((expression) => constantOf(project, project.scopes.definitionOf(expression)));
  return one && other ? one.value === other.value : project.scopes.areSame(left, right);
}

function isMadeOnTheSpot(listener: ts.Expression): boolean {
  const value = unwrap(listener);
  return isFunctionLiteral(value) || (isCall(value) && pairings.binding.test(nameOfCallee(value)));
}

/** The method's name, or the statement that it is given. */
function verbOf(call: Call, { isStatement }: PairOfVerbs): string {
  const name = nameOfCallee(call);
  if (!isStatement) return name;
  const [statement] = pairings.statement.test(name) ? argumentsOf(call) : [];
  return statement && ts.isStringLiteralLike(statement) ? statement.text : "";
}
