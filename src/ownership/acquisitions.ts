/** What a function is given to own and what its expressions make, as far as that can be told without its graph. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { callTakingFunction } from "../host/mentions.js";
import { chainLinkAt, isInlined, walkGraphCode } from "../host/promises.js";
import {
  type Call,
  type Unit,
  calleeOf,
  enclosingFunction,
  isCall,
  isFunction,
  isFunctionLiteral,
  parametersOf,
} from "../host/syntax.js";
import { isPrimitive } from "../host/types.js";
import { valueTypeOf } from "../host/values.js";
import { givesNothing } from "../host/walk.js";
import { AWAITED, LOCK, type Path, afterAwait, fitsPath } from "../ir/paths.js";
import { allocationsOfCall, allocationsOfLiteral } from "../models/allocations.js";
import { type TrackedParameter, receivedBy } from "../models/parameters.js";
import { resultsByShape } from "../models/result-allocations.js";
import type { Allocation } from "../protocols/allocation.js";
import { type Protocol, isInferred } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import { memoize } from "../support/memo.js";
import { type Engine, FRESH, KEPT, type Provenance, isOwn } from "./engine.js";
import type { ValueProblem } from "./problem.js";

/** A value that comes in through the parameter at `index`. */
export interface Arrival extends Omit<TrackedParameter, "type"> {
  readonly parameter: ts.ParameterDeclaration;
  readonly index: number;
  readonly provenance: Provenance;
}

/** The calls and literals of a function, in evaluation order, so that type queries hit the cache and recurse less. */
export const allocationSitesIn = memoize((unit: Unit): ReadonlySet<ts.Node> => {
  const sites: ts.Node[] = [];
  walkGraphCode(unit, (node) => {
    if (isCall(node) || ts.isObjectLiteralExpression(node) || isFunctionLiteral(node)) sites.push(node);
  });
  return new Set(sites.sort((left, right) => left.end - right.end || right.pos - left.pos));
});

/** The values that a call or a literal makes. */
export function allocationsAt(engine: Engine, site: ts.Node, purpose: ValueProblem["purpose"]): readonly Allocation[] {
  if (!isCall(site)) return allocationsOfLiteral(engine, site);
  if (makesNothing(engine, site)) return [];
  // `return make()` can only lose a move-only mark, except in a callback, whose caller may ignore the result.
  if (purpose === "report" && ts.isReturnStatement(site.parent) && !isCallback(enclosingFunction(site)))
    return typedAllocations(engine, site).filter(({ protocol }) => protocol.isMoveOnly);
  const resources = allocationsOf(engine, site, purpose);
  // A Result that is recognised by its shape may carry a resource. Each has an obligation of its own.
  return purpose === "report" ? [...resources, ...resultsByShape(engine, site)] : resources;
}

function isCallback(unit: Unit): boolean {
  return isFunctionLiteral(unit) || callTakingFunction(unit) !== undefined;
}

/** Whether a call is a collection lookup or an inlined chain link. Neither allocates, and their types are costly. */
function makesNothing({ callees }: Engine, call: Call): boolean {
  const link = chainLinkAt(call);
  if (link) return !link.onFulfilled || isInlined(link.onFulfilled);
  return callees.hasRole(call, "collection") && !callees.hasRole(call, "collect") && !callees.hasRole(call, "remove");
}

function allocationsOf(engine: Engine, site: Call, purpose: ValueProblem["purpose"]): readonly Allocation[] {
  const typed = typedAllocations(engine, site);
  if (typed.length > 0) return purpose === "report" ? orInferred(engine, site, typed) : typed;
  const hidden = hiddenAllocations(engine, site);
  const declared = hidden.filter(({ protocol }) => !isInferred(protocol));
  // A wrapper may be a resource itself, beside those that it holds.
  if (declared.some(({ path = [] }) => afterAwait(path).length === 0)) return hidden;
  const inferred = engine.inferredAt(site, purpose);
  return inferred.length > 0 ? [...inferred, ...declared] : hidden;
}

