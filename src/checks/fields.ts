/** Finds the values that a class stores and then loses. */
import ts from "typescript";
import type { Engine } from "../ownership/engine.js";
import { isNeverConsumed } from "../ownership/owning-classes.js";
import type { Noted } from "../ownership/solution.js";
import { effectsLeadingTo } from "../ownership/summary.js";
import { has } from "../protocols/effects.js";
import { layoutOf } from "../host/class-layout.js";
import { hostOf } from "../host/promises.js";
import { type Unit, classOfThis, isAccess } from "../host/syntax.js";
import {
  type Fault,
  isInInstance,
  leftByEnding,
  overwrittenWhileOwed,
  removedWhileOwed,
  returnsOf,
} from "./fields/faults.js";
import { listenerLeaksIn } from "./fields/listeners.js";
import { releasesFrom } from "./fields/releases.js";
import { type Store, storesIn } from "./fields/stores.js";
import type { Subject } from "./findings.js";
import type { LeakOptions } from "./leaks.js";
import type { Values } from "./values.js";

export interface FieldLeak extends Subject {
  readonly fault: Fault;
  /** Nothing for a listener. */
  readonly store?: Pick<Store, "source" | "site">;
}

export function findFieldLeaks(engine: Engine, unit: Unit, values: Values, options: LeakOptions): FieldLeak[] {
  const owner = classOfThis(unit);
  if (!owner) return [];
  const stored = storesIn(engine, owner, unit, values).flatMap((store): FieldLeak | [] => {
    const { field, protocol, isEntry, acquired } = store;
    const fault = faultOf(store, options);
    if (!fault) return [];
    const site = isEntry && !ts.isParameter(store.source) ? acquired : store.site;
    const name = `this.${field}`;
    return { site, protocol, fault, store, ...(isEntry ? { name: undefined, container: name } : { name }) };
  });
  return engine.inference
    ? [...stored, ...listenerLeaksIn(engine, owner, unit, options.owningFields === "strict")]
    : stored;
}

function faultOf(store: Store, { owningFields, escapes }: LeakOptions): Fault | undefined {
  const { engine, unit, protocol, path, afterwards } = store;
  const isUntouched = afterwards.events("exit").every(({ state }) => effectsLeadingTo(state).length === 0);
  if (store.isOwedAnyway && isUntouched && isNeverConsumed(engine, unit, protocol, path)) return { how: "never" };
  const releases = isLeftToInstance(store) ? releasesOf(store) : [];
  if (releases.length === 0) return undefined;
  const byAnyone = owningFields === "strict" || (escapes === "report" && protocol.isMoveOnly);
  return (
    removedWhileOwed(store) ?? leftByEnding(store, releases, unit) ?? overwrittenWhileOwed(store, releases, byAnyone)
  );
}

/** Whether the function can end with the value in the instance, and has given it to nobody else. */
function isLeftToInstance({ afterwards }: Store): boolean {
  const isShared = afterwards
    .events("escape")
    .some(({ reason, site }) => (reason === "stored" || reason === "unknownCallee") && isNameOfValue(site));
  const isLeft = ({ state }: Noted<"exit">): boolean =>
    isInInstance(state) && !has(effectsLeadingTo(state), "release", "defer", "discharge", "alias");
  return !isShared && returnsOf(afterwards).some(isLeft);
}

/** As against `this` or a closure, which take the value along only as a part of the instance. */
function isNameOfValue(site: ts.Node): boolean {
  return ts.isIdentifier(site) || isAccess(site);
}

/** Where the class releases the slot, going by its verbs or else by what its members do. */
function releasesOf({ engine, owner, field, path, protocol, isEntry }: Store): readonly ts.Node[] {
  const spelt = path.length === (isEntry ? 2 : 1) ? releasesFrom(owner, field, isEntry) : [];
  if (spelt.length > 0) return spelt;
  return [...new Set(layoutOf(owner).accesses.get(field)?.map(hostOf))].flatMap(
    (unit) => engine.summaryOf({ unit, input: "this", path, protocol }).release?.site ?? [],
  );
}
