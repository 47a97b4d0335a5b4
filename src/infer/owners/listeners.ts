/** Decides which of its listeners an owner must remove. */
import ts from "typescript";
import { signals } from "../../contracts/long-lived.js";
import { listenerPair, listeners } from "../../contracts/names.js";
import { conventions } from "../../contracts/standard-library.js";
import { type Input, inputsOf } from "../../host/conditions.js";
import { mayHaveOption } from "../../host/constant-arguments.js";
import { emitterOf, listenerCallAt, mayBeSameEvent, runsOnlyOnce } from "../../host/listeners.js";
import { isThis } from "../../host/mentions.js";
import type { Project } from "../../host/project.js";
import { graphOwner } from "../../host/promises.js";
import {
  type Call,
  argumentsOf,
  callTaking,
  isCall,
  isFunction,
  isLoop,
  isOfModule,
  isWithin,
  optionOf,
  receiverOf,
  rootOf,
  wholeDeclarationOf,
} from "../../host/syntax.js";
import { alternativesOf } from "../../host/values.js";
import { callsIn, returnedExpressionsOf } from "../../host/walk.js";
import { query } from "../../query/table.js";
import { futileRemovalOf, isMadeOnTheSpot } from "../listeners.js";
import { allocationOfPair, secondHalvesIn } from "../pairs.js";
import { isMadeByNew, lifetimeOf } from "./sources.js";
import type { Setting, Started } from "./start.js";

export function listenerAt(setting: Setting): Started | undefined {
  const { engine, owner, call, scope, expectsCleanUp } = setting;
  const { types } = engine;
  const [source, [, , options]] = [receiverOf(call), argumentsOf(call)];
  if (!source || !types.membersOf(types.presentAt(source)).some(({ name }) => listeners.removing.test(name)))
    return undefined;
  const lifetime = lifetimeOf(engine, scope, source);
  // A caller's signal may never abort, so a listener on it stays even if it is to run only once.
  const isSignal = engine.matcher.matchesAny(engine.declarations.lineageOf(types.presentAt(source)), signals.type);
  if (lifetime === "own" || (runsOnlyOnce(engine, call) && !isSignal) || mayBeRemovedUnseen(setting, source))
    return undefined;
  // Nothing that is done with a signal can remove a handler that has no name.
  const locksReceiver = !isSignal || !argumentsOf(call).slice(1, 2).some(isMadeOnTheSpot);
  const listener: Started = {
    kind: "listener",
    allocation: { ...allocationOfPair(engine, call), locksReceiver },
    source,
  };
  if (options && mayHaveOption(engine, options, listeners.removalOption)) {
    const object = controllerIn(engine, options);
    const isTied =
      object && lifetime === "outlives" && owner.kind !== "call" && isMadeByNew(engine, owner.node, object);
    return isTied ? { ...listener, tie: { object, firing: signals.firing } } : undefined;
  }
  if (expectsCleanUp || isMeantToBeRemoved(setting)) return listener;
  if (lifetime !== "outlives") return undefined;
  if (conventions.lastEventsOfProcess.has(listenerCallAt(engine, call)?.event ?? "")) return undefined;
  const isOwed = isSignal
    ? (owner.kind === "executor" || owner.kind === "call") && !servesResult(setting)
    : owner.kind === "call"
      ? isAddedByEachCall(setting, source)
      : !isFollowedToItsEnd(setting, source);
  return isOwed ? listener : undefined;
}

/** `controller`, for `{ signal: controller.signal }`, and for `{ signal }` after `const { signal } = controller`. */
function controllerIn({ scopes }: Project, options: ts.Expression): ts.Expression | undefined {
  const option = optionOf(scopes.definitionOf(options), listeners.removalOption);
  const name = option && (ts.isPropertyAssignment(option) ? option.initializer : option.name);
  const signal = name && ts.isExpression(name) ? scopes.memberNamedBy(name) : undefined;
  return signal?.key === signals.property ? signal.object : undefined;
}

/** Whether a class also passes the handler to a removal, which shows that it means to remove it from any target. */
function isMeantToBeRemoved({ engine, owner, call }: Setting): boolean {
  if (owner.kind !== "instance") return false;
  const handlerOf = (own: Call): Input[] =>
    [...inputsOf(engine, argumentsOf(own).slice(1, 2))].filter((input) => typeof input === "string");
  if (argumentsOf(call).slice(1, 2).some(isMadeOnTheSpot))
    return futileRemovalOf(engine, call, owner.node) !== undefined;
  const removed = handlersRemovedBy(engine, owner.node);
  return handlerOf(call).some((member) => removed.has(member));
}

