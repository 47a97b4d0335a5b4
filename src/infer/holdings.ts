/**
 * What an object with a body holds. It is owed only once it has acquired something that its release gives back:
 *
 *     start() { this.#timer = setInterval(poll, 1000); }   // the object holds nothing before this
 *     stop() { clearInterval(this.#timer); this.#seen.clear(); }
 */
import ts from "typescript";
import { acquisitions } from "../contracts/names.js";
import { controlOf } from "../dataflow/control.js";
import { implementationOf } from "../host/callees.js";
import { layoutOf } from "../host/class-layout.js";
import { type Input, inputsOf, mentionsOfInput } from "../host/conditions.js";
import { constantOf, constantOfProperty, passes } from "../host/constants.js";
import { emitterOf, listenerCallAt } from "../host/listeners.js";
import { accessesOfThis, callTakingFunction } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { graphOwner } from "../host/promises.js";
import type { Binding } from "../host/scope.js";
import {
  type Call,
  type FunctionNode,
  callTaking,
  calleeOf,
  isFunction,
  isOfModule,
  isWritten,
  nameOfCallee,
  optionOf,
  receiverOf,
  unwrap,
  valueAssignedTo,
} from "../host/syntax.js";
import { givesPromise, isEmptyCollection, makersOf } from "../host/values.js";
import { callsAny } from "../host/walk.js";
import { type Node, operandsOf, targetOf } from "../ir/graph.js";
import { afterAwait } from "../ir/paths.js";
import type { Place } from "../ir/places.js";
import { memberOfThis, methodOf, methodsRunBy } from "../models/after-release.js";
import { isMutatedAt } from "../models/guards.js";
import { hasEffect } from "../models/harmless-calls.js";
import type { Engine } from "../ownership/engine.js";
import { type Solution, isOwnedAt } from "../ownership/solution.js";
import { constructs } from "../ownership/summary.js";
import { membersThat } from "../protocols/compiled-contract.js";
import { query } from "../query/table.js";

/** The methods of which one must be called before an object holds anything. Undefined if it may from the start. */
type Openers = readonly string[] | undefined;

/** The calls that open the value, going by the code of each object that its creator may give. */
export function openingsByBody(solution: Solution): Node[] | undefined {
  const openers = unionOf(variantsOf(solution).map((variant) => openersOf(solution, variant)));
  const site = creatorOf(solution);
  const factory = ts.isCallExpression(site) ? solution.problem.engine.callees.bodyOf(site) : undefined;
  if (!openers || (factory && callsAny(factory, new Set(openers)))) return undefined;
  return callsReaching(solution, (name) => openers.includes(name));
}

/**
 * The calls that open an inferred value, going by their names: `link.start()`, `server.connect(link)`, and
 * `locks.acquire(key)` for `locks.release(key)`. What is awaited or lent is open from the start.
 */
export function openingsByName(solution: Solution): Node[] | undefined {
  const { engine, origin } = solution.problem;
  const { evidence } = origin.protocol;
  if (!("releaser" in evidence) || givesPromise(engine, evidence.creator)) return undefined;
  const release = evidence.releaser.form === "call" ? "" : evidence.releaser.name;
  const opens = (name: string): boolean =>
    acquisitions.opening.test(name) || (name !== release && name === acquisitions.openingFor(release));
  const openings = callsReaching(solution, opens);
  return openings.length > 0 && !acquisitions.lending.test(nameOfCallee(evidence.creator)) ? openings : undefined;
}

/** The calls of a method whose name passes `test`, on the value or with it as the first argument. */
function callsReaching(solution: Solution, test: (name: string) => boolean): Node[] {
  return solution.solved.visits.flatMap(({ node, state }) => {
    const { member, receiver, arguments: given } = node.operation.kind === "invoke" ? node.operation : {};
    const places = [receiver?.place, given?.[0]?.place];
    const isReached = isOwnedAt(state) && state.holders.some(({ place }) => places.includes(place));
    return isReached && member !== undefined && test(member) ? node : [];
  });
}

/**
 * The waits for a promise that the value has, as in `await database.ready`, or that only its own events reject.
 * If that rejects, it has failed to open.
 */
