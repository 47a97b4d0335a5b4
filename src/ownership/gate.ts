/**
 * Decides which functions get a graph: those that come to own a tracked value, and those that do more with one than
 * read it. It goes by types, as the analysis does, and errs towards analysing.
 */
import ts from "typescript";
import { unwrapAwait } from "../host/awaits.js";
import { isOnlyRead } from "../host/conditions.js";
import { accessOf, callOf, outlineOf } from "../host/mentions.js";
import { graphOwner } from "../host/promises.js";
import {
  type Unit,
  argumentsOf,
  callTaking,
  contains,
  isCall,
  lastNameOf,
  memberOf,
  receiverOf,
  thisOwner,
  wrapped,
} from "../host/syntax.js";
import { resultsIgnoredBy } from "../models/ignored-results.js";
import { effectsOfAccess, effectsOfMethod } from "../models/members.js";
import type { Protocol } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import { record } from "../support/collections.js";
import { allocationSitesIn, allocationsAt, arrivalsIn } from "./acquisitions.js";
import type { Engine } from "./engine.js";
import { annotationAt, fieldsReachedByMethods, protocolShownBy } from "./typed-places.js";

export function isWorthAGraph(engine: Engine, unit: Unit): boolean {
  return mayOwn(engine, unit) || engine.mayObserve(unit);
}

export function mayOwn(engine: Engine, unit: Unit): boolean {
  const allocates = (site: ts.Node): boolean =>
    allocationsAt(engine, site, "report").length > 0 || (isCall(site) && resultsIgnoredBy(engine, site).length > 0);
  return [...allocationSitesIn(unit)].some(allocates) || arrivalsIn(engine, unit, "report").length > 0;
}

/** The functions that handle a tracked variable or field, and those around them as far out as its declaration. */
export const observersIn = query((engine: Engine, file: ts.SourceFile): ReadonlySet<Unit> => {
  const { units, mentions } = outlineOf(file);
  const observers = new Set(units.filter((unit) => fieldsReachedByMethods(engine, unit).length > 0));
  const roots = [...mentions.values()].flat();
  // Maps each name in a type test to the functions that test it, since narrowing applies only within those.
  const probed = new Map<string, ts.Node[]>();
  for (const root of roots) {
    const name = nameProbedAt(engine, root);
    if (name !== undefined) record(probed, name, thisOwner(root));
  }
  for (const node of roots) {
    if (!handlesTrackedValue(engine, node, probed)) continue;
    const binding = engine.scopes.bindingOf(node);
    const home = binding ? graphOwner(binding) : thisOwner(node);
    for (let unit = graphOwner(node); ; unit = graphOwner(unit)) {
      observers.add(unit);
      if (unit === home || unit === file) break;
    }
  }
  return observers;
});

/** Whether the access chain at `root` does more than read or use a tracked value, as `response.body.cancel()` may. */
function handlesTrackedValue(engine: Engine, root: ts.Node, probed: ReadonlyMap<string, readonly ts.Node[]>): boolean {
  const links = linksFrom(root);
  const last = links.at(-1) ?? root;
  if (isOnlyRead(last)) return false;
  const call = callTaking(last);
  if (call && protocolShownBy(engine, call, argumentsOf(call).indexOf(wrapped(last) as ts.Expression))) return true;
  return links.some((link) => {
    const annotation = ts.isIdentifier(link) ? annotationAt(engine.scopes.bindingOf(link)) : undefined;
    const isProbed = probed.get(lastNameOf(link as ts.Expression) ?? "")?.some((owner) => contains(owner, link));
    const type = isProbed ? engine.types.exactAt(link) : engine.types.widestOf(link);
    const held = engine.tracked.ofDeclared(type, annotation);
    return held.some(
      ({ path, protocol }) =>
        path.length === 0 && protocol.usage !== "atLeastOnce" && !isOnlyUsed(engine, protocol, link),
    );
  });
}

function linksFrom(root: ts.Node): ts.Node[] {
  const links = [root];
  for (let access = accessOf(root); access; access = accessOf(access)) links.push(access);
  return links;
}

/** The name that a type test narrows at `root`: `shape`, for `this.shape instanceof Circle` or `isCircle(shape)`. */
function nameProbedAt({ callees }: Engine, root: ts.Node): string | undefined {
  const last = linksFrom(root).at(-1) ?? root;
  const { parent } = wrapped(last);
  const call = callTaking(last);
  const isProbed = call
    ? callees.signaturesOf(call)[0]?.declaration?.type?.kind === ts.SyntaxKind.TypePredicate
    : ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.InstanceOfKeyword;
  return isProbed ? lastNameOf(last as ts.Expression) : undefined;
}

/** Whether `value` is a local that is only used, as in `pool.query()`. Any release of it is a separate mention. */
function isOnlyUsed(engine: Engine, protocol: Protocol, value: ts.Node): boolean {
  const access = accessOf(value);
  const binding = engine.scopes.bindingOf(value);
  if (!access || !binding || graphOwner(binding) !== graphOwner(value)) return false;
  // A copy of a field, as in `const { client } = this`, is released by whatever releases the field.
  const source = unwrapAwait(engine.scopes.definitionOf(value as ts.Identifier));
  if (!ts.isParameter(binding) && !(isCall(source) && !receiverOf(source))) return false;
  const [member, call] = [memberOf(access), callOf(access)];
  const effects = call
    ? effectsOfMethod(engine, protocol, member, call)
    : effectsOfAccess(engine, protocol, member, access);
  return effects.every(({ kind }) => kind === "use" || kind === "unreachable");
}
