/** Finds the timers, subscriptions and listeners that an effect starts and must end, even if no release is written. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { listeners } from "../contracts/names.js";
import { listenerCallAt, runsOnlyOnce } from "../host/listeners.js";
import type { Project } from "../host/project.js";
import { type Call, type Unit, enclosingFunction, isAssignment, nameOfCallee, receiverOf } from "../host/syntax.js";
import { nonNullable } from "../host/types.js";
import { copiesOf, outermostOf } from "../host/values.js";
import { callsIn } from "../host/walk.js";
import { type Graph, operandsOf } from "../ir/graph.js";
import type { Operand } from "../ir/places.js";
import type { Engine } from "../ownership/engine.js";
import type { Allocation } from "../protocols/allocation.js";
import type { Protocol } from "../protocols/protocol.js";
import { memoize } from "../support/memo.js";
import { isDescribed, protocolReleasedBy } from "./infer.js";
import { isRemovedWithoutCall } from "./listeners.js";
import { protocolOfLongLived, protocolOfSubscription } from "./long-lived.js";
import { allocationOfPair, isEndedOutOfSight } from "./pairs.js";
import { proposalsAmong } from "./proposals.js";

export function startedBy(engine: Engine, graph: Graph, call: Call): Allocation | undefined {
  if (isDescribed(engine, call)) return undefined;
  const effect = graph.unit;
  const subscription = protocolOfSubscription(engine, call);
  const protocol =
    protocolOfLongLived(engine, call) ??
    (subscription && !isEndedAtSource(engine, effect, call) ? subscription : undefined) ??
    protocolByCleanup(engine, graph, call);
  if (protocol) return { protocol, path: [] };
  const component = enclosingFunction(effect);
  const mustRemove =
    !subscription &&
    needsRemoval(engine, call, effect) &&
    !isEndedOutOfSight(engine, call, graph, ts.isSourceFile(component) ? effect : component);
  return mustRemove ? allocationOfPair(engine, call) : undefined;
}

/** Whether `call` adds a removable listener that stays until `owner` explicitly removes it. */
export function needsRemoval(engine: Engine, call: Call, owner: ts.Node): boolean {
  const { types } = engine;
  const target = listenerCallAt(engine, call)?.adds ? receiverOf(call) : undefined;
  const members = target ? types.membersOf(nonNullable(types.of(target))) : [];
  return (
    members.some(({ name }) => listeners.removing.test(name)) &&
    !runsOnlyOnce(engine, call) &&
    !isRemovedWithoutCall(engine, call, owner)
  );
}

/** The protocol of a result that the effect's cleanup releases, as in `return () => clearTimeout(timer)`. */
function protocolByCleanup(engine: Engine, graph: Graph, creator: Call): Protocol | undefined {
  const { parent } = outermostOf(creator);
  const inCleanups = tearDownOperandsOf(graph).map(({ site }) => site as ts.Expression);
  const copies = new Set(copiesOf(engine, [creator]));
  const isValue = (use: ts.Expression): boolean =>
    copies.has(engine.scopes.originalOf(use)) || (isAssignment(parent) && engine.scopes.areSame(parent.left, use));
  const [release] = proposalsAmong(engine, inCleanups.filter(isValue));
  return release && protocolReleasedBy(engine, creator, release);
}

const tearDownOperandsOf = memoize(({ nodes }: Graph): readonly Operand[] =>
  nodes
    .flatMap(({ hook, operation }) =>
      hook?.phase === "tearDown" && operation.kind === "invoke" ? operandsOf(operation) : [],
    )
    .filter((operand) => operand !== undefined),
);

/** Whether the effect ends a subscription through its source, as by `store.unsubscribe(show)` or `store.close()`. */
function isEndedAtSource({ scopes }: Project, effect: Unit, subscription: Call): boolean {
  const source = receiverOf(subscription);
  const ends = (call: Call): boolean =>
    (releases.settling.test(nameOfCallee(call)) || listeners.removing.test(nameOfCallee(call))) &&
    source !== undefined &&
    scopes.areSame(source, receiverOf(call) ?? call);
  return callsIn(effect).some(ends);
}
