/** Finds what the callback of an effect starts, and the cleanup function that it returns does not end. */
import ts from "typescript";
import { releases } from "../contracts/verbs.js";
import { accessOf, mentionsWithin } from "../host/mentions.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  callTaking,
  contains,
  isCall,
  isFunction,
  isFunctionLiteral,
  isWritten,
  nameOfCallee,
  receiverOf,
  rootOf,
  unitOf,
  wrapped,
} from "../host/syntax.js";
import { nonNullable } from "../host/types.js";
import { givesNothing, someNode } from "../host/walk.js";
import type { Invoke, Node } from "../ir/graph.js";
import { LOCK } from "../ir/paths.js";
import type { Place } from "../ir/places.js";
import { allocationSitesIn, allocationsAt } from "../ownership/acquisitions.js";
import type { Engine } from "../ownership/engine.js";
import { followCoarsely } from "../ownership/follow.js";
import { type Origin, originAt } from "../ownership/problem.js";
import { Assumption, OWNED, assuming } from "../ownership/state.js";
import { destinationsOf } from "../protocols/inference/destinations.js";
import { isDescribed, protocolReleasedBy } from "../protocols/inference/infer.js";
import type { FirstHalf } from "../protocols/inference/pairs.js";
import { releaseOf, spelledReleaseOf } from "../protocols/inference/releases.js";
import { isOfLimitedSource, protocolOfLasting, protocolOfSubscription } from "../protocols/lifetimes/lasting.js";
import {
  listenerAddedBy,
  mayRemove,
  needsRemoval,
  protocolOfListener,
  removesWholesale,
} from "../protocols/lifetimes/listeners.js";
import type { Protocol } from "../protocols/protocol.js";
import { jointly, termsOf } from "../protocols/terms.js";
import type { Leak } from "./findings.js";
import { type LeakOptions, findLeaks } from "./leaks.js";
import type { Value, Values } from "./values.js";

export function findEffectLeaks(engine: Engine, unit: Unit, values: Values, options: LeakOptions): Leak[] {
  if (!isEffect(engine, unit)) return [];
  const graph = engine.graphOf(unit);
  const follow = (origin: Origin, counts = (): boolean => true): Value => ({
    coarse: followCoarsely({ engine, graph, origin, purpose: "report" }),
    counts,
  });
  const known = values
    .owned()
    .filter((value) => isLeftToCleanup(engine, value))
    .map(({ coarse: { problem }, counts }) => follow(owedRegardless(problem.origin), counts));
  const started = graph.nodes.flatMap((node) => {
    const { operation } = node;
    const isOwn = operation.kind === "invoke" && allocationSitesIn(unit).has(operation.site);
    return isOwn ? (startedBy(engine, unit, node, operation) ?? []) : [];
  });
  return [...known, ...started.map((origin) => follow(origin))].flatMap((value) => {
    const adrift = leftToOwnCallbacks(engine, value);
    if (adrift) return adrift;
    const unknownCallees = staysInside(engine, value) ? "lend" : options.unknownCallees;
    // An effect that throws has no cleanup to be wrong about.
    return findLeaks({ owned: () => [value] }, { ...options, implicitThrows: "none", unknownCallees }).filter(
      ({ event }) => event.kind !== "exit" || event.exit === "return",
    );
  });
}

function isEffect({ callees, contracts }: Engine, unit: Unit): boolean {
  const call = isFunctionLiteral(unit) ? callTaking(unit) : undefined;
  return (
    call !== undefined &&
    argumentsOf(call)[0] === wrapped(unit) &&
    callees.lookUp(call, jointly(contracts).effectRunners).length > 0
  );
}

/** A value that the callback itself releases, as it may a lock, is no different from one in any function. */
function isLeftToCleanup(engine: Engine, { coarse }: Value): boolean {
  const { protocol, state } = coarse.problem.origin;
  const { site } = state.acquired;
  return (
    protocol.usage === "exactlyOnce" &&
    coarse.events("release").every(({ by }) => by.closure) &&
    !(isCall(site) && isOfLimitedSource(engine, site))
  );
}

/** To start something in an effect is intent enough. */
function owedRegardless(origin: Origin): Origin {
  const { protocol } = origin;
  const { contract } = protocol.terms;
  if (!contract.owedOnIntent) return origin;
  return { ...origin, protocol: { ...protocol, terms: termsOf({ ...contract, owedOnIntent: false }) } };
}

