/**
 * Decides which calls remove a listener. A listener is tracked in two places: under its handler and event, for
 * `off(event, handler)`; and under its target, which can be closed or lose all its listeners at once.
 */
import ts from "typescript";
import { listeners } from "../contracts/names.js";
import { inputsOf } from "../host/conditions.js";
import { mayHaveOption } from "../host/constant-arguments.js";
import { type ListenerCall, listenerCallAt, mayBeSameEvent } from "../host/listeners.js";
import type { Project } from "../host/project.js";
import { graphOwner } from "../host/promises.js";
import {
  type Call,
  argumentsOf,
  contains,
  isCall,
  isFunctionLiteral,
  nameOfCallee,
  receiverOf,
  rootOf,
  unwrap,
} from "../host/syntax.js";
import { alternativesOf } from "../host/values.js";
import { callsIn } from "../host/walk.js";
import { LISTENER } from "../ir/paths.js";
import type { Engine } from "../ownership/engine.js";
import { CONSUME_REPEATABLY, DISCHARGE, type Effects } from "../protocols/effects.js";
import type { CallUse } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import { freshnessOf, isNamedLikeLookup } from "./freshness.js";

/** The effects of a call on the listener that `addition` added, or `undefined` if it neither adds nor removes any. */
export function effectsOfRemoval(
  project: Project,
  addition: Call,
  { call, position, inside }: CallUse,
): Effects | undefined {
  const [added, other] = [listenerCallAt(project, addition), listenerCallAt(project, call)];
  if (!added || !other) return undefined;
  if (other.adds || !mayBeSameEvent(added, other)) return [];
  if (!other.handler) return position === "receiver" ? [CONSUME_REPEATABLY] : [];
  if (position !== 1 || inside[0] !== LISTENER) return [];
  const [here = addition, there = call] = [receiverOf(addition), receiverOf(call)];
  if (project.scopes.areSame(here, there)) return [CONSUME_REPEATABLY];
  // Two names may alias one target, but a local such as `list` is assumed not to be a global such as `document`.
  const [ofAddition, ofRemoval] = [here, there].map((own) => project.scopes.bindingOf(own));
  const isGivenTarget = ofAddition !== undefined && ofAddition.parent === graphOwner(addition);
  return ofRemoval?.getSourceFile().isDeclarationFile && !isGivenTarget ? [] : [DISCHARGE];
}

/** Whether a listener has a `signal`, or dies with a target that the code in `scope` has made. */
export function isRemovedWithoutCall(engine: Engine, addition: Call, scope: ts.Node): boolean {
  const [, , options] = argumentsOf(addition);
  const hasSignal = options !== undefined && mayHaveOption(engine, options, listeners.removalOption);
  return hasSignal || isMadeIn(engine, receiverOf(addition) ?? addition, scope);
}

/** Whether `target` is, or is part of, the result of a call in `scope`.  */
export function isMadeIn(engine: Engine, target: ts.Expression, scope: ts.Node): boolean {
  const { scopes } = engine;
  const definition = scopes.definitionOf(target);
  const variables = [scopes.originalOf(target), definition]
    .map(rootOf)
    .flatMap((root) => (ts.isIdentifier(root) && scopes.bindingOf(root)) || []);
  return variables
    .filter((variable) => contains(scope, variable))
    .flatMap((variable) => scopes.valuesOf(variable))
    .flatMap(alternativesOf)
    .some((value) => isCall(value) && (!isNamedLikeLookup(engine, value) || freshnessOf(engine, value) === "fresh"));
}

/**
 * The call in `scope` that tries to remove the listener and cannot. It names another event, or it or `addition` is passed a newly created
 * function: `off("data", this.show.bind(this))`.
 */
export const futileRemovalOf = query((project: Project, addition: Call, scope: ts.Node): Call | undefined => {
  const { scopes } = project;
  const added = listenerCallAt(project, addition);
  const isFutile = (call: Call): boolean => {
    const removed = listenerCallAt(project, call);
    if (!added?.handler || !removed?.handler || removed.adds) return false;
    const isMistaken = mayBeSameEvent(added, removed)
      ? added.event === removed.event &&
        [added.handler, removed.handler].some(isMadeOnTheSpot) &&
        (!ts.isClassLike(scope) || namesSameCode(project, added.handler, removed.handler))
      : scopes.areSame(added.handler, removed.handler);
    return (
      isMistaken &&
      scopes.areSame(receiverOf(addition) ?? addition, receiverOf(call) ?? call) &&
      !callsIn(scope).some((other) => isAdditionOf(other, removed))
    );
  };
  const isAdditionOf = (call: Call, { event, handler }: ListenerCall): boolean => {
    const other = listenerCallAt(project, call);
    return (
      other?.adds === true &&
      other.event === event &&
      scopes.areSame(other.handler ?? call, handler ?? addition) &&
      scopes.areSame(receiverOf(call) ?? call, receiverOf(addition) ?? addition)
    );
  };
  return callsIn(scope).find((call) => listeners.removing.test(nameOfCallee(call)) && isFutile(call));
});

export function isMadeOnTheSpot(handler: ts.Expression): boolean {
  const value = unwrap(handler);
  return (isFunctionLiteral(value) && !value.name) || (isCall(value) && nameOfCallee(value) === listeners.binding);
}

/** Whether two handlers have the same text or read a common name, as `this.show` and `() => this.show()` do. */
function namesSameCode(project: Project, added: ts.Expression, removed: ts.Expression): boolean {
  const named = inputsOf(project, [added]);
  return added.getText() === removed.getText() || [...inputsOf(project, [removed])].some((input) => named.has(input));
}
