/** The values that a function comes to own: those that it is given, and those that its expressions make. */
import ts from "typescript";
import type { Kind } from "../classify/kinds.js";
import { receivedBy } from "../classify/parameters.js";
import { AWAITED, LOCK, afterAwait } from "../classify/paths.js";
import { type Product, productsOfCall, productsOfLiteral } from "../classify/products.js";
import {
  type Call,
  callTaking,
  isAccess,
  isCall,
  isFunction,
  isFunctionLiteral,
  lastNameOf,
  calleeOf,
  parametersOf,
  receiverOf,
  unitOf,
  unwrap,
} from "../classify/syntax.js";
import { resultsIgnoredBy } from "../classify/results.js";
import { isNamedMaker, mayMake, tracksByType } from "../classify/screen/screen.js";
import type { Graph, Invoke, Node } from "../graph/graph.js";
import type { Place } from "../graph/places.js";
import type { Engine } from "./engine.js";
import { FRESH, KEPT, type Provenance, hiddenProductsOf, provenanceOf } from "./freshness.js";
import { fieldsOwnedBy } from "./owning-classes.js";
import type { Origin, Run } from "./run.js";
import { Excuse, excused } from "./state.js";
import { summaryOf } from "./summaries.js";

export interface OwnedOrigin extends Origin {
  readonly provenance: Provenance;
}

export function originAt(kind: Kind, node: Node, site: ts.Node, places: readonly Place[], isOwed: boolean): Origin {
  const holders = places.map((place) => ({ place })).sort((left, right) => left.place.id - right.place.id);
  return {
    kind,
    node,
    state: { phase: "live", isOwed, excuses: Excuse.none, holders, anchor: { node, site, isNamed: false } },
  };
}

export function ownedOrigins(engine: Engine, graph: Graph, purpose: Run["purpose"] = "summary"): OwnedOrigin[] {
  const made = graph.nodes.flatMap((node) => {
    const { operation } = node;
    if (operation.kind === "invoke") return madeByCall(engine, node, operation, purpose);
    const isLiteral =
      operation.kind === "create" &&
      (ts.isObjectLiteralExpression(operation.site) || isFunctionLiteral(operation.site));
    if (!isLiteral) return [];
    return productsOfLiteral(engine.classifier, operation.site as ts.Expression).map(({ kind }) => ({
      ...originAt(kind, node, operation.site, [operation.target], true),
      provenance: FRESH,
    }));
  });
  return [...received(engine, graph), ...made];
}

function received(engine: Engine, graph: Graph): OwnedOrigin[] {
  const { unit, nodes } = graph;
  const [entry] = nodes;
  if (!isFunction(unit) || !entry) return [];
  const call = isFunctionLiteral(unit) ? callTaking(unit) : undefined;
  const mayReceive = tracksByType(engine.classifier, unit) || (call !== undefined && mayMake(engine.classifier, call));
  return parametersOf(unit).flatMap((parameter, index) => {
    const argument = graph.arguments[index];
    if (!argument) return [];
    const declared = (mayReceive ? receivedBy(engine.classifier, unit, index) : []).map(
      ({ kind, path, ownership, isLazy }) => ({
        ...withReach(
          originAt(kind, entry, parameter, [argument.at(path)], ownership === "owed" && kind.discipline === "linear"),
          { isLazy },
        ),
        isBorrowed: ownership === "borrowed",
        provenance: ownership === "borrowed" ? KEPT : FRESH,
      }),
    );
    if (index > 0 || declared.length > 0) return declared;
    return resolvedInto(engine, unit).map(({ product: { kind, path = [] }, provenance }) => ({
      ...originAt(kind, entry, parameter, [argument.at(afterAwait(path))], true),
      provenance,
    }));
  });
}

