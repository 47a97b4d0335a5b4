/** Finds how an owner loses a value that it starts. */
import ts from "typescript";
import { ends } from "../../contracts/lifecycles.js";
import { shownProperties } from "../../contracts/long-lived.js";
import { layoutOf, memberRunning } from "../../host/class-layout.js";
import { graphOwner } from "../../host/promises.js";
import {
  type Call,
  type Unit,
  calleeOf,
  hasModifier,
  isCall,
  isFunction,
  nameOf,
  nameOfCallee,
  parametersOf,
  thisOwner,
} from "../../host/syntax.js";
import { isPrimitive } from "../../host/types.js";
import { isEmptyCollection, valueTypeOf } from "../../host/values.js";
import { callsIn } from "../../host/walk.js";
import { futileRemovalOf } from "../../infer/listeners.js";
import type { Home } from "../../infer/owners/homes.js";
import type { Start } from "../../infer/owners/start.js";
import type { Node } from "../../ir/graph.js";
import type { Engine } from "../../ownership/engine.js";
import { endsOf, lifecycleOf, membersOf } from "../../ownership/owners/classes.js";
import { type Owner, effectAround, isStateSetter } from "../../ownership/owners/owners.js";
import { type Noted, returnsOf } from "../../ownership/solution.js";
import { Assumption } from "../../ownership/state.js";
import { constructs } from "../../ownership/summary.js";
import { releasesOf } from "../../protocols/compiled-contract.js";
import { isInferred } from "../../protocols/protocol.js";
import type { Finding, Leak } from "../findings.js";
import { type Candidate, type LeakOptions, grantedBy, leaksOf, narrowing } from "../leaks.js";
import { obligationOf } from "../obligations.js";
import type { Value } from "../values.js";
import { callbacksReleasing, isInterval, isLate, isLostWithoutFailure, limitsOf, slotAround } from "./excuses.js";
import type { Held } from "./leaks.js";
import { storedByOverlappingRun, waitThatMayOutlast } from "./waits.js";

export type Fault =
  /** `never`: no code releases the value. `inherited`: only an inherited end does, which is never called. */
  | { readonly how: "never" | "inherited" }
  /** `futile`: `at` is meant to remove a listener, and is given another function. `late`: the owner may end at `at`. */
  | { readonly how: "futile" | "late"; readonly at: ts.Node }
  /** The value is still live when the owner has ended. */
  | { readonly how: "left"; readonly leak: Leak }
  /** `at` removes the value from its slot, or runs the same store again and so overwrites it. */
  | { readonly how: "emptied" | "overwritten"; readonly leak: Leak; readonly at: Node };

/** The assumptions for a loss that needs no further call by the owner's user. `ANY_ORDER` allows such calls too. */
const BY_ITSELF = Assumption.collected;
const ANY_ORDER = BY_ITSELF | Assumption.again;

export function faultOf(held: Held, options: LeakOptions): Fault | undefined {
  const { owner, start, effect, coarse } = held;
  const { engine, origin } = coarse.problem;
  const { site, kind } = start;
  const isSettled = coarse.settlements().length > 0;
  const futile =
    kind === "listener" && !isSettled && !effect && isCall(site)
      ? futileRemovalOf(engine, site, owner.node)
      : undefined;
  // If one function both adds and removes the listener, the check of paired calls reports it.
  if (futile) return graphOwner(futile) === graphOwner(site) ? undefined : { how: "futile", at: futile };
  if (isLeftToItsFunction(held)) return undefined;
  const ends = mustEnd(engine, owner, start, options);
  if (isNeverReleased(held, ends)) return held.counts() ? { how: "never" } : undefined;
  const value = narrowing(held, limitsOf(held));
  const callbacks = callbacksReleasing(held);
  // A timeout that a recurring event clears is only put off by it.
  const mayEndByCallback = callbacks.some(({ schedule }) => kind !== "timeout" || schedule !== "repeatedly");
  const emptied = (): Fault | undefined =>
    lostAt("emptied", value, options, ANY_ORDER, (node) => isEmptiedByUser(held, node));
  const fault = emptied() ?? (ends && !mayEndByCallback ? leftBy(held, value, options) : undefined);
  const isStrict = options.owningFields === "strict" || (options.escapes === "report" && origin.protocol.isMoveOnly);
  if (fault ?? (callbacks.length > 0 && !isStrict)) return fault;
  const stores = coarse
    .events("store")
    .filter(({ isEntry }) => !isEntry || kind !== "timeout")
    .map(({ node }) => node);
  const overwritten = (own: Value | undefined): Fault | undefined =>
    own &&
    lostAt("overwritten", own, options, isStrict && owner.kind === "instance" ? ANY_ORDER : BY_ITSELF, (at) =>
      stores.includes(at),
    );
  const late = isSettled ? waitThatMayOutlast(held) : undefined;
  return overwritten(value) ?? overwritten(storedByOverlappingRun(value)) ?? (late && { how: "late", at: late });
}

/** Whether the owner has an end at which `start` must be over. */
export function mustEnd(engine: Engine, owner: Owner, start: Start, { owningFields }: LeakOptions): boolean {
  if (owner.kind !== "instance" || effectAround(engine, owner, start.site)) return true;
  const methods = endsOf(engine, owner.node)
    .flat()
    .map((end) => nameOf(memberRunning(end) ?? end) ?? "");
  if (lifecycleOf(engine, owner.node)) return true;
  // What an abstract class shares with its subclasses is theirs to end.
  const isShared = ({ field }: Home): boolean => field !== undefined && !layoutOf(owner.node).privateFields.has(field);
  if (hasModifier(owner.node, ts.SyntaxKind.AbstractKeyword) && start.homes.some(isShared)) return false;
  const has = (verbs: RegExp): boolean => [...membersOf(engine, owner.node).keys()].some((name) => verbs.test(name));
  const mayPause = methods.every((name) => ends.pausing.test(name) || (ends.closing.test(name) && has(ends.showing)));
  if (!mayPause || start.homes.length > 0 || owningFields === "strict") return methods.length > 0;
  // An end that may only pause need only undo what the method that goes on again does.
  const member = thisOwner(start.site) as Unit;
  return methods.length > 0 && (has(ends.resuming) ? ends.resuming.test(nameOf(member) ?? "") : constructs(member));
}

