/** Finds the conditions that suppress a leak report for an owner, which may have nothing to release. */
import ts from "typescript";
import { controlOf } from "../../dataflow/control.js";
import { writesOf } from "../../dataflow/predicates.js";
import type { Input } from "../../host/conditions.js";
import type { Project } from "../../host/project.js";
import type { Binding } from "../../host/scope.js";
import { isCall } from "../../host/syntax.js";
import { givesNothing } from "../../host/walk.js";
import { openingsByBody } from "../../infer/holdings.js";
import { decidesOnlyRelease, keepingArmsOf } from "../../infer/intent.js";
import type { Start } from "../../infer/owners/start.js";
import { armsAfterFiring, startsOfTimedWork } from "../../infer/timeouts.js";
import { type Edge, type Graph, type Hook, type Node, isFailure } from "../../ir/graph.js";
import type { Place } from "../../ir/places.js";
import { inputsTestedAt, isMutatedAt, mayChange } from "../../models/guards.js";
import type { ValueProblem } from "../../ownership/problem.js";
import { UNBORN } from "../../ownership/solution.js";
import { isInferred, taggedAt } from "../../protocols/protocol.js";
import { record } from "../../support/collections.js";
import { memoize } from "../../support/memo.js";
import type { Candidate } from "../leaks.js";
import { obligationOf } from "../obligations.js";
import type { Held } from "./leaks.js";

/** The paths to leave out when a value is followed through its owner. */
export function limitsOf(held: Held): Partial<ValueProblem> {
  const { start, coarse } = held;
  // A handler that is replaced in its field may have been removed under another name.
  const rebindings =
    start.kind === "listener" && !held.effect
      ? coarse.events("replace").flatMap(({ node }) => (node.hook?.phase === "tearDown" ? [] : node))
      : [];
  const excused = [...excusedArmsOf(held), ...ownCallbacksOf(held), ...rebindings];
  if (start.kind === "deadline") {
    const isKept = coarse.places().some(({ isTemporary }) => !isTemporary);
    return {
      excused: [...excused, ...rejectionsIn(coarse.problem.graph), ...armsAfterFiring(coarse)],
      owedAfter: isKept ? startsOfTimedWork(coarse) : undefined,
    };
  }
  return {
    excused,
    owedAfter: start.kind === "known" && !taggedAt(start.allocation.protocol) ? openingsByBody(coarse) : undefined,
  };
}

/** The arms that skip a release knowingly, and those of the tests that guard a store. */
function excusedArmsOf({ owner, start, effect, coarse }: Held): Node[] {
  const { engine, graph } = coarse.problem;
  const slots = coarse.places().flatMap((place) => inputOf(slotAround(graph, place)) ?? []);
  const inputsAt = (arm: Node): Input[] => inputsTestedAt(engine, arm).filter((input) => !slots.includes(input));
  // `if (this.#isClosed) return` may mean that the release has run. A test of a constant field cannot mean that.
  const skipsKnowingly = (arm: Node): boolean => {
    const inputs = inputsAt(arm);
    const isFixed = (input: Input): boolean =>
      typeof input === "string" && !mayChange(engine, input, arm.condition ?? graph.unit);
    // `if (getCurrentScope()) onScopeDispose(stop)` asks whether there is an owner at all.
    if (arm.hook?.phase === "setUp")
      return !effect && owner.kind === "component" && inputs.length === 0 && isCall(arm.condition ?? graph.unit);
    return owner.kind !== "executor" && (inputs.length === 0 || !inputs.every(isFixed));
  };
  // A guard such as `if (this.#isRunning) return` may ensure that a slot is overwritten only while it is empty.
  const isState = (input: Input): boolean =>
    (typeof input === "string" || engine.scopes.writersOf(input).size > 0 || isMutated(engine, input)) &&
    !isSetOnlyAtEnd(graph, input);
  // So may a test of the slot that says more than whether it is empty, as `has(key)` and `readyState === OPEN` do.
  const inspectsSlot = (arm: Node): boolean =>
    inputsTestedAt(engine, arm).some((input) => slots.includes(input)) &&
    (start.homes.some(({ isEntry }) => isEntry) ||
      (arm.operation.kind === "assume" && arm.operation.tests.some(({ kind }) => kind === "identity")));
  const replacements = coarse.events("replace").map(({ node }) => node);
  const guards = controlOf(graph)
    .allDecidersOf(replacements, ({ from }) => from.hook !== undefined)
    .flatMap(({ to }) => (inputsAt(to).some(isState) || inspectsSlot(to) ? to : []));
  const { protocol } = start.allocation;
  const mayChoose =
    !effect &&
    (start.kind === "known" ? obligationOf(coarse) !== "always" : isInferred(protocol) || start.kind === "listener");
  const isExcused = (arm: Edge): boolean => skipsKnowingly(arm.to) || (mayChoose && decidesOnlyRelease(coarse, arm));
  return [...keepingArmsOf(coarse, isExcused), ...guards];
}