export function waitsForReadiness(solution: Solution): Node[] {
  const { engine, graph } = solution.problem;
  const isWait = (place: Place, { operation }: Node): boolean =>
    operation.kind === "await" && operation.operand?.place.parent === place;
  return solution
    .places()
    .flatMap((place) => [
      ...(graph.mentions.get(place.variable)?.filter((own) => isWait(place, own)) ?? []),
      ...promisesRejectedBy(engine, place.variable.binding).flatMap((promise) => graph.sites.get(promise) ?? []),
    ]);
}

/** The promises whose `reject` is only ever a listener on `emitter`. */
function promisesRejectedBy(project: Project, emitter: Binding | undefined): Call[] {
  const { callees, scopes } = project;
  const isListener = (use: ts.Node): boolean => {
    const call = callTaking(use);
    return call !== undefined && scopes.bindingOf(emitterOf(project, call)) === emitter;
  };
  return [...(emitter ? scopes.capturersOf(emitter) : [])].filter(isFunction).flatMap((executor) => {
    const [promise, [, reject]] = [callTakingFunction(executor), executor.parameters];
    return promise && reject && callees.hasRole(promise, "runAtOnce") && scopes.mentionsOf(reject).every(isListener)
      ? promise
      : [];
  });
}

/** The arms of tests that single out a variant which holds nothing: `!door.address`, for `{ address: "", close() {} }`. */
export function armsOfEmptyVariants(solution: Solution): Node[] {
  const { engine } = solution.problem;
  const isOfEmpty = ({ operation }: Node): boolean => {
    const test = operation.kind === "assume" ? operation.tests.find((own) => own.kind === "member") : undefined;
    const selected = (test ? variantsOf(solution) : []).filter((variant) => {
      const property = test && optionOf(variant, test.member);
      const known = property && constantOfProperty(engine, property);
      return known && operation.kind === "assume" && passes(known.value, test.check) === operation.outcome;
    });
    return selected.length > 0 && selected.every((variant) => openersOf(solution, variant)?.length === 0);
  };
  return solution
    .events("inspect")
    .map(({ node }) => node)
    .filter(isOfEmpty);
}

function creatorOf({ problem }: Solution): ts.Node {
  return problem.origin.state.acquired.site;
}

/** The expressions that may make the value, if it is the whole result of its creator. */
function variantsOf(solution: Solution): ts.Expression[] {
  const { engine, origin } = solution.problem;
  const site = creatorOf(solution);
  const isWhole = origin.state.holders.every(({ place }) => afterAwait(place.path).length === 0);
  return isWhole && ts.isExpression(site) ? makersOf(engine, site) : [];
}

function openersOf({ problem: { engine, origin } }: Solution, variant: ts.Expression): Openers {
  if (!ts.isNewExpression(variant) && !ts.isObjectLiteralExpression(variant)) return undefined;
  const type = engine.types.exactAt(variant);
  const names = membersThat("consumes", origin.protocol.compiled).filter((name) => engine.types.memberOf(type, name));
  const bodies = names.map((name) => methodOf(engine, type, name));
  return unionOf(bodies.map((release) => release && openersFor(engine, type, release)));
}

function unionOf(all: readonly Openers[]): Openers {
  return all.length === 0 || all.includes(undefined) ? undefined : all.flatMap((names) => names ?? []);
}

/** The openers for all that `release` gives back. Each of its effects is idle until something that it reads is filled. */
const openersFor = query((engine: Engine, type: ts.Type, release: FunctionNode): Openers => {
  const run = methodsRunBy(engine, type, release);
  const openersIn = (code: FunctionNode, callers: readonly FunctionNode[]): Openers[] => {
    const graph = engine.graphOf(code);
    return graph.nodes
      .filter((node) => reachesOutside(engine, node))
      .flatMap((node): Openers[] => {
        const arms = controlOf(graph, "explicit")
          .allDecidersOf([node])
          .map(({ to }) => to);
        const read = [node, ...arms].flatMap(sitesReadAt);
        const openers = [...inputsOf(engine, read)].flatMap((input) => fillersOf(engine, type, input, run));
        const callee = node.operation.kind === "invoke" ? calleeOf(node.operation.site) : undefined;
        const access = accessesOfThis(code).find((own) => own === callee);
        const helper = access && memberOfThis(engine, type, access);
        if (openers.length > 0 || !helper) return [openers.length > 0 ? openers : undefined];
        return callers.includes(helper) ? [] : openersIn(helper, [...callers, helper]);
      });
  };
  return unionOf([[], ...openersIn(release, [release])]);
});