/** The values that `promise.then(callback)` takes out of a promise that this code has made. */
function resolvedInto(engine: Engine, callback: ts.Node): { product: Product; provenance: Provenance }[] {
  const { classifier } = engine;
  const call = isFunctionLiteral(callback) ? callTaking(callback) : undefined;
  const [handler] = call?.arguments ?? [];
  const promise =
    call && handler && unwrap(handler) === callback && lastNameOf(calleeOf(call)) === "then"
      ? receiverOf(call)
      : undefined;
  if (!promise || isAccess(unwrap(promise))) return [];

  const name = unwrap(promise);
  const binding = ts.isIdentifier(name) ? classifier.scopes.bindingOf(name) : undefined;
  const source = classifier.scopes.definitionOf(promise);
  const isParameter = binding !== undefined && ts.isParameter(binding);
  if (binding && classifier.scopes.mentionsOf(binding).length > 1) return [];
  if (isCall(source) ? !mayMake(classifier, source) : !tracksByType(classifier, source)) return [];
  const products: readonly Product[] = isCall(source)
    ? productsOfCall(classifier, source)
    : classifier.holdings
        .of(classifier.checker.getTypeAtLocation(name))
        .filter(({ kind }) => isParameter && !kind.rulebook);
  return products
    .filter(({ kind, path, locksReceiver }) => kind.discipline === "linear" && path?.[0] === AWAITED && !locksReceiver)
    .map((product) => ({ product, provenance: provenanceOf(engine, product) }));
}

function madeByCall(engine: Engine, node: Node, invoke: Invoke, purpose: Run["purpose"]): OwnedOrigin[] {
  const { site, target, receiver, isAwaited } = invoke;
  const ignored = resultsIgnoredBy(engine.classifier, site).map(({ kind, callback }) => ({
    ...originAt(kind, node, callback, [target], true),
    provenance: FRESH,
  }));
  // Nothing can go wrong with a value that is returned at once, but for a callback's caller that ignores it.
  const isSafe = purpose === "report" && ts.isReturnStatement(site.parent) && !isFunctionLiteral(unitOf(site));
  if (ignored.length > 0 || isSafe || !mayMake(engine.classifier, site)) return ignored;
  const direct = productsOfCall(engine.classifier, site);
  const products = direct.length > 0 ? direct : inferredProducts(engine, site);
  return products.map((product) => {
    // A lock is also in the result, so that a promise that rejects or a `tryLock` that fails shows it was not taken.
    const { kind, path = [AWAITED, LOCK], locksReceiver } = product;
    const places = [target.at(isAwaited || !isPromise(engine, invoke, product) ? afterAwait(path) : path)];
    if (locksReceiver && receiver) places.push(receiver.place.child(LOCK));
    const provenance = isHandedOutWhileMade(engine, invoke, kind) ? KEPT : provenanceOf(engine, product);
    return { ...withReach(originAt(kind, node, site, places, true), product), provenance };
  });
}

/** What only the callee's code shows, since the type of its result does not. */
function inferredProducts(engine: Engine, call: Call): readonly Product[] {
  if (ts.isNewExpression(call)) return fieldsOwnedBy(engine, call);
  const body = isNamedMaker(engine.classifier, call) ? engine.classifier.callees.bodyOf(call) : undefined;
  return body ? hiddenProductsOf(engine, body) : [];
}

function withReach(origin: Origin, { isLazy }: { readonly isLazy?: boolean }): Origin {
  return isLazy ? { ...origin, state: excused(origin.state, Excuse.unreached) } : origin;
}

/** A library type's constructor that registers the instance somewhere has given it another owner. */
function isHandedOutWhileMade(engine: Engine, { site }: Invoke, kind: Kind): boolean {
  const unit = kind.rulebook && ts.isNewExpression(site) ? engine.classifier.callees.bodyOf(site) : undefined;
  const summary = unit && summaryOf(engine, { unit, input: "this", path: [], kind, isConsumed: false });
  return summary?.returns.some(({ fate }) => fate === "escaped") ?? false;
}

function isPromise({ classifier: { callees, holdings } }: Engine, { site }: Invoke, { path }: Product): boolean {
  return path !== undefined || holdings.promisedType(callees.resultTypeOf(site)) !== undefined;
}