function isMutated({ scopes }: Project, variable: Binding): boolean {
  return scopes.mentionsOf(variable).some(isMutatedAt);
}

/** Whether only a tear-down changes `input`. A test of it shows that the owner lives, and guards nothing else. */
function isSetOnlyAtEnd({ writes }: Graph, input: Input): boolean {
  const phases = [...writes].flatMap(([place, nodes]) =>
    inputOf(place) === input ? nodes.map(({ hook }) => hook?.phase) : [],
  );
  return phases.includes("tearDown") && phases.every((phase) => phase === "tearDown" || phase === "setUp");
}

function inputOf(place: Place | undefined): Input | undefined {
  return place?.variable.role === "this" ? place.path[0] : place?.variable.binding;
}

/** The slot that `place` is, or lies in. */
export function slotAround(graph: Graph, place: Place | undefined): Place | undefined {
  return place && (graph.isSlot?.(place) ? place : slotAround(graph, place.parent));
}

/** The ends of an executor that has only rejected. A deadline that fires after that does no harm. */
function rejectionsIn({ nodes }: Graph): Node[] {
  return nodes.filter(({ operation }) => {
    const settler = operation.kind === "assume" && operation.outcome ? operation.fact?.predicate.settler : undefined;
    return settler !== undefined && ts.isParameter(settler) && settler.parent.parameters[0] !== settler;
  });
}

/** The entry nodes of the value's own callbacks, such as a socket's listeners, which may run after it has ended. */
function ownCallbacksOf({ start, coarse }: Held): Node[] {
  const { engine, graph } = coarse.problem;
  const callbacks = callbacksBySource(graph);
  const own = callbacks.get(start.site) ?? [];
  if (start.kind === "timeout" || start.kind === "deadline") return own;
  if (start.kind === "listener") return own.filter(({ hook }) => hook?.schedule === "later");
  return isInterval(engine, start)
    ? []
    : [...(start.kind === "released" ? own : []), ...coarse.places().flatMap((place) => callbacks.get(place) ?? [])];
}

const callbacksBySource = memoize(({ nodes }: Graph) => {
  const starts = new Map<ts.Node | Place, Node[]>();
  for (const node of nodes)
    if (node.hook?.start === node && node.hook.phase === "callback")
      for (const key of [node.hook.site, node.hook.emitter ?? node.hook.site]) record(starts, key, node);
  return starts;
});

export function isInterval({ callees }: Project, { site }: Start): boolean {
  return isCall(site) && callees.hasRole(site, "runOnInterval");
}

/** The later callbacks that may release the value, and do not store another. What triggers them is not analysed. */
export function callbacksReleasing({ owner, start, effect, coarse }: Held): Hook[] {
  const { graph, origin } = coarse.problem;
  const callbacks = coarse.settlements().flatMap(({ hook }) => (hook && isLate(hook) ? hook : []));
  // The graph knows when a callback that settles a promise runs: before the end.
  if (owner.kind === "executor") return callbacks.filter((hook) => !settlingHooksOf(graph).has(hook));
  // With no clean-up, nothing can trigger the callback at the end.
  if (effect?.callback.result === "cleanup" && origin.node.hook?.effect && givesNothing(effect.code)) return [];
  const storing = new Set(graph.sites.get(start.site)?.map(({ hook }) => hook));
  // Nor does the end of an effect trigger the value's own callback.
  return callbacks.filter(
    (hook) => !storing.has(hook) && !(effect && hook.site === start.site && start.kind === "running"),
  );
}

const settlingHooksOf = memoize((graph: Graph): ReadonlySet<Hook | undefined> => {
  const flags = graph.nodes.flatMap(({ operation }) =>
    operation.kind === "assume" && operation.fact?.predicate.settler ? operation.fact.predicate : [],
  );
  return new Set(flags.flatMap((flag) => writesOf(graph, flag)).map(({ hook }) => hook));
});

export function isLate(hook: Hook | undefined): boolean {
  return hook?.phase === "callback" && hook.schedule !== "forEach" && hook.schedule !== "untilFound";
}

/**
 * Whether the value is lost with no exception in the last hook on its path. An uncaught exception is the caller's to
 * handle, and a caught one may have come from the release itself.
 */
export function isLostWithoutFailure({ solution, event }: Candidate): boolean {
  if (event.kind === "exit" && event.exit !== "return") return false;
  let last: Hook | undefined;
  for (const { edge, after } of solution.pathTo(event)) {
    const { from, jump } = edge;
    last ??= from.hook;
    if (after.state === UNBORN || (last && from.hook !== last)) break;
    if (jump && isFailure(jump)) return false;
  }
  return true;
}
