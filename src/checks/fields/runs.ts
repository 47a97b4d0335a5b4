/** How a class comes to run a piece of its own code while a slot is full. */
import ts from "typescript";
import { subscriptions } from "../../contracts/lifetimes.js";
import { conventions } from "../../contracts/standard-library.js";
import { pairings } from "../../contracts/verbs.js";
import { isHidden, layoutOf, memberRunning } from "../../host/class-layout.js";
import { testedIn } from "../../host/conditions.js";
import { accessOf, callOf } from "../../host/mentions.js";
import { hostOf } from "../../host/promises.js";
import { bindingNaming } from "../../host/scope.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  callTaking,
  contains,
  isAccess,
  isAssignment,
  isCalled,
  isLoop,
  memberOf,
  nameOf,
  nameOfCallee,
  receiverOf,
  unwrap,
  wrapped,
} from "../../host/syntax.js";
import { scheduleOf } from "../../host/timing.js";
import { constructs, outcomesOf } from "../../ownership/summary.js";
import { has } from "../../protocols/effects.js";
import type { Slot, Store } from "./stores.js";

/** The sites that lead to a piece of code, the outermost first. It starts at a loop, a callback or a public method. */
export type Run = readonly ts.Node[];

/** A callback may leave something to this many methods in turn, and still count as doing it. */
const MAX_RELAYS = 2;

/** How a user of the class can get to `site` with the slot as it was. */
export function runByUser(store: Store, site: ts.Node): Run | undefined {
  return search(store, site, (own) => {
    const member = memberRunning(hostOf(own));
    const isOpen = member && !isHidden(member) && !ts.isConstructorDeclaration(member);
    return isOpen && usesOf(store, hostOf(own)).every(isCalled) ? (member.name ?? member) : undefined;
  });
}

/** How the class itself can get to a store again, with nothing done about what it stored the last time. */
export function runAgain(store: Store): Run | undefined {
  return search(store, store.site, (own, run) => {
    if (own === store.site) return undefined;
    const scheduler = schedulerOf(own);
    if (scheduler && scheduleOf(store.engine, scheduler.call, scheduler.index) === "repeatedly") return scheduler.call;
    // Code that sets up the callback which leads back to it goes round for ever, as one that reconnects does.
    const cycle = [...run.slice(1), store.site].findIndex((later) => hostOf(later) === hostOf(own));
    const callback = run.slice(0, cycle + 1).find((step) => !isCalled(step));
    return (
      callback ?? ts.findAncestor(own, (outer) => (outer === hostOf(own) ? "quit" : isLoop(outer)))?.getFirstToken()
    );
  });
}

/** Whether a callback runs one of `sites`, other than by way of `except`. What sets it off, such as closing a socket, is not followed. */
export function isRunByCallback(slot: Slot, sites: readonly ts.Node[], except?: Unit): boolean {
  let units = new Set(sites.map(hostOf));
  for (let relays = 0; relays <= MAX_RELAYS; relays++) {
    const uses = [...units].flatMap((unit) => (unit === except ? [] : usesOf(slot, unit)));
    if (uses.some((use) => !isCalled(use))) return true;
    units = new Set(uses.map(hostOf));
  }
  return false;
}

/** Whether `caller` itself calls a function that one of `sites` stands in. */
export function isCalledBy(slot: Slot, sites: readonly ts.Node[], caller: Unit): boolean {
  return sites.some((site) => usesOf(slot, hostOf(site)).some((use) => isCalled(use) && hostOf(use) === caller));
}

/** Whether a condition on the state of the instance, other than on the slot itself, comes before `site`. */
export function isGuarded({ engine, field }: Slot, site: ts.Node): boolean {
  return [...testedIn(engine, hostOf(site))].some(
    ([input, branches]) =>
      (typeof input === "string" ? input !== field : engine.scopes.writersOf(input).size > 0) &&
      branches.some(({ pos }) => pos < site.pos),
  );
}

/** Goes out from `site` through its callers, to the first for which `startAt` gives something. */
function search(
  store: Store,
  site: ts.Node,
  startAt: (site: ts.Node, run: Run) => ts.Node | undefined,
): Run | undefined {
  const runs = new Map<ts.Node, Run>([[site, []]]);
  for (const [own, run] of runs) {
    if (isGuarded(store, own) || (own !== site && mayTend(store, own))) continue;
    const start = startAt(own, run);
    if (start) return [start, ...run.filter((step) => isCalled(step))];
    for (const use of usesOf(store, hostOf(own)))
      if (!runs.has(use) && (isCalled(use) || isSetOffByOthers(store, use))) runs.set(use, [use, ...run]);
  }
  return undefined;
}

/** Where the class calls a function or hands it on. A closure is handed on where it stands. */
function usesOf({ engine, owner }: Slot, unit: Unit): readonly ts.Node[] {
  const member = memberRunning(unit);
  if (member) return constructs(unit) ? [] : (layoutOf(owner).accesses.get(nameOf(member) ?? "") ?? []);
  const binding = bindingNaming(unit);
  return binding ? engine.scopes.mentionsOf(binding) : [unit];
}

/** Whether the function around `use` has anything else to do with the slot, apart from the store. */
function mayTend(store: Store, use: ts.Node): boolean {
  const { engine, owner, field, path, protocol } = store;
  const unit = hostOf(use);
  if (unit === store.unit) return false;
  return (layoutOf(owner).accessesIn.get(unit) ?? []).some((access) => {
    if (memberOf(access) === field) return true;
    const call = memberOf(access) === memberNamedBy(use) ? undefined : callOf(access);
    const body = call && engine.callees.bodyOf(call);
    const summary = body && engine.summaryOf({ unit: body, input: "this", path, protocol });
    return (
      summary !== undefined && outcomesOf(summary).some((outcome) => has(outcome, "release", "discharge", "escape"))
    );
  });
}

function memberNamedBy(node: ts.Node | undefined): string | undefined {
  return node && isAccess(node) ? memberOf(node) : undefined;
}

/** The timer or the listener that a function is given to, as it is or bound. */
function schedulerOf(use: ts.Node): { call: Call; index: number } | undefined {
  const method = accessOf(use);
  const value = (method && pairings.binding.test(memberOf(method) ?? "") ? callOf(method) : undefined) ?? use;
  const call = callTaking(value);
  return call && { call, index: argumentsOf(call).indexOf(wrapped(value) as ts.Expression) };
}

/** A callback of the stored value itself, such as a timeout's or a socket's `close` listener, may mean that it is over. */
function isSetOffByOthers({ engine: { callees, scopes }, field, source }: Store, use: ts.Node): boolean {
  const call = schedulerOf(use)?.call;
  if (call && callees.plays(call, "runOnInterval")) return true;
  if (call && callees.plays(call, "runOnTimer")) return call !== source && memberNamedBy(assigneeOf(call)) !== field;
  const emitter = call && conventions.listen.has(nameOfCallee(call)) ? receiverOf(call) : emitterOf(assigneeOf(use));
  const origin = emitter && scopes.definitionOf(emitter);
  return origin !== undefined && !contains(origin, source) && memberNamedBy(origin) !== field;
}

/** What `value` is assigned to. */
function assigneeOf(value: ts.Node): ts.Node | undefined {
  const { parent } = wrapped(value);
  return isAssignment(parent) ? unwrap(parent.left) : undefined;
}

/** For `socket.onclose`, `socket`. */
function emitterOf(property: ts.Node | undefined): ts.Expression | undefined {
  return property && isAccess(property) && subscriptions.handlerProperty.test(memberOf(property) ?? "")
    ? property.expression
    : undefined;
}
