/** How a class comes to run a piece of its own code while a slot is full. */
import ts from "typescript";
import { conventions } from "../../contracts/standard-library.js";
import { pairings } from "../../contracts/verbs.js";
import { constructs, outcomesOf } from "../../ownership/summary.js";
import { has } from "../../protocols/effects.js";
import { nameOfCallee } from "../../protocols/inference/destinations.js";
import { bindingNamingFunction } from "../../protocols/inference/intent.js";
import { isHidden, layoutOf, memberRunning } from "../../typescript/class-layout.js";
import { testedIn } from "../../typescript/conditions.js";
import { accessOf, callOf } from "../../typescript/mentions.js";
import { hostOf } from "../../typescript/promises.js";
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
  receiverOf,
  unwrap,
  wrapped,
} from "../../typescript/syntax.js";
import { scheduleOf } from "../../typescript/timing.js";
import type { Slot, Store } from "./stores.js";

/** The sites that lead to a piece of code, the outermost first. It starts at a loop, a callback or a public method. */
export type Run = readonly ts.Node[];

/** A method may leave a release to this many others in turn, and still count as doing it. */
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
  return search(store, store.site, (own) => {
    if (own === store.site) return undefined;
    const scheduler = isCalled(own) ? undefined : schedulerOf(own);
    const loop = ts.findAncestor(own, (outer) => (outer === hostOf(own) ? "quit" : isLoop(outer)));
    const recurs = scheduler && scheduleOf(store.engine, scheduler.call, scheduler.index) === "repeatedly";
    // A store that sets up the callback which leads back to it goes round for ever.
    return recurs || (scheduler && hostOf(own) === store.unit) ? scheduler.call : loop?.getFirstToken();
  });
}

/** Whether a callback releases the slot. What sets that off, such as closing a socket, is not followed. */
export function isReleasedByCallback(slot: Slot, releases: readonly ts.Node[], renewing?: Unit): boolean {
  let units = new Set(releases.map(hostOf));
  for (let relays = 0; relays <= MAX_RELAYS; relays++) {
    const uses = [...units].flatMap((unit) => (unit === renewing ? [] : usesOf(slot, unit)));
    if (uses.some((use) => !isCalled(use))) return true;
    units = new Set(uses.map(hostOf));
  }
  return false;
}

/** Whether a condition on the state of the instance, other than on the slot itself, comes before `site`. */
export function isGuarded({ engine, field }: Slot, site: ts.Node): boolean {
  return [...testedIn(engine)(hostOf(site))].some(
    ([input, branches]) =>
      (typeof input === "string" ? input !== field : engine.scopes.writersOf(input).size > 0) &&
      branches.some(({ pos }) => pos < site.pos),
  );
}

/** Goes out from `site` through its callers, to the first for which `startAt` gives something. */
function search(store: Store, site: ts.Node, startAt: (site: ts.Node) => ts.Node | undefined): Run | undefined {
  const runs = new Map<ts.Node, Run>([[site, []]]);
  for (const [own, run] of runs) {
    if (isGuarded(store, own) || (own !== site && mayTend(store, own))) continue;
    const start = startAt(own);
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
  const binding = bindingNamingFunction(unit);
  return binding ? engine.scopes.mentionsOf(binding) : [unit];
}

/** Whether the function around `use` has anything else to do with the slot, apart from the store. */
function mayTend(store: Store, use: ts.Node): boolean {
  const { engine, owner, field, path, protocol } = store;
  const unit = hostOf(use);
  if (unit === store.unit) return false;
  return (layoutOf(owner).accessesIn.get(unit) ?? []).some((access) => {
    if (memberOf(access) === field) return true;
    const call = memberOf(access) === nameOfUse(use) ? undefined : callOf(access);
    const body = call && engine.callees.bodyOf(call);
    const summary = body && engine.summaryOf({ unit: body, input: "this", path, protocol });
    return (
      summary !== undefined && outcomesOf(summary).some((outcome) => has(outcome, "release", "discharge", "escape"))
    );
  });
}

function nameOfUse(use: ts.Node): string | undefined {
  return isAccess(use) ? memberOf(use) : undefined;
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
  if (!call) return false;
  if (callees.plays(call, "runOnInterval")) return true;
  if (callees.plays(call, "runOnTimer")) return !isStoredIn(field, call);
  const receiver = conventions.listen.has(nameOfCallee(call)) ? receiverOf(call) : undefined;
  const target = receiver && scopes.definitionOf(receiver);
  return target !== undefined && !contains(target, source) && nameOfUse(target) !== field;
}

function isStoredIn(field: string, call: Call): boolean {
  const { parent } = wrapped(call);
  return isAssignment(parent) && nameOfUse(unwrap(parent.left)) === field;
}