/** What a call starts that is owed only because it stands in an effect. */
function startedBy(engine: Engine, effect: Unit, node: Node, invoke: Invoke): Origin | undefined {
  const { site, target } = invoke;
  if (allocationsAt(engine, site, "report").length > 0 || isDescribed(engine, site)) return undefined;
  const heldIn = (place: Place, protocol: Protocol): Origin => {
    const origin = originAt(protocol, node, site, [place], OWNED);
    return protocol.terms.contract.owedAfter
      ? { ...origin, state: assuming(origin.state, Assumption.dormant) }
      : origin;
  };
  const subscription = protocolOfSubscription(engine, site);
  const protocol =
    protocolOfLasting(engine, site) ??
    (subscription && !isEndedAtSource(engine, effect, site) ? subscription : undefined) ??
    protocolByCleanup(engine, effect, site);
  if (protocol) return heldIn(target, protocol);

  const listener = subscription ? undefined : listenerAddedBy(site);
  if (!listener || !isLeftToEffect(engine, effect, listener)) return undefined;
  const handler = invoke.arguments[1]?.place;
  // A handler that is made on the spot has no name, and so is lost at once.
  return heldIn((handler && !handler.isTemporary ? handler : target).child(LOCK), protocolOfListener(engine, listener));
}

/** For a result that a closure of the effect releases, as the cleanup may a timeout. */
function protocolByCleanup(engine: Engine, effect: Unit, creator: Call): Protocol | undefined {
  const variable = destinationsOf(creator).find(({ path }) => path.length === 0);
  const binding = variable && engine.scopes.bindingOf(variable.name);
  const inClosures = (binding ? engine.scopes.mentionsOf(binding) : []).filter((own) => isInCleanup(effect, own));
  const release = inClosures.map((mention) => releaseOf(engine, mention)).find(Boolean);
  return release && protocolReleasedBy(engine, creator, release);
}

function isInCleanup(effect: Unit, node: ts.Node): boolean {
  const { parent } = wrapped(unitOf(node));
  return unitOf(node) !== effect && contains(effect, node) && ts.isReturnStatement(parent);
}

/** As by `store.unsubscribe(show)`, or by closing the source. */
function isEndedAtSource(engine: Engine, effect: Unit, subscription: Call): boolean {
  const source = receiverOf(subscription);
  const listener = listenerAddedBy(subscription);
  const ends = (call: Call): boolean => {
    const [name, receiver] = [nameOfCallee(call), receiverOf(call)];
    const isEnding = releases.settling.test(name) || listener?.verbs.second.test(name) === true;
    return isEnding && source !== undefined && receiver !== undefined && engine.scopes.areSame(source, receiver);
  };
  return isOfLimitedSource(engine, subscription) || someNode(effect, (node) => isCall(node) && ends(node));
}

/** Whether a listener can be removed, and nothing is there to do it but a call in the effect that names its handler. */
function isLeftToEffect(engine: Engine, effect: Unit, listener: FirstHalf): boolean {
  const { call, receiver, verbs } = listener;
  const members = nonNullable(engine.types.of(receiver)).getProperties();
  if (!members.some(({ name }) => verbs.second.test(name)) || !needsRemoval(engine, listener)) return false;
  const handler = rootOf(argumentsOf(call)[1] ?? call);
  const isRemovedElsewhere = (mention: ts.Node): boolean => {
    const removal = contains(effect, mention) ? undefined : ts.findAncestor(mention, isCall);
    return removal !== undefined && mayRemove(engine, listener, removal) && !isInOtherEffect(removal);
  };
  const isInOtherEffect = (node: ts.Node): boolean =>
    ts.findAncestor(node, (outer) => isFunctionLiteral(outer) && isEffect(engine, outer)) !== undefined;
  return (
    !(ts.isIdentifier(handler) && mentionsWithin(handler.text, unitOf(effect)).some(isRemovedElsewhere)) &&
    !someNode(effect, (node) => isCall(node) && removesWholesale(engine, listener, node))
  );
}

/** An interval that clears itself when its work is done still runs after an effect that returns no cleanup. */
function leftToOwnCallbacks(engine: Engine, value: Value): Leak | undefined {
  const { coarse: solution } = value;
  const { graph, origin } = solution.problem;
  const event = solution.events("escape").find(({ reason }) => reason === "captured");
  const variable = variableOf(value);
  if (!event || !variable || !isFunction(graph.unit) || !givesNothing(graph.unit)) return undefined;
  const isReleasedAtOnce = solution.events("release").some(({ by }) => !by.closure);
  const isLocal = contains(graph.unit, engine.scopes.bindingOf(variable) ?? graph.unit.parent);
  if (isReleasedAtOnce || !isLocal || !staysInside(engine, value) || !value.counts()) return undefined;
  const loss = { how: "exit", jump: { kind: "end", site: graph.unit } } as const;
  return { site: variable, name: variable.text, protocol: origin.protocol, solution, event, loss };
}

/** Whether the code only ever reads members of the value, or releases it. The closures that capture it then cannot keep it. */
function staysInside({ scopes }: Engine, value: Value): boolean {
  const variable = variableOf(value);
  const binding = variable && scopes.bindingOf(variable);
  const isPlain = (mention: ts.Node): boolean =>
    Boolean(accessOf(mention) ?? spelledReleaseOf(mention)) || isWritten(mention);
  return binding !== undefined && scopes.mentionsOf(binding).every(isPlain);
}

function variableOf({ coarse }: Value): ts.Identifier | undefined {
  const { site } = coarse.problem.origin.state.acquired;
  return isCall(site) ? destinationsOf(site)[0]?.name : undefined;
}