const handlersRemovedBy = query((project: Project, owner: ts.Node): ReadonlySet<Input> =>
  inputsOf(
    project,
    secondHalvesIn(project, owner, listenerPair).flatMap((call) => argumentsOf(call).slice(1, 2)),
  ),
);

/**
 * Whether a removal may be of this listener, though the graph cannot tell: it is outside the owner,
 * or one of the two takes its handler out of a table.
 */
function mayBeRemovedUnseen({ engine, owner, call }: Setting, target: ts.Expression): boolean {
  const { scopes } = engine;
  const added = listenerCallAt(engine, call);
  const isFromTable = (handler: ts.Expression | undefined): boolean => {
    const value = handler && scopes.definitionOf(handler);
    const binding = value && scopes.bindingOf(rootOf(value));
    const declaration = binding && wholeDeclarationOf(binding);
    if (!value || isMadeOnTheSpot(value)) return false;
    if (ts.isElementAccessExpression(value) || (isCall(value) && engine.callees.hasRole(value, "collection")))
      return true;
    return (
      declaration !== undefined &&
      (ts.isParameter(declaration)
        ? callTaking(declaration.parent) !== undefined && declaration.parent !== owner.node
        : ts.isVariableDeclaration(declaration) && isLoop(declaration.parent.parent))
    );
  };
  const outermost =
    ts.findAncestor(owner.node, (outer) => ts.isSourceFile(outer) || ts.isSourceFile(outer.parent)) ?? owner.node;
  return secondHalvesIn(engine, outermost, listenerPair).some((other) => {
    const removed = listenerCallAt(engine, other);
    if (!added || !removed || !mayBeSameEvent(added, removed)) return false;
    const isSameTarget = scopes.areSame(receiverOf(other) ?? other, target);
    if (!isWithin(owner.node, other))
      return isSameTarget || scopes.areSame(added.handler ?? call, removed.handler ?? other);
    return isSameTarget && (isFromTable(added.handler) || isFromTable(removed.handler));
  });
}

/** A target, and what it is a part of and so ends with: `child.stdout` and `child`. */
export function wholesOf({ scopes }: Project, target: ts.Expression): ts.Expression[] {
  const whole = scopes.memberNamedBy(target)?.object;
  return whole && !isThis(whole) ? [target, whole] : [target];
}

/** Whether the owner also listens for the end of a target that it was given. The two then end together. */
function isFollowedToItsEnd({ engine, owner }: Setting, target: ts.Expression): boolean {
  const wholes = wholesOf(engine, target);
  const hearsEnd = (other: Call): boolean => {
    const { adds, event = "" } = listenerCallAt(engine, other) ?? {};
    const isOnWhole = wholes.some((whole) => engine.scopes.areSame(emitterOf(engine, other), whole));
    return adds === true && conventions.finalEvents.has(event) && isOnWhole;
  };
  return !isOfProgram(engine, target) && callsIn(owner.node).some(hearsEnd);
}

/** Whether a function that may run many times listens to a module's object, with a closure over its own variables. */
function isAddedByEachCall({ engine, owner, call }: Setting, target: ts.Expression): boolean {
  const [, handler] = argumentsOf(call);
  const code = handler && engine.callees.functionAt(handler);
  const isOwn = (input: Input): boolean =>
    typeof input !== "string" && ts.isVariableDeclaration(input) && graphOwner(input) === owner.node;
  return isOfProgram(engine, target) && code !== undefined && [...inputsOf(engine, [code])].some(isOwn);
}

/** Whether the handler must stay: it alone fulfils the promise, or it uses what is returned, such as a server to close. */
function servesResult({ engine, owner: { kind, node }, call }: Setting): boolean {
  const [resolve] = kind === "executor" && isFunction(node) ? node.parameters : [];
  const fulfilments = resolve ? engine.scopes.mentionsOf(resolve) : [];
  if (resolve) return fulfilments.length > 0 && fulfilments.every((use) => isWithin(call, use));
  const results = isFunction(node) ? returnedExpressionsOf(node).flatMap(alternativesOf) : [];
  const used = inputsOf(engine, argumentsOf(call).slice(1, 2));
  return results.some((result) => used.has(engine.scopes.bindingOf(result) ?? ""));
}

/** Whether `target` is a global or a module's object, or is part of one. */
export function isOfProgram({ scopes }: Project, target: ts.Expression): boolean {
  const binding = scopes.bindingOf(rootOf(scopes.originalOf(target)));
  return binding !== undefined && !isThis(rootOf(target)) && isOfModule(binding) && !ts.isParameter(binding);
}
