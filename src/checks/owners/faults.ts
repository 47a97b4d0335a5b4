/** Finds how a class loses a value that it stores in a field, or in a collection in a field. */
import type ts from "typescript";
import { layoutOf } from "../../host/class-layout.js";
import { graphOwner } from "../../host/promises.js";
import { type Unit, isCall, isFunction, parametersOf } from "../../host/syntax.js";
import { isPrimitive, nonNullable } from "../../host/types.js";
import { isEmptyCollection, valueTypeOf } from "../../host/values.js";
import { proposalsForField } from "../../infer/proposals.js";
import type { Graph, Hook, Node } from "../../ir/graph.js";
import type { Place } from "../../ir/places.js";
import type { Engine } from "../../ownership/engine.js";
import { followCoarsely } from "../../ownership/follow.js";
import { endsOf } from "../../ownership/owners.js";
import type { Noted, Solution } from "../../ownership/solution.js";
import { Assumption } from "../../ownership/state.js";
import { record } from "../../support/collections.js";
import { memoize } from "../../support/memo.js";
import type { Finding, Leak } from "../findings.js";
import { type Candidate, type LeakOptions, leaksOf, narrowing } from "../leaks.js";
import type { Value } from "../values.js";
import { excusesIn, isLostWithoutFailure } from "./excuses.js";
import type { Store } from "./stores.js";

export type Fault =
  /** No method releases the value. */
  | { readonly how: "never" }
  /** `at` is meant to remove a listener, and is given another function. */
  | { readonly how: "futile"; readonly at: ts.Node }
  /** The instance still holds the value after its tear-down method has run. */
  | { readonly how: "left"; readonly leak: Leak }
  /** `at` removes the value from its field or collection, or runs the same store again and so overwrites it. */
  | { readonly how: "emptied" | "overwritten"; readonly leak: Leak; readonly at: Node };

export function faultOfStore(
  owner: ts.ClassLikeDeclaration,
  store: Store,
  coarse: Solution,
  options: LeakOptions,
): Fault | undefined {
  const { field, isEntry, protocol } = store;
  const { engine, origin } = coarse.problem;
  const { privateFields, reachedFromOutside } = layoutOf(owner);
  if (coarse.settlements().length + coarse.events("escape").length === 0)
    return store.alwaysNeedsRelease && privateFields.has(field) && !reachedFromOutside.has(field)
      ? { how: "never" }
      : undefined;
  // Go on only if the class has a release, or a call that looks like one on entries that the solver cannot follow.
  if (coarse.events("release").length + proposalsForField(engine, owner, field, isEntry).length === 0) return undefined;

  const value = narrowing(
    { coarse, counts: () => true },
    { excused: [...excusesIn(coarse, store), ...ownCallbacksOf(coarse, store)] },
  );
  const isLeftToCallback = isReleasedByCallback(coarse);
  const fault =
    lostAt("emptied", value, options, ANY_ORDER, (node) => isEmptiedByUser(coarse, store, node)) ??
    (isLeftToCallback ? undefined : leftIn(owner, value, options));
  const isStrict = options.owningFields === "strict" || (options.escapes === "report" && protocol.isMoveOnly);
  if (fault ?? (isLeftToCallback && !isStrict)) return fault;

  // A store is sure to overwrite its own value only if one inlined copy of it runs twice, so each is followed alone.
  const { problem } = value.coarse;
  for (const node of new Set(value.coarse.events("replace").map((event) => event.node))) {
    if (!origin.copies?.includes(node)) continue;
    const alone = {
      protocol,
      node,
      state: { ...origin.state, assumptions: Assumption.none, acquired: { ...origin.state.acquired, node } },
    };
    const own = { ...value, coarse: followCoarsely({ ...problem, origin: alone }) };
    const overwritten = lostAt("overwritten", own, options, isStrict ? ANY_ORDER : BY_ITSELF, (at) => at === node);
    if (overwritten) return overwritten;
  }
  return undefined;
}

/** The assumptions for a loss that needs no further call by the class's user. `ANY_ORDER` allows such calls too. */
const BY_ITSELF = Assumption.collected;
const ANY_ORDER = BY_ITSELF | Assumption.again;

