/** What can happen while a hook waits: its owner may end, or the same hook may run again. */
import type ts from "typescript";
import { controlOf } from "../../dataflow/control.js";
import { reachedFrom } from "../../dataflow/reach.js";
import type { Input } from "../../host/conditions.js";
import { graphOwner } from "../../host/promises.js";
import { many } from "../../host/specifiers.js";
import { isWithin } from "../../host/syntax.js";
import { callsIn } from "../../host/walk.js";
import { type Graph, type Jump, type Node, callsAround } from "../../ir/graph.js";
import { inputsTestedAt } from "../../models/guards.js";
import type { Engine } from "../../ownership/engine.js";
import { followCoarsely } from "../../ownership/follow.js";
import { lifecycleOf } from "../../ownership/owners/classes.js";
import { isState, lifecyclesOf } from "../../ownership/owners/owners.js";
import { OWNED, initialState } from "../../ownership/state.js";
import type { Value } from "../values.js";
import type { Held } from "./leaks.js";

/** The `await`, or the promise, that comes before the value's start and during which a framework may end the owner. */
export function waitThatMayOutlast({ owner, start, effect, coarse }: Held): ts.Node | undefined {
  const { engine, graph, origin } = coarse.problem;
  const { hook } = origin.node;
  const lifecycle = owner.kind === "instance" ? lifecycleOf(engine, owner.node) : undefined;
  const mayEnd = lifecycle ? !lifecycle.awaitsSetUp : effect !== undefined || owner.kind === "component";
  // The tear-down cannot see a value until it is in its slot.
  const { node } = coarse.events("store").find((store) => store.node.hook === hook && !store.node.task) ?? origin;
  const found = mayEnd && hook?.phase === "setUp" && !start.tie ? waitBefore(graph, node) : undefined;
  const wait = found === origin.node ? waitBefore(graph, found) : found;
  const site = wait && jumpOfWait(wait)?.site;
  if (!site || isTick(engine, site) || !coarse.events("release").some(({ node }) => node.hook?.phase === "tearDown"))
    return undefined;
  // Any later test of what the waiting function shares with others may be the one that asks.
  const isShared = (input: Input): boolean =>
    typeof input === "string" || !isWithin(graphOwner(site), input) || isState(engine, owner, input);
  const checks = (own: Node): boolean =>
    own.hook === hook && own.condition !== undefined && inputsTestedAt(engine, own).some(isShared);
  return graph.nodes.slice(wait.index).some(checks) ? undefined : site;
}

function isTick(engine: Engine, wait: ts.Node): boolean {
  return callsIn(wait).some((call) =>
    lifecyclesOf(engine).some(({ ticks }) => engine.callees.matches(call, many(ticks))),
  );
}

/** The value as another run of its callback may store it, while this run waits before its own store. */
export function storedByOverlappingRun(value: Value): Value | undefined {
  const { problem } = value.coarse;
  const { graph, origin } = problem;
  const [store] = value.coarse.events("store");
  const { hook } = origin.node;
  const node =
    store && hook?.phase === "callback" && hook.schedule === "repeatedly" ? waitBefore(graph, origin.node) : undefined;
  if (!store || !node || store.isEntry) return undefined;
  // A test that guards the store may well be what keeps two runs apart.
  if (
    controlOf(graph)
      .allDecidersOf([store.node])
      .some(({ to }) => problem.excused?.includes(to))
  )
    return undefined;
  const state = initialState(OWNED, [store.place], { node, site: store.site, isNamed: true });
  return { ...value, coarse: followCoarsely({ ...problem, origin: { protocol: origin.protocol, node, state } }) };
}

/** The last node before `node` at which its function, or one that it is inlined in, waits. */
function waitBefore(graph: Graph, node: Node): Node | undefined {
  const calls = callsAround(node.call);
  const isAround = (own: Node): boolean =>
    own.hook === node.hook && (!own.call || calls.includes(own.call)) && (!own.task || own.task === node.task);
  const reaches = (own: Node): boolean =>
    [...reachedFrom(graph, own, ({ isThrown }) => !isThrown, node.index)].includes(node);
  return graph.nodes
    .slice(node.hook?.start?.index, node.index)
    .findLast((own) => isAround(own) && jumpOfWait(own) && reaches(own));
}

function jumpOfWait({ edges }: Node): Jump | undefined {
  return edges.find(({ jump, isPossible }) => jump?.kind === "await" && (isPossible?.() ?? true))?.jump;
}

/** Whether the function that has `site` goes on to wait for something. */
export function isFollowedByWait({ graphOf }: Engine, site: ts.Node): boolean {
  const graph = graphOf(graphOwner(site));
  const [start] = graph.sites.get(site) ?? [];
  return (
    start !== undefined && [...reachedFrom(graph, start, () => true)].some((node) => !node.task && jumpOfWait(node))
  );
}