/** `typed`, or the inferred allocations if no factory's body proves ownership, as when it wraps a bodiless function. */
function orInferred(engine: Engine, call: Call, typed: readonly Allocation[]): readonly Allocation[] {
  const inferred = typed.every(({ factory }) => factory) ? engine.inferredAt(call, "report") : [];
  return inferred.length > 0 && !typed.some((allocation) => isOwn(provenanceOf(engine, allocation))) ? inferred : typed;
}

const typedAllocations = query((engine: Engine, call: Call) => allocationsOfCall(engine, call));

/** The allocations that the callee's body shows and its result type hides, such as a descriptor typed `number`. */
function hiddenAllocations(engine: Engine, call: Call): readonly Allocation[] {
  if (ts.isNewExpression(call)) {
    const owner = engine.declarations.at(calleeOf(call)).find(ts.isClassLike);
    const isPlain =
      owner &&
      !owner.getSourceFile().isDeclarationFile &&
      !engine.tracked.protocolOf(engine.callees.resultTypeOf(call));
    return isPlain ? engine.carriedBy(owner) : [];
  }
  const body = engine.callees.bodyOf(call);
  if (!body || body.asteriskToken || givesNothing(body)) return [];
  return engine
    .returnedBy(body, "owned")
    .flatMap(({ protocol, path, isFresh }) =>
      isFresh &&
      path &&
      protocol &&
      !protocol.isMoveOnly &&
      !path.includes(LOCK) &&
      mayBeResultOf(engine, call, protocol, path)
        ? { protocol, path, factory: { body, path, presumedFresh: false } }
        : [],
    );
}

/** Whether the call's result type fits the protocol's type. A callee may return handles to only some callers. */
function mayBeResultOf(engine: Engine, call: Call, { type }: Protocol, path: Path): boolean {
  if (!type || isPrimitive(type) || afterAwait(path).length > 0) return true;
  const hasMember = ({ name, flags }: ts.Symbol): boolean =>
    (flags & ts.SymbolFlags.Optional) !== 0 ||
    tsutils.unionConstituents(type).some((part) => engine.types.membersOf(part).some((own) => own.name === name));
  const result = valueTypeOf(engine, call);
  return tsutils
    .unionConstituents(result)
    .some((part) => !isPrimitive(part) && engine.types.membersOf(part).every(hasMember));
}

export function provenanceOf(engine: Engine, { factory, mayLoseError }: Allocation): Provenance {
  if (mayLoseError?.() === false) return KEPT;
  if (!factory) return FRESH;
  const { body, path, presumedFresh } = factory;
  const matching = engine.returnedBy(body, "all").filter((value) => !value.path || isSamePlace(value.path, path));
  return {
    isFresh: presumedFresh || matching.some(({ isFresh }) => isFresh),
    isKept: matching.some(({ isKept }) => isKept),
  };
}

/** Whether a path in a returned value matches a path from its type, ignoring promise steps and exact indices. */
function isSamePlace(actual: Path, typed: Path): boolean {
  const plain = (path: Path): Path => path.filter((step) => step !== AWAITED);
  return fitsPath(plain(actual), plain(typed));
}

export function arrivalsIn(engine: Engine, unit: Unit, purpose: ValueProblem["purpose"] = "summary"): Arrival[] {
  if (!isFunction(unit)) return [];
  return parametersOf(unit).flatMap((parameter, index): Arrival[] => {
    const declared = receivedBy(engine, unit, index);
    const protocol = declared.length === 0 && purpose === "report" ? engine.inferredFor(parameter) : undefined;
    const found = protocol
      ? [{ protocol, path: [], ownership: "owned", creator: { errorFirst: true } } as const]
      : declared;
    return found.map((own) => ({ ...own, parameter, index, provenance: own.ownership === "borrowed" ? KEPT : FRESH }));
  });
}