export function leftIn(owner: ts.ClassLikeDeclaration, value: Value, options: LeakOptions): Fault | undefined {
  const isLeft = (loss: Candidate): boolean =>
    loss.event.kind === "exit" &&
    loss.event.state.holders.some(({ place }) => place.variable.role === "this") &&
    isLostWithoutFailure(loss);
  const [leak] =
    endsOf(value.coarse.problem.engine, owner).length > 0 ? leaksOf(value, options, ANY_ORDER, isLeft) : [];
  return leak && { how: "left", leak };
}

/**
 * The fault of losing the value at a node that passes `isCulprit`. A hook that branches on a member of the value is
 * exempt, since it may have found that the value has already ended.
 */
function lostAt(
  how: "emptied" | "overwritten",
  value: Value,
  options: LeakOptions,
  granted: number,
  isCulprit: (node: Node) => boolean,
): Fault | undefined {
  const inspecting = new Set(value.coarse.events("inspect").map(({ node }) => node.hook));
  const isLost = (loss: Candidate): boolean => {
    const at = loss.event.kind === "lose" ? replacementBefore(loss) : undefined;
    return at !== undefined && isCulprit(at) && !inspecting.has(at.hook) && isLostWithoutFailure(loss);
  };
  const [leak] = leaksOf(value, options, granted, isLost);
  const at = leak && replacementBefore(leak);
  return at && { how, leak, at };
}

/** The last node that took the value out of its slot. */
function replacementBefore({ solution, event }: Pick<Finding, "solution" | "event">): Node | undefined {
  const replaces = ({ transfer }: Noted["visit"]): boolean =>
    transfer?.events.some(({ kind }) => kind === "replace") === true;
  if (replaces(event.visit)) return event.node;
  for (const { after } of solution.pathTo(event)) if (replaces(after)) return after.node;
  return undefined;
}

/** Whether a method that a user calls removes the value from its field or collection here, and stores no other. */
function isEmptiedByUser(solution: Solution, store: Store, { operation, hook }: Node): boolean {
  const { engine } = solution.problem;
  if (!("site" in operation) || (hook?.phase !== "method" && hook?.phase !== "tearDown")) return false;
  if (operation.kind === "bind" && !operation.known && !isEmptyCollection(operation.value)) return false;
  // A value that can end by itself, such as a timeout, may be cleared from a callback without a release.
  const mayEnd =
    !store.protocol.isMoveOnly && !(isCall(store.source) && engine.callees.hasRole(store.source, "runOnInterval"));
  const copies = solution.problem.graph.sites.get(operation.site) ?? [];
  return (
    !(mayEnd && copies.some(({ hook: own }) => isLate(own))) &&
    !(store.isEntry && mayHaveEntry(engine, store, graphOwner(operation.site)))
  );
}

/** Whether `unit` has a parameter of the entry's type, and so may still hold the entry that it removes. */
function mayHaveEntry(engine: Engine, { source }: Store, unit: Unit): boolean {
  const { types } = engine;
  const type = isCall(source) ? valueTypeOf(engine, source) : types.of(source);
  return (
    isFunction(unit) &&
    !isPrimitive(type) &&
    parametersOf(unit).some(({ name }) => nonNullable(types.of(name)) === type)
  );
}

/** The entry nodes of the value's own callbacks, such as a socket's listeners, which may run after it has ended. */
function ownCallbacksOf({ problem: { engine, graph, origin } }: Solution, { source }: Store): Node[] {
  if (isCall(source) && engine.callees.hasRole(source, "runOnInterval")) return [];
  const keys = [source, ...origin.state.holders.map(({ place }) => place)];
  return keys.flatMap((key) => callbacksBySource(graph).get(key) ?? []);
}

const callbacksBySource = memoize(({ nodes }: Graph) => {
  const starts = new Map<ts.Node | Place, Node[]>();
  for (const node of nodes)
    if (node.hook?.start === node && node.hook.phase === "callback")
      for (const key of [node.hook.site, node.hook.emitter ?? node.hook.site]) record(starts, key, node);
  return starts;
});

/** Whether a later callback may release the value, and does not store another. What triggers it is not analysed. */
export function isReleasedByCallback(solution: Solution): boolean {
  const { graph, origin } = solution.problem;
  const storing = new Set(graph.sites.get(origin.state.acquired.site)?.map(({ hook }) => hook));
  return solution.settlements().some(({ hook }) => isLate(hook) && !storing.has(hook));
}

function isLate(hook: Hook | undefined): boolean {
  return hook?.phase === "callback" && hook.schedule !== "forEach" && hook.schedule !== "untilFound";
}
