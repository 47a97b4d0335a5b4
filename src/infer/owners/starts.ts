/** Finds what an owner starts and must end, whether or not a release is written. */
import ts from "typescript";
import { entries } from "../../contracts/long-lived.js";
import { listenerCallAt } from "../../host/listeners.js";
import { type Unit, argumentsOf, enclosingFunction, isAccess, isCall, isWithin, memberOf } from "../../host/syntax.js";
import { type Act, actsOf } from "../../models/actions.js";
import { unitsIn } from "../../models/copies.js";
import { allocationSitesIn, allocationsAt, arrivalsIn } from "../../ownership/acquisitions.js";
import type { Engine } from "../../ownership/engine.js";
import { type Owner, callbackAt, effectAround, effectsOf } from "../../ownership/owners/owners.js";
import { isInferred, isShownByIntent } from "../../protocols/protocol.js";
import { lazy } from "../../support/memo.js";
import { allocationOf } from "../resource.js";
import { type Home, homeAt, homesOf } from "./homes.js";
import { listenerAt } from "./listeners.js";
import { longLivedAt } from "./long-lived.js";
import { longLivedKindOf, protocolOfKind, protocolOfSubscription } from "./protocols.js";
import { releasedByOwner } from "./released.js";
import type { Setting, Start, Started } from "./start.js";
import { subscriptionAt } from "./subscriptions.js";

export function startsOf(engine: Engine, owner: Owner, code: ts.Node = owner.node): Start[] {
  const effects = effectsOf(engine, code).map((effect) => effect.code);
  const roots = owner.kind === "effects" ? effects : [code, ...effects.filter((own) => !isWithin(code, own))];
  const units = roots.flatMap((root) => unitsIn(root.getSourceFile()).filter((unit) => isWithin(root, unit)));
  return [...new Set(units)].flatMap((unit) => [
    ...(owner.kind === "instance" ? storedArrivalsIn(engine, owner, unit) : []),
    ...[...allocationSitesIn(unit)].flatMap((site) => startsAt(engine, owner, site)),
  ]);
}

function storedArrivalsIn(engine: Engine, owner: Owner, unit: Unit): Start[] {
  return arrivalsIn(engine, unit).flatMap(({ parameter: site, protocol, path, ownership }) => {
    if (ownership !== "owned" || protocol.usage !== "exactlyOnce") return [];
    const homes = [
      homeAt(engine, owner, site.name, false) ?? [],
      homesOf(engine, owner, engine.scopes.mentionsOf(site)),
    ].flat();
    return homes.length > 0 ? { site, kind: "known", allocation: { protocol, path }, homes } : [];
  });
}

function startsAt(engine: Engine, owner: Owner, site: ts.Node): Start[] {
  const effect = effectAround(engine, owner, site);
  const scope = effect?.repeats ? effect.code : owner.kind === "executor" ? outerFunctionOf(owner.node) : owner.node;
  const setting = isCall(site) && {
    engine,
    owner,
    call: site,
    scope,
    expectsCleanUp: effect?.callback.result === "cleanup",
  };
  const homes = lazy(() => homesOf(engine, owner, [site]));
  const started = setting && (engine.inference || setting.expectsCleanUp) ? startedBy(setting, homes) : undefined;
  if (started) return started === "nothing" ? [] : [{ site, homes: homes(), ...started }];
  if (owner.kind === "call") return [];
  const known = allocationsAt(engine, site, "report").filter(
    ({ protocol }) => protocol.usage === "exactlyOnce" && !isShownByIntent(protocol),
  );
  const isOwners = (): boolean =>
    owner.kind === "component" || owner.kind === "executor" || effect !== undefined || homes().length > 0;
  if (known.length > 0)
    return isOwners() ? known.map((allocation) => ({ site, kind: "known", allocation, homes: homes() })) : [];
  const allocation = setting && owner.kind !== "executor" ? releasedByOwner(setting, homes()) : undefined;
  return allocation ? [{ site, kind: "released", allocation, homes: homes() }] : [];
}

function outerFunctionOf(executor: ts.Node): ts.Node {
  const outer = enclosingFunction(executor);
  return ts.isSourceFile(outer) ? executor : outer;
}

/** What `call` starts. It is `nothing` for a timer, a subscription or a listener that need not be ended. */
function startedBy(setting: Setting, homes: () => readonly Home[]): Started | "nothing" | undefined {
  const { engine, owner, call } = setting;
  const kind = longLivedKindOf(engine, call);
  const subscription = kind || callbackAt(engine, call) ? undefined : protocolOfSubscription(engine, call);
  const protocol = kind ? protocolOfKind(kind) : subscription;
  if (!protocol) return listenerCallAt(engine, call)?.adds ? (listenerAt(setting) ?? "nothing") : undefined;
  const allocation = releasedByOwner(setting, homes()) ?? allocationOf(engine, call, [], protocol);
  const started = kind ? longLivedAt(setting, kind, homes()) : subscriptionAt(setting, homes());
  if (started && (owner.kind !== "call" || started.kind === "deadline" || servesOnlyTheCall(setting)))
    return { ...started, allocation };
  return isInferred(allocation.protocol) && owner.kind !== "call" && owner.kind !== "executor"
    ? { kind: "released", allocation }
    : "nothing";
}

/** Whether a call waits after it starts something whose callback only changes that call's own variables. */
function servesOnlyTheCall({ engine, owner, call }: Setting): boolean {
  const acts = argumentsOf(call).flatMap((own) => (engine.callees.functionAt(own) ? actsOf(engine, own) : []));
  const isOwnState = ({ kind, subject }: Act): boolean => {
    const variable = engine.scopes.bindingOf(
      isAccess(subject) && entries.adding.test(memberOf(subject) ?? "")
        ? subject.expression
        : kind === "write"
          ? subject
          : undefined,
    );
    return variable !== undefined && ts.isVariableDeclaration(variable) && isWithin(owner.node, variable);
  };
  return acts.some(isOwnState);
}