/** Whether the hook that starts the value also releases it, as it would a lock. The check of functions judges that. */
function isLeftToItsFunction({ start, coarse, effect }: Held): boolean {
  const { hook, index } = coarse.problem.origin.node;
  const isLocal =
    start.kind === "listener"
      ? !effect
      : start.kind === "known" && coarse.events("store").every(({ place }) => place.path.length === 0);
  const isOwn = ({ node, by }: Noted<"release">): boolean =>
    node.hook === hook && node.index > index && !by.closure && !node.task;
  return isLocal && coarse.events("release").some(isOwn);
}

/** Whether the value goes nowhere but into the owner's own state, and no code at all is there to release it. */
function isNeverReleased({ owner, start, coarse }: Held, hasEnd: boolean): boolean {
  const { engine, origin } = coarse.problem;
  const { protocol } = origin;
  const [escapes, [store]] = [coarse.events("escape"), coarse.events("store")];
  if (store && returnsOf(coarse).length === 0) return false;
  if (escapes.length > 0) {
    const isRelease = (call: Call): boolean => releasesOf(protocol.compiled).includes(nameOfCallee(call));
    return (
      hasEnd &&
      !isInferred(protocol) &&
      escapes.every(({ node }) => keepsForOwner(engine, node)) &&
      !callsIn(owner.node).some(isRelease)
    );
  }
  if (owner.kind !== "instance" || !store || coarse.settlements().length > 0 || store.place.variable.role !== "this")
    return false;
  const { privateFields, reachedFromOutside } = layoutOf(owner.node);
  const [field = ""] = store.place.path;
  const isOwed = hasEnd
    ? start.kind !== "released" && !start.tie
    : start.kind === "known" && !isInferred(protocol) && obligationOf(coarse) === "always";
  return isOwed && !protocol.compiled.contract.owedAfter && privateFields.has(field) && !reachedFromOutside.has(field);
}

/** Whether `node` puts a value in the state of a component, or has an element show it. */
function keepsForOwner(engine: Engine, { operation, hook }: Node): boolean {
  if (operation.kind === "use") return hook?.effect?.result === "state" && operation.operand.site === hook.code;
  if (operation.kind === "bind") return shownProperties.includes(operation.target?.path.at(-1) ?? "");
  return operation.kind === "invoke" && isStateSetter(engine, calleeOf(operation.site));
}

function leftBy(held: Held, value: Value, options: LeakOptions): Fault | undefined {
  const { owner, start, effect, coarse } = held;
  const { graph, origin } = coarse.problem;
  const isSetUp = origin.node.hook?.phase === "setUp";
  // The check of functions reports a known value that is lost before it gets to a slot.
  const needsSlot =
    (start.kind === "known" || start.kind === "released") &&
    !(owner.kind === "executor" || (isSetUp && (effect ?? owner.kind === "component")));
  const isLeft = (loss: Candidate): boolean => {
    const { event } = loss;
    const isInSlot = event.state.holders.some(({ place }) => slotAround(graph, place));
    const isOver =
      event.kind === "exit"
        ? event.exit === "return" && (isInSlot || !needsSlot)
        : !needsSlot && !replacementBefore(loss);
    return isOver && (owner.kind === "executor" || isLostWithoutFailure(loss));
  };
  const granted = ANY_ORDER | (effect ? grantedBy({ ...options, implicitThrows: "none" }) : Assumption.none);
  const [leak] = leaksOf(value, options, granted, isLeft);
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
  if (!value.coarse.events("replace").some(({ node }) => isCulprit(node))) return undefined;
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

/** Whether a method that a user calls removes the value from its slot here, and stores no other. */
function isEmptiedByUser({ start, effect, coarse }: Held, { operation, hook }: Node): boolean {
  const { engine, graph } = coarse.problem;
  if (effect ?? start.kind === "listener") return false;
  if (!("site" in operation) || (hook?.phase !== "method" && hook?.phase !== "tearDown")) return false;
  if (
    operation.kind === "bind"
      ? !operation.known && !isEmptyCollection(operation.value)
      : operation.kind === "invoke" && engine.callees.hasRole(operation.site, "insert")
  )
    return false;
  // A value that can end by itself, such as a timeout, may be cleared from a callback without a release.
  const mayEnd = !start.allocation.protocol.isMoveOnly && !isInterval(engine, start);
  return (
    !(mayEnd && graph.sites.get(operation.site)?.some(({ hook: own }) => isLate(own))) &&
    !(operation.kind === "invoke" && mayHaveEntry(engine, start.site, graphOwner(operation.site)))
  );
}

/** Whether `unit` has a parameter of the entry's type, and so may still hold the entry that it removes. */
function mayHaveEntry(engine: Engine, entry: ts.Node, unit: Unit): boolean {
  const { types } = engine;
  const type = isCall(entry) ? valueTypeOf(engine, entry) : types.of(entry);
  return (
    isFunction(unit) && !isPrimitive(type) && parametersOf(unit).some(({ name }) => types.presentAt(name) === type)
  );
}
