/**
 * What removes a listener. It is held in two places: under its handler, by its event, which is all that a plain removal
 * looks at; and under its target, which can be closed, or lose all its listeners at once.
 */
import ts from "typescript";
import { listeners } from "../contracts/names.js";
import { valuesOfField } from "../host/class-layout.js";
import { inputsOf } from "../host/conditions.js";
import { mayHaveOption } from "../host/constant-arguments.js";
import { type ListenerCall, listenerCallAt, mayBeSameEvent } from "../host/listeners.js";
import { isThis } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { graphOwner } from "../host/promises.js";
import {
  type Call,
  argumentsOf,
  contains,
  isAccess,
  isCall,
  isFunctionLiteral,
  memberOf,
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
import { freshnessOf, isNamedLikeLookup } from "./freshness.js";

/** For a call that adds or removes a listener, and has the one that `addition` added in an operand. */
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
  // Two names may stand for one target, but nobody adds to `list` and means it when they remove from `document`.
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

/** Whether `target` is, or lies in, something that a call in `scope` has made. So is a class's own instance. */
export function isMadeIn(engine: Engine, target: ts.Expression, scope: ts.Node): boolean {
  const { scopes } = engine;
  const definition = scopes.definitionOf(target);
  const owner = ts.isClassLike(scope) ? scope : undefined;
  if (owner && isThis(definition)) return true;
  const field = isAccess(definition) && isThis(definition.expression) ? memberOf(definition) : undefined;
  const variables = [scopes.originalOf(target), definition]
    .map(rootOf)
    .flatMap((root) => (ts.isIdentifier(root) && scopes.bindingOf(root)) || []);
  const values = [
    ...variables.filter((variable) => contains(scope, variable)).flatMap((variable) => scopes.valuesOf(variable)),
    ...(owner && field !== undefined ? valuesOfField(owner, field).map((value) => scopes.definitionOf(value)) : []),
  ];
  const isMade = (call: Call): boolean =>
    (!owner && !isNamedLikeLookup(engine, call)) || freshnessOf(engine, call) === "fresh";
  return values.flatMap(alternativesOf).some((value) => isCall(value) && isMade(value));
}

/** The call in `scope` that is meant to remove the listener, where one of the two is given a function made on the spot. */
export function futileRemovalOf(project: Project, addition: Call, scope: ts.Node): Call | undefined {
  const { scopes } = project;
  const added = listenerCallAt(project, addition);
  const isFutile = (call: Call): boolean => {
    const removed = listenerCallAt(project, call);
    if (!added?.handler || !removed?.handler || removed.adds || added.event !== removed.event) return false;
    return (
      [added.handler, removed.handler].some(isMadeOnTheSpot) &&
      (!ts.isClassLike(scope) || namesSameCode(project, added.handler, removed.handler)) &&
      scopes.areSame(receiverOf(addition) ?? addition, receiverOf(call) ?? call) &&
      !callsIn(scope).some((other) => isAdditionOf(other, removed))
    );
  };
  const isAdditionOf = (call: Call, { event, handler }: ListenerCall): boolean => {
    const other = listenerCallAt(project, call);
    return other?.adds === true && other.event === event && scopes.areSame(other.handler ?? call, handler ?? addition);
  };
  return callsIn(scope).find((call) => listeners.removing.test(nameOfCallee(call)) && isFutile(call));
}

export function isMadeOnTheSpot(handler: ts.Expression): boolean {
  const value = unwrap(handler);
  return (isFunctionLiteral(value) && !value.name) || (isCall(value) && nameOfCallee(value) === listeners.binding);
}

/** As `this.show` and `() => this.show()` do. */
function namesSameCode(project: Project, added: ts.Expression, removed: ts.Expression): boolean {
  const named = inputsOf(project, [added]);
  return added.getText() === removed.getText() || [...inputsOf(project, [removed])].some((input) => named.has(input));
}
