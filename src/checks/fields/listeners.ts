/** The listeners that a class adds, and means to remove. */
import ts from "typescript";
import { conventions } from "../../contracts/standard-library.js";
import { pairings, releases } from "../../contracts/verbs.js";
import { layoutOf, memberRunning } from "../../host/class-layout.js";
import { constantOf } from "../../host/constants.js";
import { accessOf, mentionsWithin } from "../../host/mentions.js";
import { hostOf } from "../../host/promises.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  contains,
  fieldsOf,
  isAccess,
  isAssignment,
  isCall,
  isWritten,
  memberOf,
  nameOf,
  nameOfCallee,
  unwrap,
  wrapped,
} from "../../host/syntax.js";
import { walkCode } from "../../host/walk.js";
import { LOCK } from "../../ir/paths.js";
import { allocationSitesIn } from "../../ownership/acquisitions.js";
import type { Engine } from "../../ownership/engine.js";
import { alternativesOf } from "../../protocols/inference/destinations.js";
import { freshnessOf } from "../../protocols/inference/lookups.js";
import { type FirstHalf, matchOf } from "../../protocols/inference/pairs.js";
import {
  listenerAddedBy,
  mayRemove,
  needsRemoval,
  protocolOfListener,
  removesWholesale,
} from "../../protocols/lifetimes/listeners.js";
import { query } from "../../query/table.js";
import { record } from "../../support/collections.js";
import type { FieldLeak } from "../fields.js";
import { type Fault, leftByEnding } from "./faults.js";

export function listenerLeaksIn(
  engine: Engine,
  owner: ts.ClassLikeDeclaration,
  unit: Unit,
  isStrict: boolean,
): FieldLeak[] {
  return [...allocationSitesIn(unit)].flatMap((site) => {
    const listener = isCall(site) ? listenerAddedBy(site) : undefined;
    const fault = listener && faultOf(engine, owner, listener);
    // An instance that is stopped may be started again, and go on listening meanwhile.
    const isDoubtful =
      fault?.how === "left" && releases.ambiguous.test(nameOf(memberRunning(fault.method) ?? owner) ?? "");
    return fault && (isStrict || !isDoubtful)
      ? { site, protocol: protocolOfListener(engine, listener), name: undefined, fault }
      : [];
  });
}

function faultOf(engine: Engine, owner: ts.ClassLikeDeclaration, listener: FirstHalf): Fault | undefined {
  const { added, others } = listenerCallsIn(engine, owner);
  const key = eventOf(engine, listener.call);
  const candidates = others.get(key) ?? [];
  if (candidates.length === 0 || !needsRemoval(engine, listener)) return undefined;
  if (others.get("")?.some((call) => removesWholesale(engine, listener, call))) return undefined;
  const removals = candidates.filter((call) => matchOf(engine, listener, call) === "matches");
  if (removals.length > 0) return leftOn(engine, owner, listener, removals);

  const isClaimed = (call: Call): boolean =>
    added.get(key)?.some((other) => mayRemove(engine, other, call) || hostOf(other.call) === hostOf(call)) ?? false;
  const isMeant = (call: Call): boolean => namesSameCode(argumentsOf(listener.call)[1], argumentsOf(call)[1]);
  // Within one function, the two are a pair like any other.
  const at = candidates.find(
    (call) => matchOf(engine, listener, call) === "futile" && isMeant(call) && !isClaimed(call),
  );
  return at && { how: "futile", at };
}

/** As `this.show` and `() => this.show()` do. */
function namesSameCode(added: ts.Expression | undefined, removed: ts.Expression | undefined): boolean {
  if (!added || !removed) return false;
  const membersIn = (handler: ts.Node): string[] =>
    mentionsWithin("this", handler).flatMap((self) => fieldNamedBy(accessOf(self)) ?? []);
  const members = new Set(membersIn(added));
  return membersIn(removed).some((member) => members.has(member)) || added.getText() === removed.getText();
}

function leftOn(
  engine: Engine,
  owner: ts.ClassLikeDeclaration,
  listener: FirstHalf,
  removals: readonly Call[],
): Fault | undefined {
  const filler = hostOf(listener.call);
  const field = fieldNamedBy(argumentsOf(listener.call)[1]);
  const isPairedHere = removals.some((call) => contains(filler, call) && call.pos > listener.call.pos);
  if (field === undefined || isPairedHere || diesWithInstance(engine, owner, listener.receiver)) return undefined;
  const slot = { engine, owner, field, path: [field, LOCK], protocol: protocolOfListener(engine, listener) };
  return leftByEnding(slot, removals, filler);
}

/** Whether a target is the instance itself, or something that the class has made. */
function diesWithInstance(engine: Engine, owner: ts.ClassLikeDeclaration, receiver: ts.Expression): boolean {
  const target = engine.scopes.definitionOf(receiver);
  const field = fieldNamedBy(target);
  if (field === undefined) return target.kind === ts.SyntaxKind.ThisKeyword;
  const assigned = (layoutOf(owner).accesses.get(field) ?? []).flatMap((access) => {
    const { parent } = wrapped(access);
    return isAssignment(parent) && isWritten(access) ? parent.right : [];
  });
  return [fieldsOf(owner).find((own) => nameOf(own) === field)?.initializer ?? [], assigned]
    .flat()
    .flatMap((value) => alternativesOf(engine.scopes.definitionOf(value)))
    .some((value) => isCall(value) && freshnessOf(engine, value) === "fresh");
}

function fieldNamedBy(expression: ts.Expression | undefined): string | undefined {
  const access = expression && unwrap(expression);
  return access && isAccess(access) && access.expression.kind === ts.SyntaxKind.ThisKeyword
    ? memberOf(access)
    : undefined;
}

/** The calls that add listeners and those that may remove them, by their event. Those that name no handler have the empty key. */
const listenerCallsIn = query((engine: Engine, owner: ts.ClassLikeDeclaration) => {
  const [added, others] = [new Map<string, FirstHalf[]>(), new Map<string, Call[]>()];
  walkCode(owner, (node) => {
    if (!isCall(node)) return;
    const [listener, name] = [listenerAddedBy(node), nameOfCallee(node)];
    if (listener) record(added, eventOf(engine, node), listener);
    else if (pairings.endingAll.test(name)) record(others, "", node);
    else if (conventions.cancel.has(name))
      record(others, argumentsOf(node).length < 2 ? "" : eventOf(engine, node), node);
  });
  return { added, others };
});

function eventOf(engine: Engine, call: Call): string {
  const [event = call] = argumentsOf(call);
  return `on ${String(constantOf(engine, engine.scopes.definitionOf(event))?.value ?? event.getText())}`;
}
