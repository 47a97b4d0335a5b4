/**
 * Paired calls: `on` and `off`, `lock` and `unlock`, `BEGIN` and `COMMIT`. The second must follow the first, if the
 * code shows that it means to call it. The tracked value is a lock on the receiver, or a listener.
 */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { type PairOfVerbs, pairings, pairs } from "../contracts/names.js";
import { isHidden, layoutOf } from "../host/class-layout.js";
import { constantOf } from "../host/constants.js";
import { isInFinally } from "../host/handlers.js";
import { isCallOnThis } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { graphOwner } from "../host/promises.js";
import { type Call, type Unit, argumentsOf, calleeOf, classOfThis, nameOfCallee, receiverOf } from "../host/syntax.js";
import { callsIn } from "../host/walk.js";
import type { Graph } from "../ir/graph.js";
import { AWAITED } from "../ir/paths.js";
import { checkedIn, runsOnlyAsCopy } from "../models/copies.js";
import type { Engine } from "../ownership/engine.js";
import type { Allocation } from "../protocols/allocation.js";
import { compileContract } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import { CONSUME_REPEATABLY, DISCHARGE, type Effects } from "../protocols/effects.js";
import type { CallUse } from "../protocols/protocol.js";
import { contractProtocol } from "../protocols/protocols.js";
import { query } from "../query/table.js";
import { memoize } from "../support/memo.js";
import { effectsOfRemoval, futileRemovalOf, isMadeIn, isRemovedWithoutCall } from "./listeners.js";
import { callOfRelease, intentsAt } from "./released.js";

/** A call that may be the first half of a pair. */
interface FirstHalf {
  readonly call: Call;
  readonly verbs: PairOfVerbs;
  /** Nothing for a lock that two free functions take and give back. */
  readonly receiver: ts.Expression | undefined;
  /** What follows the verb: `Transaction` in `beginTransaction`. */
  readonly noun: string;
}

/** The pair that `call` begins, if its function must make the second call. */
export function byPair(engine: Engine, call: Call): Allocation | undefined {
  const first = firstHalfOf(engine, call);
  const unit = first && checkedIn(engine, graphOwner(call));
  const seconds = unit ? withOwnHelpers(unit).flatMap((code) => secondHalvesIn(engine, code, first.verbs)) : [];
  if (!first || !unit || seconds.length === 0 || endsByItself(engine, first, unit)) return undefined;
  const { kind } = first.verbs;
  if (kind === "lock" && first.receiver && tsutils.isIntrinsicAnyType(engine.types.of(first.receiver)))
    return undefined;
  const [found] = intentsAt(engine, call, allocationOfPair(engine, call));
  const futile = kind === "listener" && !found ? futileRemovalOf(engine, call, unit) : undefined;
  const release = found ? callOfRelease(found.by) : futile;
  // In `closed.then(() => bus.off(…))` the promise stands for an event, which may come at any time.
  const awaitsEvent = kind === "listener" && found?.by.node.task !== found?.problem.origin.node.task;
  if (!release || awaitsEvent || isEndedOutOfSight(engine, call, engine.graphOf(unit), unit)) return undefined;
  // After `session.begin()`, closing the session in a `finally` may roll back, so no rollback need be written.
  const isNeverUndone =
    kind === "transaction" && !seconds.some((second) => releases.undoing.test(nameOfCallee(second)));
  if (
    isNeverUndone &&
    !first.verbs.isStatement &&
    callsOnReceiver(engine, first, unit, releases.method).some(isInFinally)
  )
    return undefined;

  // A release that takes arguments cannot be spelt from its name, and a commit must not follow a failure.
  const isPlain =
    kind === "lock" && releases.returning.test(nameOfCallee(release)) && argumentsOf(release).length === 0;
  const compiled = compileContract({
    discipline: "linear",
    guardsWork: kind === "lock",
    ...(isPlain && { releasedOnReceiverBy: [nameOfCallee(release)] }),
  });
  const evidence = { source: "inference", rule: "pair", kind, creator: call, release, isFutile: !found } as const;
  const allocation = allocationOfPair(engine, call);
  return { ...allocation, protocol: { ...allocation.protocol, compiled, evidence } };
}

/** A function, and the private methods that only it calls. */
const withOwnHelpers = memoize((unit: Unit): readonly Unit[] => {
  const owner = classOfThis(unit);
  const helpers = callsIn(unit).flatMap((call) => {
    const name = nameOfCallee(call);
    const layout = owner && isCallOnThis(call) ? layoutOf(owner) : undefined;
    const helper = layout?.named.get(name);
    return helper && isHidden(helper) && layout?.uses.get(name)?.every((use) => graphOwner(use) === unit) ? helper : [];
  });
  return [unit, ...new Set(helpers)];
});

export const allocationOfPair = query((project: Context, call: Call): Allocation => {
  const first = firstHalfOf(project, call);
  const protocol = {
    ...contractProtocol(first?.verbs.kind ?? "lock", compileContract({ discipline: "linear" })),
    effectsOf: (use: CallUse) => first && effectsOnPair(project, first, use),
  };
  const seconds =
    first && !first.receiver ? secondHalvesIn(project, checkedIn(project, graphOwner(call)), first.verbs) : [];
  const unlock = first && seconds.find((second) => !receiverOf(second) && isSecondHalf(project, first, second));
  return {
    protocol,
    path: undefined,
    locksReceiver: true,
    unlockedBy: project.scopes.bindingOf(unlock && calleeOf(unlock)),
  };
});