function sitesReadAt({ operation, condition }: Node): ts.Node[] {
  if (operation.kind === "iterate" && ts.isForOfStatement(operation.site)) return [operation.site.expression];
  return [condition ?? ("site" in operation ? operation.site : operandsOf(operation)[0]?.site) ?? []].flat();
}

/** Whether a node has an effect on more than the object's own fields, variables and collections. */
function reachesOutside(engine: Engine, node: Node): boolean {
  const { operation } = node;
  if (!hasEffect(engine, node)) return false;
  const isCollection =
    operation.kind === "invoke" &&
    operation.closures.length === 0 &&
    engine.callees.hasRole(operation.site, "collection");
  const place =
    operation.kind === "invoke" ? (isCollection ? operation.receiver?.place : undefined) : targetOf(operation);
  if (!place) return true;
  const { role, binding } = place.variable;
  if (role !== "this") return place.path.length > 0 || !binding || isOfModule(binding) || ts.isParameter(binding);
  // A collection that the object was given, such as a registry, is not its own.
  const receiver = isCollection ? receiverOf(operation.site) : undefined;
  return (
    place.path.length > 1 ||
    (receiver !== undefined && !engine.declarations.at(unwrap(receiver)).some((own) => startsEmpty(engine, own)))
  );
}

/**
 * The methods that fill `input`, if it starts empty and construction leaves it so. A function counts as filled once it
 * is added as a listener. What the release itself runs, `released`, only empties it again.
 */
function fillersOf(engine: Engine, type: ts.Type, input: Input, released: readonly FunctionNode[]): string[] {
  const [mention] = released.flatMap((code) => mentionsOfInput(engine, input, code));
  const declaration = typeof input === "string" ? mention && engine.declarations.at(mention)[0] : input;
  if (!declaration || (typeof input !== "string" && isOfModule(input))) return [];
  const isHandler = implementationOf(declaration) !== undefined;
  const fills = (mention: ts.Node): boolean => {
    const call = callTaking(mention);
    if (isHandler) return call !== undefined && listenerCallAt(engine, call)?.adds === true;
    const value = valueAssignedTo(mention);
    return value ? !isEmpty(engine, value) : isWritten(mention) || isMutatedAt(mention);
  };
  const isFilledBy = (code: FunctionNode | undefined): boolean =>
    (code ? methodsRunBy(engine, type, code) : []).some(
      (own) => !released.includes(own) && mentionsOfInput(engine, input, own).some(fills),
    );
  const constructors = engine.declarations
    .lineageOf(type)
    .filter(ts.isClassLike)
    .flatMap((owner) => layoutOf(owner).members.filter(constructs));
  const isFilledAtStart =
    typeof input === "string"
      ? constructors.filter(isFunction).some(isFilledBy)
      : engine.scopes.mentionsOf(input).some((mention) => graphOwner(mention) === graphOwner(input) && fills(mention));
  if (isFilledAtStart || !(isHandler || startsEmpty(engine, declaration))) return [];
  return engine.types
    .membersOf(type)
    .map(({ name }) => name)
    .filter((name) => isFilledBy(methodOf(engine, type, name)));
}

function startsEmpty(project: Project, declaration: ts.Node): boolean {
  const isState =
    ts.isPropertyDeclaration(declaration) ||
    ts.isVariableDeclaration(declaration) ||
    ts.isPropertyAssignment(declaration);
  return isState && (!declaration.initializer || isEmpty(project, declaration.initializer));
}

function isEmpty(project: Project, value: ts.Expression): boolean {
  const known = constantOf(project, value);
  return known ? !passes(known.value, { kind: "truthy" }) : isEmptyCollection(value);
}
