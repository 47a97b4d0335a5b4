/** What a function is given to own and what its expressions make, as far as that can be told without its graph. */
import ts from "typescript";
import { type ParameterHolding, receivedBy } from "../classify/parameters.js";
import { AWAITED, afterAwait } from "../classify/paths.js";
import { type Product, productsOfCall, productsOfLiteral } from "../classify/products.js";
import { resultsIgnoredBy } from "../classify/results.js";
import { isNamedMaker, makingSitesIn, mayMake, tracksByType } from "../classify/screen/making-sites.js";
import {
  type Call,
  type Unit,
  callTaking,
  calleeOf,
  isAccess,
  isCall,
  isFunction,
  isFunctionLiteral,
  lastNameOf,
  parametersOf,
  receiverOf,
  unitOf,
  unwrap,
} from "../classify/syntax.js";
import type { Engine } from "./engine.js";
import { FRESH, KEPT, type Provenance, hiddenProductsOf, provenanceOf } from "./freshness.js";
import { fieldsOwnedBy } from "./owning-classes.js";
import type { Run } from "./run.js";

/** A value that comes in through the parameter at `index`. */
export interface Arrival extends Omit<ParameterHolding, "type"> {
  readonly parameter: ts.ParameterDeclaration;
  readonly index: number;
  readonly provenance: Provenance;
}

export function makesAnything(engine: Engine, unit: Unit, purpose: Run["purpose"]): boolean {
  const { classifier } = engine;
  return [...makingSitesIn(classifier, unit)].some((site) =>
    isCall(site)
      ? resultsIgnoredBy(classifier, site).length > 0 || productsOf(engine, site, purpose).length > 0
      : productsOfLiteral(classifier, site).length > 0,
  );
}

/** For one of the `makingSitesIn` its function. */
export function productsOf(engine: Engine, call: Call, purpose: Run["purpose"]): readonly Product[] {
  // Nothing can go wrong with a value that is returned at once, but for a callback's caller that ignores it.
  if (purpose === "report" && ts.isReturnStatement(call.parent) && !isFunctionLiteral(unitOf(call))) return [];
  const direct = productsOfCall(engine.classifier, call);
  return direct.length > 0 ? direct : inferredProducts(engine, call);
}

/** What only the callee's code shows, since the type of its result does not. */
function inferredProducts(engine: Engine, call: Call): readonly Product[] {
  if (ts.isNewExpression(call)) return fieldsOwnedBy(engine, call);
  const body = isNamedMaker(engine.classifier, call) ? engine.classifier.callees.bodyOf(call) : undefined;
  return body ? hiddenProductsOf(engine, body) : [];
}

export function arrivalsIn(engine: Engine, unit: Unit): Arrival[] {
  const { classifier } = engine;
  if (!isFunction(unit) || unit.parameters.length === 0) return [];
  const call = isFunctionLiteral(unit) ? callTaking(unit) : undefined;
  const mayReceive = tracksByType(classifier, unit) || (call !== undefined && mayMake(classifier, call));
  return parametersOf(unit).flatMap((parameter, index) => {
    const declared = (mayReceive ? receivedBy(classifier, unit, index) : []).map((holding) => ({
      ...holding,
      provenance: holding.ownership === "borrowed" ? KEPT : FRESH,
    }));
    const arrivals = index > 0 || declared.length > 0 ? declared : resolvedInto(engine, unit);
    return arrivals.map((arrival) => ({ ...arrival, parameter, index }));
  });
}

/** The values that `promise.then(callback)` takes out of a promise that this code has made. */
function resolvedInto(engine: Engine, callback: ts.Node): Omit<Arrival, "parameter" | "index">[] {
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
  return products.flatMap((product) => {
    const { kind, path, locksReceiver } = product;
    if (kind.discipline !== "linear" || path?.[0] !== AWAITED || locksReceiver) return [];
    return { kind, path: afterAwait(path), ownership: "owed", provenance: provenanceOf(engine, product) };
  });
}