/** Whether a callback in `scope` that is not inlined in `graph`, such as a timer's, may end the pair `call` begins. */
function isEndedOutOfSight(project: Project, call: Call, graph: Graph, scope: Unit): boolean {
  const first = firstHalfOf(project, call);
  const handler = first?.verbs.kind === "listener" ? argumentsOf(call)[1] : undefined;
  const ends = (second: Call): boolean => {
    const [, removed] = argumentsOf(second);
    if (!first || !isSecondHalf(project, first, second)) return false;
    return handler && removed ? project.scopes.areSame(handler, removed) : hasSameReceiver(project, first, second);
  };
  return first !== undefined && secondHalvesOutside(project, graph, scope, first.verbs).some(ends);
}

const secondHalvesOutside = query((project: Project, graph: Graph, scope: Unit, verbs: PairOfVerbs): readonly Call[] =>
  secondHalvesIn(project, scope, verbs).filter(
    (call) => graphOwner(call) !== graph.unit && !runsOnlyAsCopy(project, graph, graphOwner(call)),
  ),
);

/** Matches `call` against the first verb of each pair. A free function must name what it locks, and be given a key. */
function firstHalfOf(project: Project, call: Call): FirstHalf | undefined {
  const receiver = receiverOf(call);
  for (const verbs of pairs) {
    const found = verbs.first.exec(verbOf(project, call, verbs));
    const noun = found?.[1] ?? "";
    const hasSubject = receiver
      ? verbs.kind !== "listener" || argumentsOf(call).length > 1
      : verbs.kind === "lock" && noun !== "" && argumentsOf(call).length > 0;
    if (found && hasSubject) return { call, verbs, receiver, noun };
  }
  return undefined;
}

export const secondHalvesIn = query((project: Project, scope: ts.Node, verbs: PairOfVerbs): readonly Call[] =>
  callsIn(scope).filter((call) => verbs.second.test(verbOf(project, call, verbs))),
);

/**
 * Whether the first call of a pair needs no second: a listener that needs no removal, or a receiver that the
 * function makes and closes. Such a receiver is tracked instead of the pair.
 */
function endsByItself(engine: Engine, first: FirstHalf, unit: Unit): boolean {
  if (first.verbs.kind === "listener") return isRemovedWithoutCall(engine, first.call, unit);
  return (
    isMadeIn(engine, first.receiver ?? first.call, unit) &&
    callsOnReceiver(engine, first, unit, releases.endingPairs).length > 0
  );
}

function callsOnReceiver(project: Project, first: FirstHalf, unit: Unit, names: RegExp): Call[] {
  return callsIn(unit).filter((call) => names.test(nameOfCallee(call)) && hasSameReceiver(project, first, call));
}

function hasSameReceiver({ scopes }: Project, { receiver }: FirstHalf, call: Call): boolean {
  const other = receiverOf(call);
  return receiver && other ? scopes.areSame(receiver, other) : receiver === other;
}

function effectsOnPair(project: Project, first: FirstHalf, use: CallUse): Effects | undefined {
  const { call, position, inside } = use;
  if (inside.includes(AWAITED)) return undefined;
  const { kind } = first.verbs;
  const removal = kind === "listener" ? effectsOfRemoval(project, first.call, use) : undefined;
  if (removal) return removal;
  const body = project.callees.bodyOf(call);
  if (position === "callee" && !first.receiver && isSecondHalf(project, first, call)) return [CONSUME_REPEATABLY];
  if (position !== "receiver" || inside.length > 1) return body && position !== "callee" ? undefined : [];
  if (isSecondHalf(project, first, call)) return [CONSUME_REPEATABLY];
  const name = nameOfCallee(call);
  const discards = kind === "transaction" && pairings.discarding.test(name) && argumentsOf(call).length > 0;
  if (discards || releases.endingPairs.test(name)) return [DISCHARGE];
  // A method of the receiver may make the second call itself.
  return body && secondHalvesIn(project, body, first.verbs).length > 0
    ? [{ kind: "call", body, input: "this", path: inside }]
    : [];
}

/**
 * Whether `call` undoes the first call of a pair, as `unlock("a")` undoes `lock("a")` and `unlock("b")` does not. The
 * caller has checked that both are on the same receiver.
 */
function isSecondHalf(project: Project, { call: first, verbs, noun }: FirstHalf, call: Call): boolean {
  const found = verbs.second.exec(verbOf(project, call, verbs));
  if (!found || (found[1] !== undefined && !found[1].endsWith(noun))) return false;
  const [[key], [sameKey]] = [argumentsOf(first), argumentsOf(call)];
  if (verbs.kind === "transaction" || !sameKey) return true;
  const [one, other] = [key, sameKey].map((own) => own && constantOf(project, project.scopes.definitionOf(own)));
  return one && other ? one.value === other.value : key !== undefined && project.scopes.areSame(key, sameKey);
}

/**
 * The text to match a pair's verbs against: the method's name, or the statement in `query("BEGIN")`. A wrapper's method
 * that runs just one such statement stands for it.
 */
function verbOf({ callees }: Project, call: Call, verbs: PairOfVerbs): string {
  if (!verbs.isStatement) return nameOfCallee(call);
  const body =
    receiverOf(call) && argumentsOf(call).length === 0 && !isCallOnThis(call) ? callees.bodyOf(call) : undefined;
  const statements = (body ? callsIn(body) : [call]).flatMap((own) => {
    const [statement] = pairings.statement.test(nameOfCallee(own)) ? argumentsOf(own) : [];
    return statement && ts.isStringLiteralLike(statement) ? statement.text : [];
  });
  return statements.length === 1 ? statements.join() : "";
}
